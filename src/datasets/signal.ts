// From I/Q to the one real signal that a model describes.
import { InputError } from '../common/errors.js';
import { type Complex, distance, mean, range, wrapAngle } from '../common/numbers.js';
import { groupMeans } from '../common/statistics.js';
import type { KnownNoise, Trace } from './trace.js';

const { atan2, cos, hypot, sin } = Math;

export interface Signal {
  readonly x: readonly number[];
  readonly y: readonly number[];
}

/** Places in the I/Q plane. */
export interface Points {
  readonly i: ArrayLike<number>;
  readonly q?: ArrayLike<number>;
}

export type Preprocessor = (trace: Trace) => Signal;

/** A shot is in state 1 if its projection on the axis at the angle `rotation` exceeds `threshold`. */
export interface Discriminator {
  readonly centres: readonly [Complex, Complex];
  readonly rotation: number;
  readonly threshold: number;
  /** The standard deviation of one cloud along that axis. */
  readonly noise: number;
}

/** Hands a preprocessor's result to an analysis. */
export const asTrace = ({ x, y }: Signal): Trace => ({ x, i: y });

function pointwise(convert: (i: number, q: number) => number): Preprocessor {
  return ({ x, i, q }) => ({ x, y: i.map((real, k) => convert(real, q?.[k] ?? 0)) });
}

export const inPhase: Preprocessor = pointwise((i) => i);
export const quadrature: Preprocessor = pointwise((_, q) => q);
export const magnitude: Preprocessor = pointwise(hypot);

/** In radians, unwrapped. */
export const phase: Preprocessor = (trace) => {
  const y = [...pointwise((i, q) => atan2(q, i))(trace).y];
  for (let k = 1; k < y.length; k++) y[k] = y[k - 1] + wrapAngle(y[k] - y[k - 1]);
  return { x: trace.x, y };
};

/** Each point's part along the axis at an angle to I. The origin stays at zero. */
export function project({ i, q }: Points, angle: number): number[] {
  const [along, across] = [cos(angle), sin(angle)];
  return range(i.length).map((k) => i[k] * along + (q?.[k] ?? 0) * across);
}

export function projection(angle: number): Preprocessor {
  return (trace) => ({ x: trace.x, y: project(trace, angle) });
}

export const pointsOf = (places: readonly Complex[]): Points => ({
  i: places.map(({ real }) => real),
  q: places.map(({ imag }) => imag),
});

export const centreOf = ({ i, q }: Points): Complex => ({ real: mean(i), imag: q ? mean(q) : 0 });

/** The direction from one place in the I/Q plane to another. */
export const angleBetween = (from: Complex, to: Complex): number => atan2(to.imag - from.imag, to.real - from.real);

/** How far each point lies on the way from state 0 to state 1. */
export function populationsOf(points: Points, zero: Complex, one: Complex): number[] {
  const angle = angleBetween(zero, one);
  const [start, end] = project(pointsOf([zero, one]), angle);
  return project(points, angle).map((part) => (part - start) / (end - start));
}

/** The direction in which the points vary most, pointing away from the first of them. */
export function principalAngle({ i, q }: Points): number {
  if (!q) return 0;
  const [centreI, centreQ] = [mean(i), mean(q)];
  let [even, odd] = [0, 0];
  for (let k = 0; k < i.length; k++) {
    even += (i[k] - centreI) ** 2 - (q[k] - centreQ) ** 2;
    odd += 2 * (i[k] - centreI) * (q[k] - centreQ);
  }
  const angle = atan2(odd, even) / 2;
  return (i[0] - centreI) * cos(angle) + (q[0] - centreQ) * sin(angle) > 0 ? angle + Math.PI : angle;
}

/** Keeps all the contrast between two states, at any I/Q rotation. A plain signal is left as it is. */
export const principalAxis: Preprocessor = (trace) => projection(principalAngle(trace))(trace);

/** The I/Q plane turned so that I is the principal axis. */
export function alignWithPrincipalAxis<Given extends Trace>(trace: Given): Given {
  if (!trace.q) return trace;
  const angle = principalAngle(trace);
  return { ...trace, i: project(trace, angle), q: project(trace, angle + Math.PI / 2) };
}

/** The population of state 1, from where the two states lie in the I/Q plane. */
export function referencePoints(zero: Complex, one: Complex): Preprocessor {
  if (distance(zero, one) === 0) throw new InputError('the reference points of states 0 and 1 are the same');
  return (trace) => ({ x: trace.x, y: populationsOf(trace, zero, one) });
}

/** From single shots, the share read as state 1 at each distinct x. */
export function classified({ rotation, threshold }: Pick<Discriminator, 'rotation' | 'threshold'>): Preprocessor {
  return (trace) => {
    const states = project(trace, rotation).map((value) => (value > threshold ? 1 : 0));
    const { x, i } = averageRepeats(tidy({ x: trace.x, i: states }));
    return { x, y: i };
  };
}

export interface TidyTrace extends Trace {
  readonly noise?: readonly number[];
}

/** Sorted by x, without points that are not finite. A Q that is all zero is dropped. */
export function tidy({ x, i, q }: Trace, { noise }: KnownNoise = {}): TidyTrace {
  const errors = typeof noise === 'number' ? x.map(() => noise) : noise;
  const columns = [x, i, q, errors].filter((column) => column !== undefined);
  if (columns.some(({ length }) => length !== x.length)) {
    throw new InputError(`the columns of a trace differ in length: ${columns.map(({ length }) => length).join(', ')}`);
  }
  const order = range(x.length)
    .filter((k) => columns.every((column) => Number.isFinite(column[k])))
    .sort((a, b) => x[a] - x[b]);
  const pick = (column: readonly number[]) => order.map((k) => column[k]);
  const hasQ = q && order.some((k) => q[k] !== 0);
  const hasNoise = errors && order.every((k) => errors[k] > 0);
  return { x: pick(x), i: pick(i), q: hasQ ? pick(q) : undefined, noise: hasNoise ? pick(errors) : undefined };
}

/** A tidy trace that no fit will be slow on: beyond `mostPoints`, neighbours are averaged. */
export function tidySweep(trace: Trace, options: KnownNoise, mostPoints = 10_000): TidyTrace {
  const clean = tidy(trace, options);
  if (clean.x.length <= mostPoints) return clean;
  const { x, i, q, noise } = averageRepeats(clean);
  const size = Math.ceil(x.length / mostPoints);
  return {
    x: groupMeans(x, size),
    i: groupMeans(i, size),
    q: q && groupMeans(q, size),
    noise: noise && groupMeans(noise, size).map((error) => error / Math.sqrt(size)),
  };
}

/** One point for each distinct x of a sorted trace. */
export function averageRepeats(trace: TidyTrace): TidyTrace {
  const { x, i, q, noise } = trace;
  const starts = range(x.length).filter((k) => k === 0 || x[k] !== x[k - 1]);
  if (starts.length === x.length) return trace;
  const groups = (column: readonly number[]) => starts.map((start, k) => column.slice(start, starts[k + 1]));
  return {
    x: starts.map((start) => x[start]),
    i: groups(i).map(mean),
    q: q && groups(q).map(mean),
    noise: noise && groups(noise).map((errors) => Math.sqrt(mean(errors.map((error) => error ** 2)) / errors.length)),
  };
}
