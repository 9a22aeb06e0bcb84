import { InputError } from '../../common/errors.js';

export const LIMITS = { bytes: 64 * 2 ** 20, rows: 1_000_000, columns: 256, cells: 8_000_000 } as const;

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
  /** Whether it was set or measured, if the file says. */
  readonly side?: 'swept' | 'measured';
}

function limit(count: number, what: 'rows' | 'columns' | 'cells'): void {
  if (count > LIMITS[what])
    throw new InputError(`more than ${LIMITS[what].toLocaleString('en')} ${what}, which is the limit`);
}

export function checkSize(rows: number, columns: number): void {
  limit(rows, 'rows');
  limit(columns, 'columns');
}

export const checkCells = (cells: number): void => limit(cells, 'cells');

export const quoted = (text: string): string => JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
