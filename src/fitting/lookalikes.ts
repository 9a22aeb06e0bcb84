// What can pass for a signal, and what can pass for noise. A fit's own χ² tells neither.
import { mean, range, sum } from '../common/numbers.js';
import { dot, median, roughness, spread } from '../common/statistics.js';
import { brief, type CheckResult, contrastOf, failed } from './checks.js';
import type { FitOptions, Refusal } from './fit.js';
import type { Solution } from './solver/least-squares.js';

const { LN2, PI, cos, floor, log, max, min, sin, sqrt } = Math;

/** With fewer points, neither noise nor drift can be told by its looks. */
const FEWEST_POINTS = 15;
const FEWEST_CORE_POINTS = 10;
const MOST_TONES = 48;
/** In times the noise: more shots make nothing new of a signal this large. */
export const STRONG = 15;

/** The white noise under a signal of any shape: what is quiet between neighbours, or at most frequencies. */
export function noiseFloor(values: readonly number[]): number {
  const count = values.length;
  const taper = range(count).map((k) => sin((PI * (k + 0.5)) / count) ** 2);
  const tones = min(MOST_TONES, floor(count / 2));
  const powers = range(tones).map((tone) => {
    const turn = (PI * (tone + 0.5)) / tones;
    let [real, imag] = [0, 0];
    for (let k = 0; k < count; k++) {
      real += taper[k] * values[k] * cos(turn * k);
      imag += taper[k] * values[k] * sin(turn * k);
    }
    return real * real + imag * imag;
  });
  return min(roughness(values), sqrt(median(powers) / LN2 / dot(taper, taper)));
}

/** The values at the points that a solution was fitted to. */
const kept = ({ problem }: Solution<string>, values: readonly number[]): number[] =>
  values.filter((_, k) => !problem.omitted?.includes(k));

/** How many times the noise the residuals are, if that is more than chance makes of white noise. */
function excessOf(solution: Solution<string>): number | undefined {
  const residuals = kept(solution, solution.weightedResiduals);
  if (residuals.length < FEWEST_POINTS) return undefined;
  const noise = max(noiseFloor(residuals), solution.problem.noise === undefined ? 0 : 1);
  // The median is not moved by glitches, nor by noise that grows along the sweep.
  const excess = max(median(residuals.map(Math.abs)) / 0.67, sqrt(solution.variance) / 2) / noise;
  return excess > 1.7 + 30 / residuals.length ? min(excess, 1e6) : undefined;
}

/** A refusal that blames noise stands only if the residuals are noise. More shots would show a misfit more clearly. */
export function shapeIfNotNoise(what: string, solution: Solution<string>, failure: Refusal): Refusal {
  const excess = (failure.check === 'contrast' || failure.remedy === 'more-shots') && excessOf(solution);
  if (!excess) return failure;
  const reason = `the signal is strong, but it is no ${what}: it departs from the best fit by ${brief(excess)} times the scatter of its points`;
  return { ...failed('shape'), reason };
}

/** The variance of a random walk's step, over that of the white noise on it. */
const WALK_SHARES = [0, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 1000];

/** −2 log likelihood of values as white noise on a random walk, with both sizes at their best (a Kalman filter). */
function walkDeviance(values: readonly number[]): number {
  const deviances = WALK_SHARES.map((share) => {
    let [level, doubt, squares, logs] = [values[0], 1, 0, 0];
    for (let k = 1; k < values.length; k++) {
      const variance = doubt + share + 1;
      const surprise = values[k] - level;
      squares += (surprise * surprise) / variance;
      logs += log(variance);
      doubt = 1 - 1 / variance;
      level += doubt * surprise;
    }
    return (values.length - 1) * log(squares + Number.MIN_VALUE) + logs;
  });
  return min(...deviances);
}

