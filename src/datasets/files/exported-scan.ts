// A table from `tuneup datasets export` that sweeps more than one parameter.
import { InputError } from '../../common/errors.js';
import { range } from '../../common/numbers.js';
import { pick } from '../rows.js';
import type { ScanTrace, TraceShape } from '../trace.js';
import { type Field, hasNumbers, labelOf, valuesOf } from './field.js';

/** Whether a column sorts the rows into a few scans, as one of qubits does. Numbered sections are parts of one scan. */
function dividesRows({ name, texts, values }: Field, rows: readonly number[]): boolean {
  const cells = new Set(pick<string | number>(texts ?? values, rows));
  if (name === 'section' && [...cells].every((cell) => Number.isFinite(Number(cell)))) return false;
  return cells.size > 1 && cells.size <= rows.length / 4;
}

function scanOf(
  fields: readonly Field[],
  parameters: readonly string[],
): { trace: ScanTrace; used: Field[] } | undefined {
  const names = [...parameters, 'i', 'q'];
  const used = names.flatMap((name) => fields.filter((field) => field.heading.words.join('_') === name));
  if (used.length !== names.length || !used.every(hasNumbers)) return undefined;
  const all = used.map((field) => valuesOf(field));
  // The rows of other sections lack some of the parameters.
  const rows = range(all[0].length).filter((row) => all.every((column) => Number.isFinite(column[row])));
  const columns = all.map((column) => pick(column, rows));
  const [isSwept, ...areSwept] = parameters.map((_, place) => new Set(columns[place]).size > 1);
  if (!areSwept.every(Boolean) || fields.some((field) => !used.includes(field) && dividesRows(field, rows)))
    return undefined;
  if (!isSwept) {
    throw new InputError(
      `${labelOf(used[0])} has only one value: export every section of the scan, with --section all`,
    );
  }
  const swept = Object.fromEntries(parameters.map((name, place) => [name, columns[place]]));
  const [i, q] = columns.slice(-2);
  return { trace: { x: columns[0], i, q, swept }, used };
}

/** The first of a kind's scans whose parameters the table holds, and the columns that it takes. */
export function exportedScan(fields: readonly Field[], { scans = [] }: TraceShape): ReturnType<typeof scanOf> {
  return scans.map(({ parameters }) => scanOf(fields, parameters)).find(Boolean);
}
