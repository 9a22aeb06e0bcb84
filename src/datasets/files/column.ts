import { InputError } from '../../common/errors.js';

export const LIMITS = {
  bytes: 64 * 2 ** 20,
  rows: 1_000_000,
  columns: 256,
  cells: 8_000_000,
  arrays: 20_000,
  traces: 2000,
} as const;

/** One column of any kind of file. */
export interface Column {
  /** As the file has it, with any unit; empty if it has none. */
  readonly name: string;
  /** The unit, where the file gives it apart from the name. */
  readonly unit?: string;
  /** NaN where a cell is empty or is not a number. */
  readonly values: readonly number[];
  readonly imaginary?: readonly number[];
  /** The cells, if most are not numbers. */
  readonly texts?: readonly string[];
  /** Why the column cannot be used. It matters only if the column is needed. */
  readonly fault?: string;
  /** Whether it was set or measured, if the file says. An index counts along an axis that has no values of its own. */
  readonly side?: 'swept' | 'measured' | 'index';
  /** Whether it is called I or Q only because it is one of a pair, which could also be a magnitude and a phase. */
  readonly isAssumed?: boolean;
  /** In the file, counted from 1, if that is not its place in the table. */
  readonly place?: number;
}

/** One thing that tells a table or a trace from the others of its file, such as its qubit or its power. */
export interface Label {
  readonly name: string;
  readonly value: string | number;
}

/** What every kind of file is read into. It has a row for each point, so each axis of an array is a column. */
export interface Table {
  readonly labels: readonly Label[];
  readonly columns: readonly Column[];
  /** What had to be assumed to read it. */
  readonly warnings: readonly string[];
}

export const tableOf = (columns: readonly Column[], ...warnings: string[]): Table => ({
  labels: [],
  columns,
  warnings,
});

export function checkCount(count: number, what: Exclude<keyof typeof LIMITS, 'bytes'>): void {
  if (count > LIMITS[what])
    throw new InputError(`more than ${LIMITS[what].toLocaleString('en')} ${what}, which is the limit`);
}

export function checkSize(rows: number, columns: number): void {
  checkCount(rows, 'rows');
  checkCount(columns, 'columns');
}

export const checkCells = (cells: number): void => checkCount(cells, 'cells');

/** Adds up what the parts of one file take, so that many small parts meet the same limit as one large one. */
export function tally(what: 'cells' | 'arrays'): (count: number) => void {
  let total = 0;
  return (count) => {
    total += count;
    checkCount(total, what);
  };
}

export const quoted = (text: string): string => JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