/** The least sums of squares that curves leave: as two levels, as a straight line, and as a line that jumps. All jump at one place. */
function stepMisses(
  x: readonly number[],
  curves: readonly number[][],
): { levels: number; line: number; jumping: number } {
  const count = x.length;
  const centred = (values: readonly number[]) => {
    const middle = mean(values);
    return values.map((value) => value - middle);
  };
  const u = centred(x);
  const uu = dot(u, u);
  const parts = curves.map(centred).map((v) => ({ v, uv: dot(u, v), before: 0 }));
  const whole = sum(parts.map(({ v }) => dot(v, v)));
  const line = whole - sum(parts.map(({ uv }) => (uv * uv) / uu));
  let [levels, jumping, before] = [whole, line, 0];
  for (let k = 0; k < count - 1; k++) {
    before += u[k];
    for (const part of parts) part.before += part.v[k];
    const norm = ((k + 1) * (count - k - 1)) / count;
    levels = min(levels, whole - sum(parts.map((part) => part.before ** 2)) / norm);
    const gain =
      sum(parts.map((part) => (part.before - (before * part.uv) / uu) ** 2)) / (norm - (before * before) / uu);
    if (line - gain < jumping) jumping = line - gain;
  }
  return { levels, line, jumping };
}

/**
 * The gains in χ² by which a fit must beat a walk and a jump. The more freely a model can place its features, the
 * better it follows a walk. Each is about what one simulated walk in a thousand reaches.
 */
const NEEDED = {
  curve: { walk: 29, step: 6 },
  /** A decay, or a Purcell pair: its own checks already stop nearly every walk. */
  rigid: { walk: 18, step: 6 },
  line: { walk: 32, step: 16 },
  /** The long, quiet baseline around it is no walk. */
  'lone line': { walk: -Infinity, step: 16 },
};
/** A curve with only so many free parameters needs less: a straight line has two, and a Rabi cosine three. */
const WALK_BY_PARAMETERS: Readonly<Record<number, number>> = { 2: 13, 3: 22, 4: 26 };
const CLEAR_JUMP = 25;

export interface Rivalry {
  /** How many curves the solution holds one after another, as I and Q. */
  readonly parts?: number;
  /** Other forms of the data in which a baseline may show, such as that without a smooth background. */
  readonly versions?: readonly (readonly number[])[];
  readonly form?: keyof typeof NEEDED;
}

/** The fit explains the data better than a baseline would that wanders, or that jumps once. */
export function baselineCheck(
  what: string,
  solution: Solution<string>,
  { parts = 1, versions = [], form = 'curve' }: Rivalry = {},
): CheckResult {
  const { x, y, omitted = [], model, fixed = [] } = solution.problem;
  const count = x.length / parts;
  const rows = range(count).filter((k) => range(parts).every((part) => !omitted.includes(k + part * count)));
  // A line's core alone may be all that was fitted.
  if (rows.length < (form.endsWith('line') ? FEWEST_CORE_POINTS : FEWEST_POINTS)) return undefined;
  const split = (values: readonly number[]) => range(parts).map((part) => rows.map((k) => values[k + part * count]));
  const residuals = split(solution.residuals);
  const bare = [y, ...versions].map(split);
  const overWalk = min(...bare.map((curves) => sum(curves.map(walkDeviance)))) - sum(residuals.map(walkDeviance));
  const [axis] = split(x);
  const gainOver = (worse: number, better: number) =>
    parts * rows.length * log(max(worse, 0) / max(better, Number.MIN_VALUE));
  const ownMiss = sum(residuals.map((own) => dot(own, own)));
  // Some jump improves any straight line a little, and a signal may be one.
  const stepMiss = bare
    .map((curves) => stepMisses(axis, curves))
    .map(({ levels, line, jumping }) => (gainOver(line, jumping) > CLEAR_JUMP ? jumping : levels));
  const overStep = gainOver(min(...stepMiss), ownMiss);
  const isStep = overStep < NEEDED[form].step;
  const free = model.parameters.filter((name) => !fixed.includes(name)).length;
  const walk = (form === 'curve' && WALK_BY_PARAMETERS[free]) || NEEDED[form].walk;
  if (!isStep && !(rows.length >= FEWEST_POINTS && overWalk < walk)) return undefined;
  const reason = `a baseline that ${isStep ? 'jumps once' : 'wanders'} explains the data about as well as any ${what}`;
  const isWeak = contrastOf(solution) < STRONG * solution.noise && !excessOf(solution);
  return isWeak ? { ...failed('contrast'), reason, remedy: 'more-shots' } : { ...failed('shape'), reason };
}

