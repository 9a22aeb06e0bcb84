import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';
import { isOwnFile } from '../../datasets/files/hdf5.js';
import type { NamedTrace, TraceFile } from '../../datasets/files/read-trace.js';
import { type Reported, reportFits } from '../datasets/fit-report.js';
import { describeFit } from '../datasets/fit-text.js';
import { examples, labFolder } from '../options.js';
import { note } from '../output.js';

interface FitCommandOptions {
  readonly variant?: string;
  readonly near?: string;
  readonly dimension?: string;
  readonly plot?: string;
  readonly sweep?: string;
  readonly signal?: string;
  readonly unit?: string;
  readonly select?: string;
}

const KINDS_HELP = `
Kinds:
  resonator-spectroscopy, qubit-spectroscopy, rabi, ramsey, t1, echo, drag,
  error-amplification, iq-distribution, randomized-benchmarking
A netCDF file from "tuneup datasets export" takes the name of any experiment.`;

function isSameFile(a: string, b: string): boolean {
  try {
    const [first, second] = [statSync(a), statSync(b)];
    return first.isFile() && first.ino === second.ino && first.dev === second.dev;
  } catch {
    return false;
  }
}

async function fitFile(kindName: string, file: string, options: FitCommandOptions, command: Command): Promise<void> {
  if (options.plot !== undefined && isSameFile(options.plot, file))
    throw new InputError(`--plot would overwrite the trace, ${file}`);
  if (await isOwnFile(file)) {
    const { fitOwnFile } = await import('../datasets/fit-file.js');
    if (await fitOwnFile(kindName, file, options, labFolder(command))) return;
  }
  await fitTraces(kindName, file, options);
}

function dimensionOf(text: string | undefined, kindName: string, axis: string): number | undefined {
  if (text === undefined) return undefined;
  if (axis !== 'depth') throw new InputError(`--dimension is for randomized-benchmarking, and not for ${kindName}`);
  if (/^\d{1,6}$/.test(text) && Number(text) >= 2) return Number(text);
  throw new InputError(`--dimension ${text}: expected the number of states, such as 2 for a qubit or 4 for a pair`);
}

async function fitTraces(kindName: string, file: string, options: FitCommandOptions): Promise<void> {
  const [{ traceKind }, { readTraceSet }, { nearOf }] = await Promise.all([
    import('../../fitting/kinds.js'),
    import('../../datasets/files/read-trace.js'),
    import('../datasets/near.js'),
  ]);
  const kind = traceKind(kindName, options.variant);
  const dimension = dimensionOf(options.dimension, kindName, kind.axis);
  const set = await readTraceSet(file, kind, { ...options, signal: options.signal?.split(',') });
  const near = options.near === undefined ? undefined : nearOf(options.near, kindName, kind, set.traces);
  const isSingle = set.traces.length === 1;
  const reported = ({ trace, columns, notes, name = '', labels = [] }: TraceFile & Partial<NamedTrace>): Reported => {
    const fit = kind.fit(trace, options.variant, { near, dimension });
    const { plot, ...result } = fit;
    const naming = name !== '' && { fit: name, labels: Object.fromEntries(labels.map((own) => [own.name, own.value])) };
    const warnings = [...(isSingle ? set.notes : []), ...notes, ...(fit.warnings ?? [])];
    const document = { kind: kindName, ...naming, values: {}, ...result, warnings, points: trace.x.length, columns };
    return { name, subject: name, document, lines: describeFit(fit), plots: [plot] };
  };
  const notes = [...set.notes, ...set.traces.flatMap((trace) => trace.notes)];
  for (const text of new Set(notes)) note(`${file}: ${text}`);
  const [fits, pooled] = [set.traces.map(reported), set.pooled && reported(set.pooled)];
  await reportFits({ kind: kindName, fits, pooled, warnings: set.notes }, options.plot);
}

export function register(program: Command): void {
  program
    .command('fit')
    .description('analyse the traces in a file, with the fits and checks that runs use; needs no lab')
    .argument('<kind>', 'the experiment that made the trace')
    .argument('<file>', 'a table, or a Touchstone, HDF5, netCDF, MATLAB or numpy file (docs/trace-files.md)')
    .option('--variant <name>', 'drag: extremum (default), minimum or zero-crossing; a resonator: notch or reflection')
    .option('--near <value>', 'of several lines or DRAG answers, fit the nearest to this, such as 7.035GHz')
    .option('--dimension <states>', 'for randomized-benchmarking: 2 for a qubit (default), 4 for a pair')
    .option('--plot <file>', 'draw the data, the fit and its residuals as SVG; several fits go to FILE-NAME.svg')
    .option('--select <name>', 'which of several traces, such as q1 or power=-30 (default: all)')
    .option('--sweep <column>', 'the swept column, by name or place, if the file leaves it open')
    .option('--signal <columns>', 'likewise the signal: one column, two with a comma between, or S12')
    .option('--unit <unit>', 'the unit of the sweep, if the file gives none')
    .addHelpText('after', KINDS_HELP)
    .addHelpText(
      'after',
      examples(
        'tuneup fit t1 trace.csv --plot t1.svg',
        'tuneup fit drag drag.csv --variant zero-crossing --json',
        'tuneup fit resonator-spectroscopy powers.mat --select power=-30',
      ),
    )
    .action(fitFile);
}
