// Everything that a new lab will hold, worked out and checked before anything is written.
import { isAbsolute, relative } from 'node:path';
import { CalibrationSet } from '../../calibration/calibration-set.js';
import type { ChipLayout } from '../../calibration/layout.js';
import { InputError } from '../../common/errors.js';
import type { NewLab } from '../../engine/lab/lab.js';
import { CONFIG_FILE } from '../../store/lab-files.js';
import { missingValues } from '../values/missing.js';
import { checkQubits, qubitsIn, readValueFile } from '../values/value-file.js';

export interface InitOptions {
  readonly virtual?: string;
  readonly seed?: number;
  readonly hard?: true;
  readonly wild?: true;
  readonly via?: 'qblox';
  readonly qblox?: string;
  readonly address?: string;
  readonly process?: string;
  readonly values?: string;
}

export type LabPlan = NewLab & { readonly warnings: readonly string[] };

const KINDS = ['virtual', 'qblox', 'process'] as const;
const BELONGS_TO = { seed: 'virtual', hard: 'virtual', wild: 'virtual', via: 'virtual', address: 'qblox' } as const;

const namesNoQubit = (path: string): InputError =>
  new InputError(`${path}: it names no qubit; give each one its design frequencies`);

async function planVirtual(source: string, { seed, hard, wild, via, values }: InitOptions): Promise<LabPlan> {
  const [{ buildTruth }, { readChipTable }, { designValues, layoutOf }, { createVirtualChip }] = await Promise.all([
    import('../../backends/virtual/build-truth.js'),
    import('../../backends/virtual/chip-table.js'),
    import('../../backends/virtual/design.js'),
    import('../../backends/virtual/chip-folder.js'),
  ]);
  const truth = buildTruth(/^[+-]?[\d.]+$/.test(source) ? Number(source) : readChipTable(source), { seed, hard, wild });
  const layout = layoutOf(truth);
  const design = designValues(truth);
  const file = values === undefined ? undefined : readValueFile(values, design);
  const cluster = via && (await import('../../backends/qblox/new-lab.js')).virtualQbloxLab(layout, design);
  return {
    config: { backend: { ...(cluster?.backend ?? { kind: 'virtual' }) }, layout },
    set: file?.set ?? design,
    warnings: file ? [...file.warnings, ...checkQubits(file, layout.qubits)] : [],
    addFiles: (staging) => {
      createVirtualChip(staging, truth);
      cluster?.addFiles(staging);
    },
  };
}

/** A values file knows which qubit of a pair is the control, so its couplings come before those of the wiring. */
function withCouplings(layout: ChipLayout, given: ChipLayout['couplings'] = []): ChipLayout {
  const wired = given.filter((pair) => pair.every((qubit) => layout.qubits.includes(qubit)));
  const others = layout.couplings.filter((pair) => !wired.some((own) => pair.every((qubit) => own.includes(qubit))));
  return { ...layout, couplings: [...wired, ...others] };
}

async function planQblox(hardware: string, { address, values }: InitOptions): Promise<LabPlan> {
  const { qbloxLab } = await import('../../backends/qblox/new-lab.js');
  const { backend, layout, warnings, addFiles } = qbloxLab(hardware, address);
  const file = values === undefined ? undefined : readValueFile(values, new CalibrationSet());
  const qubits = file ? qubitsIn(file) : [];
  if (file && qubits.length === 0) throw namesNoQubit(file.path);
  const unwired = qubits.filter((qubit) => !layout.qubits.includes(qubit));
  const set = file?.set ?? new CalibrationSet();
  return {
    config: { backend: { ...backend }, layout: withCouplings(layout, file?.layout?.couplings) },
    set,
    warnings: [
      ...warnings,
      ...(file?.warnings ?? []),
      ...(unwired.length ? [`values are kept for qubits that are not wired: ${unwired.join(', ')}`] : []),
      ...missingValues(set, layout.qubits),
      ...(address === undefined ? [`there is no address yet: set backend.address in ${CONFIG_FILE}`] : []),
    ],
    addFiles,
  };
}

function planProcess(folder: string, command: string, values: string | undefined): LabPlan {
  if (command.trim() === '') throw new InputError('--process needs a command, as in --process "python3 backend.py"');
  if (values === undefined) {
    throw new InputError('--process needs --values FILE, which names the qubits and their design frequencies');
  }
  const file = readValueFile(values, new CalibrationSet());
  const qubits = qubitsIn(file);
  if (qubits.length === 0) throw namesNoQubit(values);
  // The command was typed for the current folder. Inside the lab a relative path is kept, so that the lab can move.
  const inside = relative(folder, process.cwd());
  const directory = inside.startsWith('..') || isAbsolute(inside) ? process.cwd() : inside || '.';
  return {
    config: { backend: { kind: 'process', command, directory }, layout: { ...file.layout, qubits } },
    set: file.set,
    warnings: [...file.warnings, ...missingValues(file.set, qubits)],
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
  if (options.qblox !== undefined) return planQblox(options.qblox, options);
  return planProcess(folder, options.process ?? '', options.values);
}
