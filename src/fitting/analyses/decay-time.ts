// The 1/e time of a decay whose exponent is fitted too, be it that of a level or the envelope of fringes.
import type { Estimate } from '../../common/numbers.js';
import type { FitOptions } from '../fit.js';
import type { Solution } from '../solver/least-squares.js';
import type { Parameters } from '../solver/problem.js';
import { estimateAcross, type Refined, refit } from '../solver/robust.js';

/** `bend` lies between 0 and 1, so even a guess is right to about this. */
const LARGEST_BEND_ERROR = 0.5;
/** A fit that presses against an end of that range leaves about this share of the variance on the inner side. */
const INNER_VARIANCE = 0.3;
/** The χ² for each degree of freedom up to which a short scan's scatter may be its given noise alone. */
const SHOT_NOISE_VARIANCE = 2;

export const timeOf = ({ rate }: Parameters<'rate'>): number => 1 / rate;

/** The n of exp(−(t/T)ⁿ) that has the same slope at the 1/e time. */
export const exponentOf = ({ bend }: Parameters<'bend'>): number => 1 + bend;

/** The solution with its exponent free, if it has the points to spare. */
export function withFreeExponent<Name extends string>(solution: Solution<Name>): Solution<Name> {
  const { fixed = [], x, model } = solution.problem;
  const spare = new Set(x).size - model.parameters.length + fixed.length;
  return spare > 1 ? refit(solution, { fixed: fixed.filter((name) => name !== 'bend') }) : solution;
}

/** The error includes the exponent's freedom, which is never more than its range allows. */
export function decayTimeOf<Name extends string>(models: Refined<Name>, options: FitOptions = {}): Estimate {
  const { covariance, problem, values, variance, correlationLength } = models.solution;
  const [rate, bend] = ['rate', 'bend'].map((name) => problem.model.parameters.indexOf(name as Name));
  const wanted = timeOf as (values: Parameters<string>) => number;
  const { value, error } = estimateAcross(models, wanted, options);
  const ofBend = covariance[rate][bend] ** 2 / covariance[bend][bend] || 0;
  const isAtEnd = Number.isInteger(values['bend' as Name]);
  const inRange = (isAtEnd ? INNER_VARIANCE : 1) / (1 + covariance[bend][bend] / LARGEST_BEND_ERROR ** 2);
  // Interleaved points that scatter as their shots do cannot err together, so a run of residuals is chance.
  const isShotNoise = options.interleaved && problem.noise !== undefined && variance < SHOT_NOISE_VARIANCE;
  const ofChance = isShotNoise ? models.solution.cautiousEstimate(wanted).error ** 2 * (1 - 1 / correlationLength) : 0;
  return { value, error: Math.sqrt(error ** 2 - ofChance - (1 - inRange) * ofBend * value ** 4) };
}
