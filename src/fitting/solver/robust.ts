// What real data needs beyond least squares: glitches left out, and effects that the plain model lacks.
import { type Estimate, range } from '../../common/numbers.js';
import { leastBy, median, robustDeviation } from '../../common/statistics.js';
import type { FitOptions } from '../fit.js';
import { leastSquares, type Solution, type Wanted } from './least-squares.js';
import type { Problem } from './problem.js';

const { abs, floor, max, min, sqrt } = Math;

/** In robust standard deviations. */
const OUTLIER = 4;
const MOST_OUTLIERS = 0.1;
/** With fewer degrees of freedom, the noise is too poorly known to call a point an outlier. */
const FEWEST_TO_JUDGE = 10;
/** The gain in χ² (3σ) at which an extra parameter is real. */
const SIGNIFICANT_GAIN = 9;

/** Whether a point must be kept however far it lies from the curve. */
export type Trust<Name extends string> = (solution: Solution<Name>, index: number) => boolean;

/** Points far from the curve and from their neighbours' residuals too: a run of misses is the model's fault. */
function outliers<Name extends string>(solution: Solution<Name>, isTrusted?: Trust<Name>): number[] {
  const { weightedResiduals: residuals, degreesOfFreedom, problem, leverages, variance } = solution;
  const scores = residuals.map((residual, k) => residual / sqrt(max(1 - leverages[k], 0.02)));
  const deviation = max(robustDeviation(scores.filter((score) => score !== 0)), problem.noise === undefined ? 0 : 1);
  if (!(solution.chiSquared > 0.25 * variance * degreesOfFreedom)) return [];
  const limit = (OUTLIER + 15 / degreesOfFreedom) * deviation;
  const suspects = range(scores.length).filter((k) => {
    if (!(abs(scores[k]) > limit) || isTrusted?.(solution, k)) return false;
    const first = max(0, min(k - 2, scores.length - 5));
    return abs(scores[k] - median(scores.slice(first, first + 5))) > max(0.75 * limit, abs(scores[k]) / 2);
  });
  // The worst pull the curve away from the others, which are judged again without them.
  const worst = suspects.reduce((most, k) => max(most, abs(scores[k])), 0);
  return suspects.filter((k) => abs(scores[k]) > worst / 2);
}

/** Solves again from a solution, with some of its problem changed. */
export function refit<Name extends string>(solution: Solution<Name>, changes: Partial<Problem<Name>>): Solution<Name> {
  return leastSquares({ ...solution.problem, starts: [solution.values], ...changes });
}

/** Least squares without isolated outliers, which `problem.omitted` of the solution lists. `x` must be sorted. */
export function robustLeastSquares<Name extends string>(
  problem: Problem<Name>,
  isTrusted?: Trust<Name>,
): Solution<Name> {
  let solution = leastSquares(problem);
  const allowed = (problem.omitted?.length ?? 0) + floor(MOST_OUTLIERS * problem.y.length);
  for (let round = 0; round < 5 && solution.degreesOfFreedom >= FEWEST_TO_JUDGE; round++) {
    const found = outliers(solution, isTrusted);
    const omitted = [...(solution.problem.omitted ?? []), ...found];
    if (found.length === 0 || omitted.length > allowed) break;
    solution = refit(solution, { omitted, starts: [solution.values, ...solution.rivals.map(({ values }) => values)] });
  }
  return solution;
}

/** The gain in χ² of a richer solution over a plainer one, discounted for correlated noise. */
export function gain<Name extends string>(plain: Solution<Name>, richer: Solution<Name>): number {
  return (plain.chiSquared - richer.chiSquared) / (richer.variance * richer.correlationLength);
}

/** The solution again with each of some fixed parameters set free in turn, where the data has room for that. */
export function alternatives<Name extends string>(solution: Solution<Name>, extras: readonly Name[]): Solution<Name>[] {
  const { fixed = [], x, model } = solution.problem;
  const spare = min(solution.degreesOfFreedom, new Set(x).size - model.parameters.length + fixed.length);
  if (spare < 4) return [];
  return extras
    .filter((extra) => fixed.includes(extra))
    .map((extra) => refit(solution, { fixed: fixed.filter((name) => name !== extra), mostIterations: 12 }));
}

export interface Refined<Name extends string> {
  readonly solution: Solution<Name>;
  /** The solution with each parameter that stayed fixed set free. */
  readonly others: readonly Solution<Name>[];
}

/** Frees, one at a time, those of the fixed parameters that the data clearly asks for. */
export function refine<Name extends string>(solution: Solution<Name>, extras: readonly Name[]): Refined<Name> {
  const others = alternatives(solution, extras);
  const best = leastBy(others, ({ chiSquared }) => chiSquared);
  if (!best || !(gain(solution, best) > SIGNIFICANT_GAIN)) return { solution, others };
  return refine(robustLeastSquares({ ...best.problem, starts: [best.values], mostIterations: undefined }), extras);
}

/**
 * A cautious estimate whose error also holds the disagreement with other plausible models. Each counts by the share
 * of its gain that noise would not explain, so a model that the data does not favour adds nothing.
 */
export function estimateAcross<Name extends string>(
  { solution, others }: Refined<Name>,
  wanted: Wanted<Name>,
  { interleaved }: FitOptions = {},
): Estimate {
  const { value, error } = solution.cautiousEstimate(wanted);
  const best = leastBy(others, ({ chiSquared }) => chiSquared);
  const plausible = others.filter((other) => !(gain(other, best) > SIGNIFICANT_GAIN));
  const shifts = plausible.map((other) => {
    const shift = (typeof wanted === 'string' ? other.values[wanted] : wanted(other.values)) - value;
    const evidence = gain(solution, other);
    return evidence > (interleaved ? SIGNIFICANT_GAIN : 2) ? shift ** 2 * (1 - 2 / evidence) : 0;
  });
  return { value, error: sqrt(error ** 2 + max(0, ...shifts)) };
}
