const { abs, floor, min, sqrt } = Math;

/** The median absolute value of a standard normal variable. */
const NORMAL_MEDIAN = 0.6745;

/** Puts the value of that rank in its sorted place, with none larger before it and none smaller after (Hoare). */
function select(values: number[], rank: number): number {
  let low = 0;
  let high = values.length - 1;
  while (low < high) {
    const pivot = values[rank];
    let left = low;
    let right = high;
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const moved = values[left];
      values[left++] = values[right];
      values[right--] = moved;
    }
    if (right < rank) low = left;
    if (rank < left) high = right;
  }
  return values[rank];
}

export function quantile(values: readonly number[], fraction: number): number {
  if (values.length === 0) return Number.NaN;
  const copy = values.slice();
  const place = fraction * (copy.length - 1);
  const rank = floor(place);
  const below = select(copy, rank);
  return place === rank ? below : below + (place - rank) * (extent(copy.slice(rank + 1))[0] - below);
}

export const median = (values: readonly number[]): number => quantile(values, 0.5);

/** The standard deviation of values about zero, unmoved by a minority of wild ones. */
export function robustDeviation(values: readonly number[]): number {
  return median(values.map(abs)) / NORMAL_MEDIAN;
}

/** The point-to-point noise of a smooth curve, from its second differences. */
export function roughness(y: readonly number[]): number {
  return robustDeviation(y.slice(2).map((next, k) => y[k] - 2 * y[k + 1] + next)) / sqrt(6);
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
  return x
    .slice(1)
    .map((value, k) => value - x[k])
    .filter((gap) => gap > negligible);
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
