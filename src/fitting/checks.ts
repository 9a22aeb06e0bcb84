// A check returns why a fit must be refused, or nothing. Chain checks with `??`: the first failure is the verdict.
// Each is written so that a NaN fails it.
import { type Estimate, sum } from '../common/numbers.js';
import { dot, roughness, spread, steps } from '../common/statistics.js';
import { formatQuantity } from '../common/units.js';
import type { Plot } from '../plots/plot.js';
import type { Refusal } from './fit.js';
import type { Solution } from './solver/least-squares.js';
import type { Parameters } from './solver/problem.js';

const { abs, max, sqrt } = Math;

/** Why a check failed, or nothing if it passed. */
export type CheckResult = Refusal | undefined;

/** What a value is called in a refusal, and its SI unit. */
export interface Measurand {
  readonly label: string;
  readonly unit: string;
}

/** What is known of a signal beyond its fit. */
export interface Traits {
  /** It would be zero if there were nothing to see, as a difference is. */
  readonly isCentred?: boolean;
  /** Its points are so far apart that a wrong model leaves residuals as rough as noise. Only given noise counts then. */
  readonly isSparse?: boolean;
  /** Its full swing, where the points need not reach both ends of that. */
  readonly contrast?: number;
}

export const brief = (value: number, digits = 2): string => formatQuantity(value, 'none', digits);
export const percent = (share: number, digits = 2): string =>
  share < 10 ? `${brief(100 * share, digits)}%` : 'over 1000%';

/** A figure and the limit that it fails, with as many digits as tell them apart. */
export function apart(value: number, limit: number, show = brief, fewest = 2): [value: string, limit: string] {
  let digits = fewest;
  while (digits < 17 && show(value, digits) === show(limit, digits)) digits++;
  return [show(value, digits), show(limit, digits)];
}

/** `12%, and 10% is allowed` */
export const overLimit = (share: number, largest: number, of = ''): string =>
  `${apart(share, largest, percent).join(`${of}, and `)} is allowed`;

/** Names the check of a refusal, under both of the keys that programs read. */
export const failed = (check: string): { check: string; gate: string } => ({ check, gate: check });

/** The refusal may name its check as `check` or as `gate`. */
export function refused(
  refusal: Refusal | (Omit<Refusal, 'gate'> & { readonly check: string }),
  plot: Plot,
): Refusal & { status: 'refused'; plot: Plot } {
  const { near, ...rest } = refusal;
  const name = failed(refusal.check ?? (refusal as Refusal).gate);
  return { status: 'refused', ...rest, ...name, ...(Number.isFinite(near) && { near }), plot: { ...plot, marks: [] } };
}

/** There is enough to fit. `x` must be sorted. */
export function pointsCheck(x: readonly number[], y: readonly number[], fewest: number): CheckResult {
  const distinct = x.length === 0 ? 0 : steps(x).length + 1;
  if (distinct < fewest)
    return { ...failed('points'), reason: `${distinct} distinct points are too few: ${fewest} are needed` };
  if (spread(y) > 1e-12 * abs(y[0])) return undefined;
  return { ...failed('contrast'), reason: 'the signal is the same at every point' };
}

/** The fitted curve's variation over the data, in the signal's units. */
export function contrastOf<Name extends string>({ problem, curve }: Solution<Name>): number {
  return spread(problem.x.map(curve));
}

/** By how many standard deviations the fit beats a flat line, or any straight line if it has a free `slope`. */
export function significanceOf<Name extends string>(
  solution: Solution<Name>,
  { isCentred, isSparse }: Traits = {},
): number {
  const { x, y, noise, omitted = [], model, fixed = [] } = solution.problem;
  const weights = y.map((_, k) => (typeof noise === 'object' ? noise[k] : (noise ?? 1)) ** -2);
  for (const index of omitted) weights[index] = 0;
  const centred = (values: readonly number[]) => {
    const level = isCentred ? 0 : dot(weights, values) / sum(weights);
    return values.map((value, k) => sqrt(weights[k]) * (value - level));
  };
  const [across, along] = [centred(y), centred(x)];
  const hasSlope = model.parameters.some((name) => name === 'slope' && !fixed.includes(name));
  const plain = dot(across, across) - (hasSlope ? dot(across, along) ** 2 / dot(along, along) : 0);
  const variance = isSparse && noise !== undefined ? 1 : solution.variance * solution.correlationLength;
  return sqrt(max(0, plain - solution.chiSquared) / variance);
}

