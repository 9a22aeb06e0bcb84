import { InputError } from '../../common/errors.js';

export const LIMITS = { bytes: 64 * 2 ** 20, rows: 1_000_000, columns: 256 } as const;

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

export function checkSize(rows: number, columns: number): void {
  const limit = (count: number, what: 'rows' | 'columns') => {
    if (count <= LIMITS[what]) return;
    throw new InputError(`more than ${LIMITS[what].toLocaleString('en')} ${what}, which is the limit`);
  };
  limit(rows, 'rows');
  limit(columns, 'columns');
}

export const quoted = (text: string): string => JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);

/** A compressed file is held to what a plain one of the largest size could hold. */
export function checkCells(cells: number): void {
  if (cells * 8 > LIMITS.bytes)
    throw new InputError(`its numbers take more than the limit of ${LIMITS.bytes / 2 ** 20} MiB`);
}
