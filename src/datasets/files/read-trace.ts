// The traces in a file of any kind, in SI units. docs/trace-files.md has the rules.
import { InputError, messageOf } from '../../common/errors.js';
import type { TraceShape } from '../trace.js';
import { type Label, LIMITS, quoted, type Table } from './column.js';
import { qubitTables } from './qubit-tables.js';
import { readTables } from './read-tables.js';
import type { Request, TraceFileOptions } from './request.js';
import { namesOf, selected } from './selection.js';
import { stackStates } from './state-columns.js';
import { type FoundTrace, type TraceFile, tableTraces } from './table-traces.js';

export type { TraceFile, TraceFileOptions };

export interface NamedTrace extends TraceFile {
  /** What selects it, such as `q1` or `power=-30`. It is empty if the file has nothing to tell it from. */
  readonly name: string;
  readonly labels: readonly Label[];
}

export interface TraceSet {
  readonly traces: readonly NamedTrace[];
  /** All the traces as one, if they are only repeats of it. */
  readonly pooled?: TraceFile;
  /** Which traces could not be read, and why. */
  readonly notes: readonly string[];
}

const LISTED_NAMES = 6;

const listOf = (names: readonly string[]): string =>
  names.slice(0, LISTED_NAMES).join('; ') + (names.length > LISTED_NAMES ? '; …' : '');

function attempt<Result>(work: () => Result): Result | InputError {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** A table with no trace in it stands as one that fails when it is read, so that it does not stop the others. */
function tracesIn(table: Table, request: Request): FoundTrace[] {
  const found = attempt(() => tableTraces(table, request));
  if (!(found instanceof InputError)) return found;
  const read = () => {
    throw new InputError([found.message, ...table.warnings].join('; '));
  };
  return [{ labels: table.labels, read }];
}

function choose<Found extends FoundTrace & { name: string }>(all: readonly Found[], select: string): Found[] {
  const chosen = selected(all, select);
  if (chosen.length > 0) return chosen;
  // What kept the first table from being read may have kept its traces from being found.
  all[0].read();
  const names = all.map(({ name }) => name).filter(Boolean);
  const held = names.length > 0 ? `it has ${listOf(names)}` : 'it holds one trace, which needs no --select';
  throw new InputError(`no trace matches ${quoted(select)}: ${held}`);
}

function traceSet(given: readonly Table[], request: Request): TraceSet {
  const { shape, sweep, signal, select } = request;
  const stacked = shape.axis === 'state' && sweep === undefined ? stackStates(given) : given;
  const tables = stacked.flatMap((table) => qubitTables(table, signal !== undefined));
  const found = tables.flatMap((table) => tracesIn(table, request));
  const single = found.filter(({ isPooled }) => !isPooled);
  const names = namesOf(single.map(({ labels }) => labels));
  const named = single.map((trace, at) => ({ ...trace, name: names[at] }));
  const chosen = select === undefined ? named : choose(named, select);
  if (chosen.length > LIMITS.traces) {
    const limit = LIMITS.traces.toLocaleString('en');
    throw new InputError(`it holds ${chosen.length} traces, and ${limit} is the limit: add --select ${chosen[0].name}`);
  }
  const outcomes = chosen.map(({ name, labels, read }) => ({ name, labels, outcome: attempt(read) }));
  const traces = outcomes.flatMap(({ outcome, ...naming }) =>
    outcome instanceof InputError ? [] : { ...outcome, ...naming },
  );
  if (traces.length === 0) throw outcomes[0].outcome;
  const notes = outcomes.flatMap(({ name, outcome }) =>
    outcome instanceof InputError ? `left out ${name || 'a table'}: ${outcome.message}` : [],
  );
  const isOnePool = select === undefined && tables.length === 1 && found[0].isPooled;
  return { traces, notes, pooled: isOnePool ? found[0].read() : undefined };
}

/** Every trace of that shape, or those that are selected. */
export async function readTraceSet(path: string, shape: TraceShape, options: TraceFileOptions = {}): Promise<TraceSet> {
  const request = { ...options, shape };
  try {
    return traceSet(await readTables(path, request), request);
  } catch (error) {
    if (!(error instanceof InputError) || error.message.startsWith(`${path}: `)) throw error;
    throw new InputError(`${path}: ${messageOf(error)}`);
  }
}

/** The one trace of a file, or the one that is selected. */
export async function readTraceFile(
  path: string,
  shape: TraceShape,
  options: TraceFileOptions = {},
): Promise<TraceFile> {
  const { traces, pooled, notes } = await readTraceSet(path, shape, options);
  if (pooled) return pooled;
  const [{ trace, columns, notes: own, labels }] = traces;
  if (traces.length === 1) return { trace, columns, notes: [...notes, ...own] };
  const names = listOf(traces.map(({ name }) => name));
  const by = labels.map(({ name }) => quoted(name)).join(', ');
  throw new InputError(`${path}: it holds ${traces.length} traces, by ${by}: select one of ${names}`);
}
