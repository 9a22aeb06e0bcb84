import { gunzipSync } from 'node:zlib';
import { InputError, messageOf } from '../../common/errors.js';
import { range } from '../../common/numbers.js';
import { decodeText, readBytes } from '../../common/text-file.js';
import type { Axis, ScanTrace, TraceShape } from '../trace.js';
import { type Column, LIMITS } from './column.js';
import { exportedScan } from './exported-scan.js';
import { countDistinct, type Field, fieldNamed, fieldsOf, labelOf } from './field.js';
import { HDF5_SIGNATURE } from './hdf5.js';
import { isCounter, roleOf } from './headings.js';
import { readJsonTable } from './json-table.js';
import { readNpy, readNpz } from './numpy.js';
import { endsWithReferences, readHdf5 } from './quantify.js';
import { findSignal, signalValues, transmissionValues } from './signal-columns.js';
import { stackStateColumns } from './state-columns.js';
import { findSweep, sweepValues } from './sweep-column.js';
import { readTextTable } from './text-table.js';

/** For a file that leaves it open. Columns go by name, or by place from 1. */
export interface TraceFileOptions {
  readonly sweep?: string;
  /** One column, or two: I and Q, or magnitude and phase. */
  readonly signal?: readonly string[];
  /** Of the sweep. */
  readonly unit?: string;
}

export interface TraceFile {
  readonly trace: ScanTrace;
  /** The columns that were used: the sweep, then the signal. */
  readonly columns: readonly string[];
  /** What was left out. */
  readonly notes: readonly string[];
}

/** Python writes NaN where JSON has no such word. */
function jsonIn(text: string): unknown {
  if (!/^\s*(\{|\[\s*[[{])/.test(text.slice(0, 1000))) return undefined;
  const strict = text.replace(/-?\b(NaN|Infinity)\b/g, 'null');
  for (const candidate of [strict, `[${strict.trim().replaceAll('\n', ',')}]`]) {
    try {
      return JSON.parse(candidate);
    } catch {}
  }
  return undefined;
}

/** The content decides the format, not the name. */
async function readColumns(path: string, bytes: Buffer): Promise<Column[]> {
  const startsWith = (magic: string) => bytes.toString('latin1', 0, magic.length) === magic;
  const binary: [magic: string, what: string, read: () => Column[] | Promise<Column[]>][] = [
    [HDF5_SIGNATURE, 'HDF5', () => readHdf5(path)],
    ['\x93NUMPY', 'numpy', () => readNpy(bytes)],
    ['PK\x03\x04', 'zip', () => readNpz(bytes)],
    ['\x1f\x8b', 'gzip', () => readText(path, gunzipSync(bytes, { maxOutputLength: LIMITS.bytes }))],
  ];
  const [, what, read] = binary.find(([magic]) => startsWith(magic)) ?? [];
  if (!read) return readText(path, bytes);
  try {
    return await read();
  } catch (error) {
    if (error instanceof InputError) throw error;
    const isTooLarge = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
    if (isTooLarge) throw new InputError(`it unpacks to more than the limit of ${LIMITS.bytes / 2 ** 20} MiB`);
    throw new InputError(`this ${what} file is damaged or cut short`, { cause: error });
  }
}

function readText(path: string, bytes: Buffer): Column[] {
  const text = decodeText(bytes, path);
  if (text.trim() === '') throw new InputError('the file is empty');
  const document = jsonIn(text);
  return document === undefined ? readTextTable(text) : readJsonTable(document);
}

/** Rows that repeat the sweep for each value of another column are several traces, unless that only counts repeats. */
function checkOneTrace(sweep: Field, unused: readonly Field[], axis: Axis): void {
  const rows = sweep.values.length;
  const repeats = rows / countDistinct(sweep);
  const second = unused.find((field) => {
    const isRepeatedAnyway = axis === 'state' || axis === 'depth';
    if (repeats < 1.5 || isCounter(field.heading) || (isRepeatedAnyway && !field.heading.words.includes('qubit')))
      return false;
    const distinct = countDistinct(field);
    return distinct > 1 && distinct <= Math.ceil(repeats);
  });
  if (!second) return;
  throw new InputError(
    `it holds ${countDistinct(second)} traces, one for each value of ${labelOf(second)}: keep the rows of one`,
  );
}

const leftOut = (kept: number, rows: number): string[] =>
  kept < rows ? [`left out ${rows - kept} of ${rows} rows, which lack a number`] : [];

function traceOf(columns: readonly Column[], shape: TraceShape, options: TraceFileOptions): TraceFile {
  const { axis, isTransmission } = shape;
  const given = fieldsOf(columns);
  const scan = options.sweep === undefined && !options.signal ? exportedScan(given, shape) : undefined;
  if (scan)
    return {
      trace: scan.trace,
      columns: scan.used.map(({ name }) => name),
      notes: leftOut(scan.trace.x.length, scan.used[0].values.length),
    };
  const stacked = axis === 'state' && options.sweep === undefined ? stackStateColumns(given) : undefined;
  const fields = stacked ? fieldsOf(stacked) : given;
  const sweep = options.sweep === undefined ? findSweep(fields, axis) : fieldNamed(fields, options.sweep);
  const others = fields.filter((field) => field !== sweep && field.values.length === sweep.values.length);
  const signal = options.signal?.map((name) => fieldNamed(others, name)) ?? findSignal(others);
  if (signal.length < 1 || signal.length > 2) throw new InputError('a signal is one column or two');
  checkOneTrace(
    sweep,
    others.filter((field) => !signal.includes(field)),
    axis,
  );
  const x = sweepValues(sweep, axis, options.unit);
  const { i, q } = isTransmission && signal.length === 1 ? transmissionValues(signal[0], x) : signalValues(signal, x);
  const isMagnitude = !q && (isTransmission || roleOf(signal[0].heading) === 'magnitude');
  const rowsOf = (rows: readonly number[]): ScanTrace => {
    const pick = (values: readonly number[]) => rows.map((row) => values[row]);
    return { x: pick(x), i: pick(i), ...(q && { q: pick(q) }), ...(isMagnitude && { isMagnitude }) };
  };
  const whole = range(x.length).filter((row) => Number.isFinite(x[row] + i[row] + (q?.[row] ?? 0)));
  if (whole.length === 0) throw new InputError('no row has both a swept value and a signal');
  const hasReferences = sweep.side === 'swept' && axis === 'delay' && endsWithReferences(rowsOf(whole));
  const notes = [
    ...leftOut(whole.length, x.length),
    ...(hasReferences ? ['left out the last two points, which are references of the states 0 and 1'] : []),
  ];
  return {
    trace: rowsOf(hasReferences ? whole.slice(0, -2) : whole),
    columns: [sweep, ...signal].map(({ name, place }) => name || `${place}`),
    notes,
  };
}

/** A trace in SI units from a table, a numpy file or a Quantify dataset. docs/trace-files.md has the rules. */
export async function readTraceFile(
  path: string,
  shape: TraceShape,
  options: TraceFileOptions = {},
): Promise<TraceFile> {
  const bytes = readBytes(path, LIMITS.bytes);
  try {
    return traceOf(await readColumns(path, bytes), shape, options);
  } catch (error) {
    if (!(error instanceof InputError) || error.message.startsWith(`${path}: `)) throw error;
    throw new InputError(`${path}: ${messageOf(error)}`);
  }
}
