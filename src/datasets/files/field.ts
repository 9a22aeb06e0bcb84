import { InputError } from '../../common/errors.js';
import { extent, steps } from '../../common/statistics.js';
import { unknownName } from '../../common/suggest.js';
import { type Column, quoted } from './column.js';
import { type Heading, readHeading } from './headings.js';
import { findUnit } from './units.js';

/** A column with its name understood. */
export interface Field extends Column {
  readonly heading: Heading;
  /** Counted from 1. */
  readonly place: number;
}

export function fieldsOf(columns: readonly Column[]): Field[] {
  return columns.map((column, at) => ({
    ...column,
    imaginary: column.imaginary?.some((value) => value !== 0) ? column.imaginary : undefined,
    heading: readHeading(column.name, column.unit),
    place: column.place ?? at + 1,
  }));
}

export const labelOf = ({ name, place }: Field): string => (name === '' ? `column ${place}` : quoted(name));
export const listOf = (fields: readonly Field[]): string =>
  fields.slice(0, 12).map(labelOf).join(', ') + (fields.length > 12 ? ', …' : '');

export const hasNumbers = ({ values, texts }: Field): boolean => !texts && values.some(Number.isFinite);

const distinctCounts = new WeakMap<object, number>();

export function countDistinct({ values, texts }: Column): number {
  const count = distinctCounts.get(values) ?? new Set<unknown>(texts ?? values.filter(Number.isFinite)).size;
  distinctCounts.set(values, count);
  return count;
}

export function varies({ values, texts }: Column): boolean {
  const first = values.find(Number.isFinite);
  return texts
    ? texts.some((text) => text !== texts[0])
    : values.some((value) => Number.isFinite(value) && value !== first);
}

/** Fewer make no trace. */
export const FEWEST_POINTS = 4;

/** Whether it stays still for the length of a trace, and then takes a new value. */
export function isStepped(column: Column): boolean {
  const cells: readonly unknown[] = column.texts ?? column.values;
  let start = 0;
  for (let row = 1; row < cells.length; row++) {
    if (Object.is(cells[row], cells[row - 1])) continue;
    if (row - start < FEWEST_POINTS) return false;
    start = row;
  }
  return varies(column) && countDistinct(column) * FEWEST_POINTS <= cells.length;
}

/** Whether its values were set: they come in order, or are evenly spaced. */
export function looksSwept({ values }: Column): boolean {
  const distinct = [...new Set(values.filter(Number.isFinite))];
  const isOrdered = [1, -1].some((sign) =>
    distinct.every((value, at) => at === 0 || sign * (value - distinct[at - 1]) > 0),
  );
  return isOrdered || isEvenlySpaced({ values: distinct });
}

export function isEvenlySpaced({ values }: Pick<Column, 'values'>): boolean {
  const gaps = steps(values.filter(Number.isFinite).sort((a, b) => a - b));
  const [least, most] = extent(gaps);
  return gaps.length > 0 && most < 1.01 * least;
}

/** With or without its unit. */
export function isNamed({ name, heading }: Pick<Field, 'name' | 'heading'>, wanted: string): boolean {
  return [name.toLowerCase(), name.split(':')[0], heading.words.join(' ')].includes(wanted.trim().toLowerCase());
}

export const findNamed = (fields: readonly Field[], wanted: string): Field | undefined =>
  fields.find((field) => isNamed(field, wanted) || `${field.place}` === wanted.trim());

/** By its name or its place. */
export function fieldNamed(fields: readonly Field[], wanted: string): Field {
  const found = findNamed(fields, wanted);
  if (!found)
    throw new InputError(
      unknownName(
        'column',
        wanted,
        fields.map(({ name, place }) => name || `${place}`),
      ),
    );
  return found;
}

export const withUnit = (field: Field, text: string): Field => ({
  ...field,
  heading: { ...field.heading, unit: findUnit(text) },
});

/** In the SI unit. */
export function valuesOf(field: Field, part = field.values): number[] {
  if (field.fault) throw new InputError(`${labelOf(field)}, ${field.fault}`);
  const scale = field.heading.unit?.scale ?? 1;
  return part.map((value) => value * scale);
}

/** Narrows the candidates by each test in turn, passing over a test that would leave none. */
export function narrow<Item>(
  items: readonly Item[],
  ...tests: ((item: Item, among: readonly Item[]) => boolean)[]
): readonly Item[] {
  return tests.reduce((left, test) => {
    const kept = left.length > 1 ? left.filter((item) => test(item, left)) : left;
    return kept.length > 0 ? kept : left;
  }, items);
}
