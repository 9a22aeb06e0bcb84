// Everything that a new lab will hold, worked out and checked before anything is written.
import { isAbsolute, relative } from 'node:path';
import { CalibrationSet } from '../../calibration/calibration-set.js';
import { InputError } from '../../common/errors.js';
import { problemsIn } from '../../common/validate.js';
import type { NewLab } from '../../store/lab.js';
import { checkQubits, qubitsIn, readValueFile } from '../values/value-file.js';

export interface InitOptions {
  readonly virtual?: string;
  readonly seed?: number;
  readonly hard?: true;
  readonly via?: 'qblox';
  readonly qblox?: string;
  readonly address?: string;
  readonly process?: string;
  readonly values?: string;
}

export type LabPlan = NewLab & { readonly warnings: readonly string[] };

const KINDS = ['virtual', 'qblox', 'process'] as const;
const BELONGS_TO = { seed: 'virtual', hard: 'virtual', via: 'virtual', address: 'qblox' } as const;

async function planVirtual(source: string, { seed, hard, values }: InitOptions): Promise<LabPlan> {
  const [{ buildTruth }, { readChipTable }, { designValues, layoutOf }, { createVirtualChip }] = await Promise.all([
    import('../../backends/virtual/build-truth.js'),
    import('../../backends/virtual/chip-table.js'),
    import('../../backends/virtual/design.js'),
    import('../../backends/virtual/chip-folder.js'),
  ]);
  const truth = buildTruth(/^[+-]?[\d.]+$/.test(source) ? Number(source) : readChipTable(source), { seed, hard });
  const layout = layoutOf(truth);
  const file = values === undefined ? undefined : readValueFile(values, designValues(truth));
  return {
    config: { backend: { kind: 'virtual' }, layout },
    set: file?.set ?? designValues(truth),
    warnings: file ? [...file.warnings, ...checkQubits(file, layout.qubits)] : [],
    addFiles: (staging) => createVirtualChip(staging, truth),
  };
}

function planProcess(folder: string, command: string, values: string | undefined): LabPlan {
  if (command.trim() === '') throw new InputError('--process needs a command, as in --process "python3 backend.py"');
  if (values === undefined) {
    throw new InputError('--process needs --values FILE, which names the qubits and their design frequencies');
  }
  const file = readValueFile(values, new CalibrationSet());
  const qubits = qubitsIn(file);
  if (qubits.length === 0) throw problemsIn(values, ['it names no qubit; give each its design frequencies']);
  const missing = ['xy_pulse_frequencies', 'readout_frequencies'].flatMap((name) => {
    const lacking = qubits.filter((qubit) => !file.set.has(qubit, name));
    return lacking.length ? [`bring-up needs ${name} on ${lacking.join(', ')}`] : [];
  });
  // The command was typed for the current folder. Inside the lab a relative path is kept, so that the lab can move.
  const inside = relative(folder, process.cwd());
  const directory = inside.startsWith('..') || isAbsolute(inside) ? process.cwd() : inside || '.';
  return {
    config: { backend: { kind: 'process', command, directory }, layout: { ...file.layout, qubits } },
    set: file.set,
    warnings: [...file.warnings, ...missing],
  };
}

export async function planLab(folder: string, options: InitOptions): Promise<LabPlan> {
  if (KINDS.filter((kind) => options[kind] !== undefined).length !== 1) {
    throw new InputError('give exactly one of --virtual, --qblox and --process');
  }
  for (const [option, kind] of Object.entries(BELONGS_TO)) {
    if (option in options && options[kind] === undefined) throw new InputError(`--${option} goes with --${kind} only`);
  }
  if (options.virtual !== undefined) return planVirtual(options.virtual, options);
  return planProcess(folder, options.process ?? '', options.values);
}
