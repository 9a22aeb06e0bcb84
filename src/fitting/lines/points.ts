// Parts of a spectrum, at a cost that does not grow with the rest of it.
import { groupMeans } from '../../common/statistics.js';
import type { Trace } from '../../datasets/trace.js';

const { ceil, cos, max, min, sin } = Math;

export type Points = Required<Trace>;

/** How many values of a sorted axis lie below this one. */
export function placeOf(x: readonly number[], value: number): number {
  let [low, high] = [0, x.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (x[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const sliced = ({ x, i, q }: Points, first: number, end: number): Points => ({
  x: x.slice(first, end),
  i: i.slice(first, end),
  q: q.slice(first, end),
});

/** Those within `reach` of a centre, and no fewer than `fewest` to each side where the scan has them. */
export function around(points: Points, centre: number, reach: number, fewest: number): Points {
  const middle = placeOf(points.x, centre);
  const first = max(0, min(placeOf(points.x, centre - reach), middle - fewest));
  return sliced(points, first, max(placeOf(points.x, centre + reach), middle + fewest));
}

/** The means of consecutive groups of points. */
export const coarsened = ({ x, i, q }: Points, size: number): Points => ({
  x: groupMeans(x, size),
  i: groupMeans(i, size),
  q: groupMeans(q, size),
});

/** At most so many points, each the mean of as many as the others. */
export function thinned(points: Points, most: number): { points: Points; averaged: number } {
  const count = points.x.length;
  const averaged = max(1, ceil(count / most));
  return { points: coarsened(sliced(points, 0, count - (count % averaged)), averaged), averaged };
}

/** Each point turned back by its angle, and divided by its gain. */
export const divided = ({ x, i, q }: Points, turns: readonly number[], gains?: readonly number[]): Points => ({
  x,
  i: turns.map((turn, k) => (i[k] * cos(turn) + q[k] * sin(turn)) / (gains?.[k] ?? 1)),
  q: turns.map((turn, k) => (q[k] * cos(turn) - i[k] * sin(turn)) / (gains?.[k] ?? 1)),
});
