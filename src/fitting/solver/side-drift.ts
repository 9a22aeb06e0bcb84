import type { Estimate } from '../../common/numbers.js';
import { leastSquares, type Solution, type Wanted } from './least-squares.js';
import { refit } from './robust.js';

/** In standard deviations. */
const CLEAR_DRIFT = 3;

/**
 * A drift along the signal's axis can pass for part of a decay, or move the bottom of a valley, and leave no trace.
 * Its part across that axis does show, and the two are alike in size. This widens an error by what it would do.
 */
export function allowForSideDrift<Name extends string>(
  estimate: Estimate,
  solution: Solution<Name>,
  wanted: Wanted<Name>,
  across: readonly number[] | undefined,
): Estimate {
  if (!across || solution.degreesOfFreedom < 6) return estimate;
  const { x, y, omitted } = solution.problem;
  const fitted = x.map(solution.curve);
  const drift = leastSquares({
    x,
    y: across,
    omitted,
    model: {
      parameters: ['level', 'slope', 'leak'],
      curve:
        ({ level, slope, leak }) =>
        (at, k) =>
          level + slope * at + leak * fitted[k],
      gradient: () => (at, k) => [1, at, fitted[k]],
    },
    starts: [{ level: across[0], slope: 0, leak: 0 }],
  }).cautiousEstimate('slope');
  if (!(Math.abs(drift.value) > CLEAR_DRIFT * drift.error)) return estimate;
  const moved = refit(solution, { y: y.map((value, k) => value + drift.value * (x[k] - x[0])) });
  return { value: estimate.value, error: Math.hypot(estimate.error, moved.estimate(wanted).value - estimate.value) };
}
