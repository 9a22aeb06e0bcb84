import { InputError } from '../../common/errors.js';
import { unknownName } from '../../common/suggest.js';
import { type Column, quoted } from './column.js';
import { type Heading, readHeading } from './headings.js';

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
    place: at + 1,
  }));
}

export const labelOf = ({ name, place }: Field): string => (name === '' ? `column ${place}` : quoted(name));
export const listOf = (fields: readonly Field[]): string =>
  fields.slice(0, 12).map(labelOf).join(', ') + (fields.length > 12 ? ', …' : '');

export const hasNumbers = ({ values, texts }: Field): boolean => !texts && values.some(Number.isFinite);
export const countDistinct = ({ values, texts }: Field): number =>
  new Set<unknown>(texts ?? values.filter(Number.isFinite)).size;

/** By its name, with or without its unit, or by its place. */
export function fieldNamed(fields: readonly Field[], wanted: string): Field {
  const lower = wanted.trim().toLowerCase();
  const spellings = ({ name, heading, place }: Field) => [
    name.toLowerCase(),
    name.split(':')[0],
    heading.words.join(' '),
    `${place}`,
  ];
  const found = fields.find((field) => spellings(field).includes(lower));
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

/** In the SI unit. */
export function valuesOf(field: Field, part = field.values): number[] {
  if (field.fault) throw new InputError(`${labelOf(field)}, ${field.fault}`);
  const scale = field.heading.unit?.scale ?? 1;
  return part.map((value) => value * scale);
}
