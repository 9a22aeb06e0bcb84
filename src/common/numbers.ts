export interface Complex {
  readonly real: number;
  readonly imag: number;
}

/** A value with its standard error. */
export interface Estimate {
  readonly value: number;
  readonly error: number;
}

export function distance(a: Complex, b: Complex): number {
  return Math.hypot(a.real - b.real, a.imag - b.imag);
}

export function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

export function linspace(start: number, stop: number, points: number): number[] {
  return range(points).map((index) => (points === 1 ? start : start + ((stop - start) * index) / (points - 1)));
}

/** Each value is the same multiple of the one before. */
export function geomspace(start: number, stop: number, points: number): number[] {
  return linspace(0, 1, points).map((share) => start * (stop / start) ** share);
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}

export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

/** The same angle in (−π, π]. */
export function wrapAngle(angle: number): number {
  return angle - 2 * Math.PI * Math.ceil((angle - Math.PI) / (2 * Math.PI) - 1e-12);
}
