import { range } from '../common/numbers.js';

const { abs, floor, min, sqrt } = Math;

/** The median absolute value of a standard normal variable. */
const NORMAL_MEDIAN = 0.6745;

export function quantile(values: ArrayLike<number>, fraction: number): number {
  const sorted = Float64Array.from(values).sort();
  const place = fraction * (sorted.length - 1);
  const below = floor(place);
  return sorted[below] + (place - below) * (sorted[min(below + 1, sorted.length - 1)] - sorted[below]);
}

export const median = (values: ArrayLike<number>): number => quantile(values, 0.5);

/** The standard deviation of values about zero, unmoved by a minority of wild ones. */
export function robustDeviation(values: readonly number[]): number {
  return median(values.map(abs)) / NORMAL_MEDIAN;
}

/** The point-to-point noise of a smooth curve, from its second differences. */
export function roughness(y: readonly number[]): number {
  return robustDeviation(range(y.length - 2).map((k) => y[k] - 2 * y[k + 1] + y[k + 2])) / sqrt(6);
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let k = 0; k < a.length; k++) total += a[k] * b[k];
  return total;
}

export function extent(values: ArrayLike<number>): [low: number, high: number] {
  let [low, high] = [Infinity, -Infinity];
  for (let k = 0; k < values.length; k++) {
    if (values[k] < low) low = values[k];
    if (values[k] > high) high = values[k];
  }
  return [low, high];
}

export function spread(values: ArrayLike<number>): number {
  const [low, high] = extent(values);
  return high - low;
}

/** The gaps between the distinct values of a sorted axis. */
export function steps(x: readonly number[]): number[] {
  const negligible = 1e-9 * (x[x.length - 1] - x[0]);
  return x.slice(1).flatMap((value, k) => (value - x[k] > negligible ? [value - x[k]] : []));
}

/** The first of the items with the least score. */
export function leastBy<Item>(items: readonly Item[], score: (item: Item) => number): Item {
  let [best, least] = [items[0], Infinity];
  for (const item of items) {
    const value = score(item);
    if (value < least) [best, least] = [item, value];
  }
  return best;
}

/** Means of consecutive groups of values; the last group may be smaller. */
export function groupMeans(values: readonly number[], size: number): number[] {
  const means: number[] = [];
  for (let start = 0; start < values.length; start += size) {
    const end = min(start + size, values.length);
    let total = 0;
    for (let k = start; k < end; k++) total += values[k];
    means.push(total / (end - start));
  }
  return means;
}
