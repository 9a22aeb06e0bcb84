// For a backend that loops in hardware: runs of points that differ only in their numbers become one sweep.
import { collapse } from '../../compiler/swept.js';
import type { Point, Sweep } from './protocol.js';

const outline = (point: Point): string => JSON.stringify(point, (_, value) => (typeof value === 'number' ? 0 : value));

/** Rows of one outline become one row, with a list wherever a number varies. */
function merged(rows: readonly unknown[]): unknown {
  const [first] = rows;
  if (typeof first === 'number') return collapse(rows as number[]);
  if (typeof first !== 'object' || first === null) return first;
  const column = (key: string | number): unknown => merged(rows.map((row) => (row as Record<string, unknown>)[key]));
  if (Array.isArray(first)) return first.map((_, index) => column(index));
  return Object.fromEntries(Object.keys(first).map((key) => [key, column(key)]));
}

export function toSweeps(points: readonly Point[]): Sweep[] {
  const runs: Point[][] = [];
  let previous: string | undefined;
  for (const point of points) {
    const current = outline(point);
    if (current === previous) runs[runs.length - 1].push(point);
    else runs.push([point]);
    previous = current;
  }
  return runs.map((run) => ({ count: run.length, ...(merged(run) as Omit<Sweep, 'count'>) }));
}
