// The tables that pandas writes with `to_json`, and a plain object of arrays.
import { InputError } from '../../common/errors.js';
import { range } from '../../common/numbers.js';
import { parseColumn } from './cells.js';
import { type Column, checkSize } from './column.js';

type Named = [name: string, cells: unknown[]];

const isContainer = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

function fromRows(rows: readonly unknown[], names?: readonly unknown[]): Named[] {
  const keys = isContainer(rows[0]) ? Object.keys(rows[0]) : [];
  checkSize(rows.length, keys.length);
  return keys.map((key, at) => [String(names?.[at] ?? key), rows.map((row) => (isContainer(row) ? row[key] : null))]);
}

function namedCells(document: Record<string, unknown>): Named[] {
  const { data, columns } = document;
  if (Array.isArray(data) && isContainer(data[0])) return fromRows(data, Array.isArray(columns) ? columns : undefined);
  const parts = Object.entries(document).filter(([, part]) => isContainer(part)) as [string, object][];
  const hasMoreRowsThanColumns = parts.length > Object.keys(parts[0]?.[1] ?? {}).length;
  if (hasMoreRowsThanColumns) return fromRows(parts.map(([, row]) => row));
  return parts.map(([name, cells]) => [name, Object.values(cells)]);
}

export function readJsonTable(document: unknown): Column[] {
  const named = isContainer(document) ? namedCells(document) : [];
  if (named.length === 0)
    throw new InputError('this JSON holds no table: expected columns of numbers, or a list of rows');
  return named.map(([name, cells]) => {
    checkSize(cells.length, named.length);
    const texts = cells.map((cell) => (isContainer(cell) ? '[…]' : String(cell)));
    return { ...parseColumn(texts, range(cells.length + 1).slice(1), '.'), name: /^\d+$/.test(name) ? '' : name };
  });
}
