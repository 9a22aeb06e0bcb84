import { validate } from '../../common/validate.js';
import { CONFIG_FILE } from '../../store/lab-files.js';
import type { BackendKind, Finding, LabValues } from '../backend.js';
import { ProcessBackend } from './process-backend.js';
import { processSettingsSchema } from './settings.js';

async function open(settings: Record<string, unknown>, labFolder: string): Promise<ProcessBackend> {
  return new ProcessBackend(validate(processSettingsSchema, settings, `${CONFIG_FILE}: backend`), labFolder);
}

async function diagnose(
  settings: Record<string, unknown>,
  labFolder: string,
  { set, qubits }: LabValues,
): Promise<Finding[]> {
  const { checkConformance } = await import('./conformance.js');
  const playable = qubits.filter(
    (qubit) => set.has(qubit, 'readout_frequencies') && set.has(qubit, 'xy_pulse_frequencies'),
  );
  const qubit = playable.find((name) => set.entry(name, 'x180_pulse_amplitudes')?.error !== undefined) ?? playable[0];
  if (qubit !== undefined) return checkConformance(await open(settings, labFolder), set, qubit);
  return [{ check: 'conformance', status: 'failed', detail: 'no qubit has a drive and a readout frequency to play' }];
}

export const kind: BackendKind = { kind: 'process', open, diagnose };
