// From one table to its traces: which columns are the sweep and the signal, and which rows belong together.
import { InputError } from '../../common/errors.js';
import { range } from '../../common/numbers.js';
import { extent } from '../../common/statistics.js';
import { pick } from '../rows.js';
import type { Axis, ScanTrace } from '../trace.js';
import type { Label, Table } from './column.js';
import { exportedScan } from './exported-scan.js';
import { type Field, fieldNamed, fieldsOf, hasNumbers, valuesOf, varies } from './field.js';
import { endsWithReferences, isQuantifySweep } from './formats/quantify.js';
import { axisRank } from './headings.js';
import { partRows } from './other-axes.js';
import { pickColumn } from './qubit-tables.js';
import { axesOf, type Request } from './request.js';
import { chooseSignal } from './signal-columns.js';
import { signalValues } from './signal-values.js';
import { axisOf, findSweep, sweepValues } from './sweep-column.js';

export interface TraceFile {
  readonly trace: ScanTrace;
  /** The columns that were used: the sweep, then the signal. */
  readonly columns: readonly string[];
  /** What was left out, and what had to be assumed. */
  readonly notes: readonly string[];
}

/** A trace that is read only if it is selected. */
export interface FoundTrace {
  readonly labels: readonly Label[];
  /** Whether it is the repeats that follow it, taken together. */
  readonly isPooled?: boolean;
  read(): TraceFile;
}

const leftOut = (kept: number, rows: number): string[] =>
  kept < rows ? [`left out ${rows - kept} of ${rows} rows, which lack a number`] : [];

/** The columns of a table by what they are to a kind of trace. */
interface Roles {
  readonly axis: Axis;
  readonly sweep: Field;
  /** In SI units. */
  readonly x: readonly number[];
  readonly signal: readonly Field[];
  /** The kind's second axis, if it has one and the table sweeps it. */
  readonly series?: Field;
}

function traceAt(rows: readonly number[], roles: Roles, { shape }: Request): TraceFile {
  const { axis, sweep, series } = roles;
  const x = pick(roles.x, rows);
  const signal = roles.signal.map((field) => pickColumn(field, rows));
  const { i, q, isMagnitude } = signalValues(signal, x, shape);
  const second = series && valuesOf(series, pick(series.values, rows));
  const traceOf = (kept: readonly number[]): ScanTrace => ({
    x: pick(x, kept),
    i: pick(i, kept),
    ...(q && { q: pick(q, kept) }),
    ...(isMagnitude && { isMagnitude }),
    ...(axis !== shape.axis && { axis }),
    ...(second && { swept: { [axis]: pick(x, kept), [`${shape.seriesAxis}`]: pick(second, kept) } }),
  });
  const whole = range(x.length).filter((row) =>
    Number.isFinite(x[row] + i[row] + (q?.[row] ?? 0) + (second?.[row] ?? 0)),
  );
  if (whole.length === 0) throw new InputError('no row has both a swept value and a signal');
  const hasReferences = isQuantifySweep(sweep) && axis === 'delay' && endsWithReferences(traceOf(whole));
  return {
    trace: traceOf(hasReferences ? whole.slice(0, -2) : whole),
    columns: [sweep, series ?? [], signal].flat().map(({ name, place }) => name || `${place}`),
    notes: [
      ...leftOut(whole.length, x.length),
      ...(hasReferences ? ['left out the last two points, which are references of the states 0 and 1'] : []),
    ],
  };
}

export function tableTraces(table: Table, request: Request): FoundTrace[] {
  const { shape } = request;
  const fields = fieldsOf(table.columns);
  const scan = request.sweep === undefined && !request.signal ? exportedScan(fields, shape) : undefined;
  if (scan) {
    const { trace, used } = scan;
    const notes = [...table.warnings, ...leftOut(trace.x.length, used[0].values.length)];
    return [{ labels: table.labels, read: () => ({ trace, columns: used.map(({ name }) => name), notes }) }];
  }
  const chosen = request.sweep === undefined ? undefined : fieldNamed(fields, request.sweep.replace(/:\d$/, ''));
  const axis = axisOf(chosen ? [chosen] : fields, axesOf(shape), request.unit);
  const sweep = chosen ?? findSweep(fields, axis);
  const rest = fields.filter((field) => field !== sweep && field.values.length === sweep.values.length);
  // A count that starts at 0 numbers repeats of the same scan.
  const isSeries = (field: Field, named: Axis) =>
    axisRank(field.heading, named) > 0 && varies(field) && extent(field.values)[0] >= 1;
  const series = rest.find((field) => shape.seriesAxis && hasNumbers(field) && isSeries(field, shape.seriesAxis));
  const others = rest.filter((field) => field !== series);
  const { signal, warnings } = chooseSignal(others, shape, request.signal);
  const roles = { axis, sweep, x: sweepValues(sweep, axis, request.unit), signal, series };
  const unused = others.filter(({ place }) => !signal.some((field) => field.place === place));
  return partRows(roles.x, unused, axis).map(({ labels, rows, isPooled }) => ({
    labels: [...table.labels, ...labels],
    isPooled,
    read: () => {
      const read = traceAt(rows, roles, request);
      return { ...read, notes: [...table.warnings, ...warnings, ...read.notes] };
    },
  }));
}
