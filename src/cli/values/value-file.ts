// Tells the kinds of value file apart by their content.
import { type CalibrationSet, WHOLE_CHIP } from '../../calibration/calibration-set.js';
import { isRecord } from '../../calibration/files/json-values.js';
import { type Imported, importQcs, importQcsWithSpelling } from '../../calibration/files/qcs-file.js';
import { importSet, isSetFile } from '../../calibration/files/set-file.js';
import type { ChipLayout } from '../../calibration/layout.js';
import { readJson } from '../../common/json-file.js';

export interface ValueFile extends Imported {
  readonly format: 'qcs' | 'set' | 'show' | 'quantify';
  readonly layout?: Partial<ChipLayout>;
}

const QUBIT_VARIABLES = ['xy_pulse_frequencies', 'readout_frequencies', 'x180_pulse_amplitudes', 't1'];

/** `base` with the file's values, or the file's own set if it holds a whole one. */
export function readValueFile(path: string, base: CalibrationSet): ValueFile {
  const data = readJson(path);
  if (isSetFile(data)) {
    const { set, layout } = importSet(data, path);
    return { format: 'set', set, layout, targets: set.targets.filter((name) => name !== WHOLE_CHIP), warnings: [] };
  }
  if (isRecord(data) && isRecord(data.targets) && Object.values(data.targets).every(isRecord)) {
    return { format: 'show', ...importQcs(base, data.targets, path) };
  }
  return { format: 'qcs', ...importQcsWithSpelling(base, data, path) };
}

/** A file may also hold pairs, couplings and groups of its own. */
export function qubitsIn({ layout, targets, set }: ValueFile): readonly string[] {
  const isQubit = (target: string): boolean =>
    /^q\d+$/.test(target) ||
    (!/^couplings_\d+$/.test(target) && QUBIT_VARIABLES.some((name) => set.entry(target, name)));
  return layout?.qubits ?? targets.filter(isQubit);
}
