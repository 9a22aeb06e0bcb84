// Which column each name of a header belongs to, when there are more or fewer names than columns.
import { roughness } from '../../common/statistics.js';
import { type Column, type Table, tableOf } from './column.js';
import { countDistinct, fieldsOf, isEvenlySpaced, isStepped, looksSwept, varies } from './field.js';
import { isBareSweep, isCounter, namedAxis, readHeading, roleOf } from './headings.js';
import { isRowNumbering } from './sweep-column.js';
import { QUADRATURE_IMBALANCE } from './unnamed-pair.js';

function namesSweep(name: string): boolean {
  const heading = readHeading(name);
  return namedAxis(heading) !== undefined || isBareSweep(heading) || ['Hz', 's'].includes(heading.unit?.base ?? '');
}

/** People also write "amplitude" above I and Q, which are known by being about as noisy as each other. */
function namesPair(name: string, first: Column, second: Column): boolean {
  const heading = readHeading(name);
  const role = roleOf(heading) ?? 'signal';
  if (role !== 'magnitude' || heading.unit?.base === 'dB') return role === 'signal';
  const [own, other] = [first, second].map(({ values }) => roughness(values.filter(Number.isFinite)));
  return Math.abs(Math.log(own / other)) < Math.log(QUADRATURE_IMBALANCE);
}

/** A name for each column, and what was assumed. */
function placeNames(columns: readonly Column[], names: readonly string[]): [readonly string[], string] {
  const [first, second] = fieldsOf(columns);
  const startsWithSweep = namesSweep(names[0]);
  if (names.length > columns.length) {
    const isIndexLost = (names[0] === '' || isCounter(readHeading(names[0]))) && !isRowNumbering(first);
    return isIndexLost
      ? [names.slice(1), 'its first name was passed over']
      : [names, 'they were matched from the left'];
  }
  const isShortByOne = names.length === columns.length - 1;
  const couldBeSweep = looksSwept(second) || 2 * countDistinct(second) <= second.values.length;
  // R and pandas leave the column of row numbers without a name.
  if (isShortByOne && (first.texts || (isRowNumbering(first) && (couldBeSweep || !startsWithSweep))))
    return [['', ...names], 'the first column was taken to number the rows'];
  if (isShortByOne && !names.some(namesSweep)) return [['', ...names], 'the first column was taken to be the sweep'];
  if (!startsWithSweep) return [[], 'they were not used'];
  if (isShortByOne && (!varies(first) || isStepped(first)) && varies(second) && isEvenlySpaced(second))
    return [['', ...names], 'the first column was taken to be a setting'];
  return isShortByOne && names.length === 2 && namesPair(names[1], columns[1], columns[2])
    ? [[names[0]], 'its second name was taken to cover two']
    : [names, 'they were matched from the left'];
}

export function nameColumns(columns: readonly Column[], names: readonly string[]): Table {
  const named = (own: readonly string[]) => columns.map((column, at) => ({ ...column, name: own[at] ?? '' }));
  if (names.length === 0 || names.length === columns.length) return tableOf(named(names));
  // Analysers follow a trace that is not complex with a column of zeros, which has no name.
  const filled = columns.filter(({ values }) => values.some((value) => value !== 0));
  if (filled.length === names.length) return tableOf(named(columns.map((column) => names[filled.indexOf(column)])));
  const [placed, assumption] = placeNames(columns, names);
  return tableOf(
    named(placed),
    `the header has ${names.length} names for ${columns.length} columns, and ${assumption}`,
  );
}