/** In standard errors of the correlation between neighbours. White noise shows as much once in 500 fits. */
const CLEAR_PATTERN = 2.7;
/** In times the noise. Noise alone spans under half of this. */
const PLAIN_SWING = 12;

/** How many times the white noise the data spans, if it is plain to see and the fit leaves a pattern in it. */
function misfittedSwing(solution: Solution<string>): number | undefined {
  const residuals = kept(solution, solution.residuals);
  if (residuals.length < FEWEST_POINTS) return undefined;
  const correlation = dot(residuals.slice(1), residuals) / dot(residuals, residuals);
  const swing = spread(kept(solution, solution.problem.y)) / noiseFloor(residuals);
  return correlation * sqrt(residuals.length) > CLEAR_PATTERN && swing > PLAIN_SWING ? min(swing, 1e6) : undefined;
}

/**
 * The last word on a fit, given the verdict of its own checks. A misfit is not blamed on noise, and a baseline does not
 * pass for a signal. Interleaved points have none that moves.
 */
export function lookalikeCheck(
  what: string,
  solution: Solution<string>,
  failure: CheckResult,
  { interleaved }: FitOptions = {},
  form: Rivalry['form'] = 'curve',
): CheckResult {
  if (interleaved) return failure && shapeIfNotNoise(what, solution, failure);
  const swing = contrastOf(solution) / solution.noise;
  if (failure?.check === 'contrast' && swing > STRONG) {
    const reason = `the signal moves by ${brief(swing)} times the scatter of its points, but too little of that is a ${what}`;
    return { ...failed('shape'), reason, remedy: 'widen' };
  }
  const refusal = failure ? shapeIfNotNoise(what, solution, failure) : baselineCheck(what, solution, { form });
  const misfitted = refusal?.remedy === 'more-shots' && misfittedSwing(solution);
  if (!misfitted) return refusal;
  const reason = `the signal moves by ${brief(misfitted)} times the scatter of its points, but it is no ${what}: the best fit misses whole runs of them`;
  return { ...failed('shape'), reason };
}

/** Successive shots of one state are independent. Beyond chance, they may be correlated by this much. */
const LARGEST_CORRELATION = 0.3;
/** The gain in χ² by which two states must beat a walk. */
const SHOT_WALK = 12;

/**
 * Where all shots of one state come before those of the other, a baseline that moves parts them too. `values` are
 * the shots along the line between the states, in the order in which they were taken.
 */
export function shotOrderCheck(states: readonly number[], values: readonly number[]): CheckResult {
  const changes = states.filter((state, k) => k > 0 && state !== states[k - 1]).length;
  if (changes !== 1) return undefined;
  const centres = new Map([...new Set(states)].map((own) => [own, mean(values.filter((_, k) => states[k] === own))]));
  const residuals = values.map((value, k) => value - (centres.get(states[k]) ?? 0));
  const correlation = dot(residuals.slice(1), residuals) / dot(residuals, residuals);
  const isApart = spread([...centres.values()]) > STRONG * sqrt(dot(residuals, residuals) / values.length);
  const isCorrelated = correlation > LARGEST_CORRELATION + 1 / sqrt(values.length);
  if (isApart || !(isCorrelated || walkDeviance(values) - walkDeviance(residuals) < SHOT_WALK)) return undefined;
  const reason =
    'a baseline that moves from shot to shot could part the states as well: alternate them, or take out the drift';
  return { ...failed('shape'), reason };
}
