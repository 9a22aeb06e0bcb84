// Tells the kinds of value file apart by their content.
import { importQuantifyDevice, isQuantifyDevice } from '../../backends/qblox/device/import-device.js';
import { type CalibrationSet, WHOLE_CHIP } from '../../calibration/calibration-set.js';
import { isRecord } from '../../calibration/files/json-values.js';
import { type Imported, importQcs, importQcsWithSpelling } from '../../calibration/files/qcs-file.js';
import { importSet, isSetFile } from '../../calibration/files/set-file.js';
import type { ChipLayout } from '../../calibration/layout.js';
import { readJson } from '../../common/json-file.js';
import { unknownName } from '../../common/suggest.js';
import { problemsIn } from '../../common/validate.js';
import { pairName } from '../../operations/names.js';

export interface ValueFile extends Imported {
  readonly path: string;
  readonly format: 'qcs' | 'set' | 'show' | 'quantify';
  readonly layout?: Partial<ChipLayout>;
}

const QUBIT_VARIABLES = ['xy_pulse_frequencies', 'readout_frequencies', 'x180_pulse_amplitudes', 't1'];

/** `base` with the file's values, or the file's own set if it holds a whole one. */
export function readValueFile(path: string, base: CalibrationSet): ValueFile {
  const data = readJson(path);
  if (isSetFile(data)) {
    const { set, layout } = importSet(data, path);
    return {
      path,
      format: 'set',
      set,
      layout,
      targets: set.targets.filter((name) => name !== WHOLE_CHIP),
      warnings: [],
    };
  }
  if (isQuantifyDevice(data)) {
    const { couplings, ...device } = importQuantifyDevice(base, data, path);
    const pairs = new Set(couplings.map((pair) => pairName(...pair)));
    const qubits = device.targets.filter((target) => !pairs.has(target));
    return { path, format: 'quantify', ...device, layout: { qubits, ...(couplings.length > 0 && { couplings }) } };
  }
  if (isRecord(data) && isRecord(data.targets) && Object.values(data.targets).every(isRecord)) {
    return { path, format: 'show', ...importQcs(base, data.targets, path) };
  }
  return { path, format: 'qcs', ...importQcsWithSpelling(base, data, path) };
}

/** A file may also hold pairs, couplings and groups of its own. */
export function qubitsIn({ layout, targets, set }: ValueFile): readonly string[] {
  const isQubit = (target: string): boolean =>
    /^q\d+$/.test(target) ||
    (!/^couplings_\d+$/.test(target) && QUBIT_VARIABLES.some((name) => set.entry(target, name)));
  return layout?.qubits ?? targets.filter(isQubit).sort(new Intl.Collator('en', { numeric: true }).compare);
}

/** A file with other qubits is most likely another chip's. A Quantify device often holds more than is wired. */
export function checkQubits(file: ValueFile, known: readonly string[], ...advice: string[]): string[] {
  const names = new Set(known);
  if (qubitsIn(file).length === 0 && !file.targets.some((target) => names.has(target))) {
    throw problemsIn(file.path, ["it has no values for any of the lab's qubits or pairs"]);
  }
  const strangers = qubitsIn(file).filter((qubit) => !names.has(qubit));
  if (strangers.length === 0) return [];
  if (file.format === 'quantify') return [`kept, but not in the lab's layout: ${strangers.join(', ')}`];
  const named = strangers
    .slice(0, 5)
    .map((qubit) => (/^q\d+$/.test(qubit) ? `the lab has no qubit ${qubit}` : unknownName('qubit', qubit, names)));
  throw problemsIn(file.path, [...named, ...advice]);
}
