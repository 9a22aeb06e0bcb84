// Which column each name of a header belongs to, when there are more or fewer names than columns.
import { type Column, type Table, tableOf } from './column.js';
import { countDistinct, fieldsOf, looksSwept } from './field.js';
import { isBareSweep, isCounter, namedAxis, readHeading, roleOf } from './headings.js';
import { isRowNumbering } from './sweep-column.js';

function namesSweep(name: string): boolean {
  const heading = readHeading(name);
  return namedAxis(heading) !== undefined || isBareSweep(heading) || ['Hz', 's'].includes(heading.unit?.base ?? '');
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
  const isOneNameForPair =
    isShortByOne && names.length === 2 && (roleOf(readHeading(names[1])) ?? 'signal') === 'signal';
  return isOneNameForPair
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
