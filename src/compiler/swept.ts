/** A constant, or one number for each point of the segment's sweep. A sweep's body is compiled once, never unrolled. */
export type Swept = number | readonly number[];

export function at(swept: Swept, point: number): number {
  return typeof swept === 'number' ? swept : swept[point];
}

export function valuesOf(swept: Swept): readonly number[] {
  return typeof swept === 'number' ? [swept] : swept;
}

/** A list whose points are all equal becomes a constant. */
export function collapse(values: readonly number[]): Swept {
  return values.every((value) => value === values[0]) ? values[0] : values;
}

export function mapSwept(swept: Swept, change: (value: number) => number): Swept {
  return typeof swept === 'number' ? change(swept) : collapse(swept.map(change));
}

export function zipSwept(a: Swept, b: Swept, combine: (a: number, b: number) => number): Swept {
  if (typeof a !== 'number') return collapse(a.map((value, point) => combine(value, at(b, point))));
  return typeof b === 'number' ? combine(a, b) : collapse(b.map((value) => combine(a, value)));
}

export const plus = (a: Swept, b: Swept): Swept => (b === 0 ? a : a === 0 ? b : zipSwept(a, b, (x, y) => x + y));
export const minus = (a: Swept, b: Swept): Swept => (b === 0 ? a : zipSwept(a, b, (x, y) => x - y));
export const times = (a: Swept, b: Swept): Swept => zipSwept(a, b, (x, y) => x * y);
export const larger = (a: Swept, b: Swept): Swept => zipSwept(a, b, Math.max);
export const smaller = (a: Swept, b: Swept): Swept => zipSwept(a, b, Math.min);

export function highest(swept: Swept): number {
  return valuesOf(swept).reduce((a, b) => Math.max(a, b));
}

export const magnitude = (swept: Swept): number => Math.max(highest(swept), -lowest(swept));

export function lowest(swept: Swept): number {
  return valuesOf(swept).reduce((a, b) => Math.min(a, b));
}