/** The signal stands out of the noise by more than a search through noise would find. */
export function contrastCheck(what: string, significance: number, needed = 7): CheckResult {
  if (significance >= needed) return undefined;
  const reason = `no ${what} stands out of the noise: the best is ${apart(significance || 0, needed).join('σ, and ')}σ is needed`;
  return { ...failed('contrast'), reason, remedy: 'more-shots' };
}

/** The root mean square of what the model misses, beyond the point-to-point noise, in the signal's units. */
export function misfitOf<Name extends string>(solution: Solution<Name>, { isSparse }: Traits = {}): number {
  const { weightedResiduals, variance, noise, degreesOfFreedom, problem } = solution;
  if (degreesOfFreedom < 4) return 0;
  const scatter = max(problem.noise === undefined ? 0 : 1, isSparse ? 0 : roughness(weightedResiduals));
  return noise * sqrt(max(0, 1 - (scatter ** 2 * (1 + 6 / sqrt(degreesOfFreedom))) / variance));
}

/** The misfit is a small share of the contrast. */
export function shapeCheck<Name extends string>(
  what: string,
  solution: Solution<Name>,
  largest = 0.1,
  traits: Traits = {},
): CheckResult {
  const misfit = misfitOf(solution, traits) / (traits.contrast ?? contrastOf(solution));
  if (misfit <= largest) return undefined;
  const reason = `the data is not ${what}: it departs from the model by ${overLimit(misfit, largest, ' of the contrast')}`;
  return { ...failed('shape'), reason };
}

/** The value lies inside the window, by twice its error. */
export function windowCheck(
  { label, unit }: Measurand,
  { value, error }: Estimate,
  [low, high]: readonly [number, number],
): CheckResult {
  if (value - 2 * error >= low && value + 2 * error <= high) return undefined;
  const window = `${formatQuantity(low, unit, 7)} to ${formatQuantity(high, unit, 7)}`;
  const remedy = value > (low + high) / 2 ? 'shift-up' : 'shift-down';
  return { ...failed('window'), reason: `${label} is not clearly inside the sweep, ${window}`, remedy, near: value };
}

export function periodsCheck(periods: number, fewest: number): CheckResult {
  if (periods >= fewest) return undefined;
  const reason = `only ${apart(periods, fewest).join(' of a period of oscillation is seen, and ')} is needed`;
  return { ...failed('periods'), reason, remedy: 'widen' };
}

/** The error is at most a share of `scale`, which is the value itself by default. */
export function errorCheck(
  { label }: Measurand,
  { value, error }: Estimate,
  largest: number,
  scale = abs(value),
): CheckResult {
  if (error <= largest * scale) return undefined;
  const reason = `${label} is uncertain by ${overLimit(error / scale, largest)}`;
  return { ...failed('error'), reason, remedy: 'more-shots', near: value };
}

/** The χ² by which the best optimum must beat a different one. */
const DECISIVE = 16;

/** No other optimum fits nearly as well with a different value. */
export function rivalCheck<Name extends string>(
  { label, unit }: Measurand,
  solution: Solution<Name>,
  wanted: (values: Parameters<Name>) => number,
): CheckResult {
  const { value, error } = solution.cautiousEstimate(wanted);
  const rival = solution.rivals.find(
    ({ values, excess }) => excess < DECISIVE * solution.correlationLength && abs(wanted(values) - value) > 4 * error,
  );
  if (!rival) return undefined;
  const both = `${formatQuantity(value, unit)} and ${formatQuantity(wanted(rival.values), unit)}`;
  return { ...failed('rival'), reason: `${label} is ambiguous: ${both} fit about equally well`, remedy: 'more-shots' };
}

/** A new value is no further from the present one than a calibration may move it at once. */
export function stepCheck({ label, unit }: Measurand, value: number, present: number, largest: number): CheckResult {
  if (abs(value - present) <= largest) return undefined;
  const [move, most] = apart(abs(value - present), largest, (size, digits) => formatQuantity(size, unit, digits), 4);
  const reason = `${label} would move by ${value < present ? '-' : ''}${move}, and ${most} is allowed`;
  return { ...failed('step'), reason, near: value };
}
