// The phase of a readout line can wander after active reset was verified, and takes the clouds across its threshold.
import { type Complex, clamp, distance, mean, range } from '../../common/numbers.js';
import { leastBy } from '../../common/statistics.js';
import type { IqPoints, Readings } from '../../datasets/readings.js';
import { angleBetween, pointsOf, project } from '../../datasets/signal.js';
import { chanceBelow, feedbackFor, type ResetRequest } from './reset.js';

const ANGLES = range(361).map((degrees) => ((degrees - 180) * Math.PI) / 180);
/** In units of one shot's noise. The stored centres are no better known than this. */
const SLACK = 0.2;
/** What a reset may leave: of the earlier state, which biases a decay, and in state 1, which only weakens it. */
const [MOST_MEMORY, MOST_LEFT] = [0.025, 0.35];

/** The smallest turn about the origin that puts averaged readings on the line from state 0 to state 1. */
function turnOf(points: IqPoints, [zero, one]: readonly Complex[], noise: number): number {
  const [axis, length] = [angleBetween(zero, one), distance(zero, one)];
  const [start, side] = [axis, axis + Math.PI / 2].map((angle) => project(pointsOf([zero]), angle)[0]);
  const misses = ANGLES.map((turn) => {
    const [along, across] = [axis, axis + Math.PI / 2].map((angle) => project(points, angle + turn));
    return mean(along.map((part, k) => (part - clamp(part, start, start + length)) ** 2 + (across[k] - side) ** 2));
  });
  const allowed = Math.min(...misses) + (SLACK * noise) ** 2;
  return leastBy(
    ANGLES.filter((_, index) => misses[index] <= allowed),
    Math.abs,
  );
}

/** Why a scan's active reset cannot have worked, judged by where its own averaged readings lie. */
export function faultOfReset(request: ResetRequest & { readonly readings: Readings }): string | undefined {
  const feedback = feedbackFor(request);
  if (!feedback) return undefined;
  const { values, readings } = request;
  const [centres, noise] = [values.get('ref_pts') as Complex[], values.number('readout_noises')];
  const turn = turnOf(readings.averaged(), centres, noise);
  const [falseOne, trueOne] = project(pointsOf(centres), values.number('acquisition_rotations') - turn).map((centre) =>
    chanceBelow((centre - feedback.threshold) / noise),
  );
  const memory = Math.abs(1 - trueOne - falseOne) ** feedback.rounds;
  if (!(memory > MOST_MEMORY || falseOne > MOST_LEFT * (falseOne + trueOne))) return undefined;
  return `the readout has turned by ${Math.round((turn * 180) / Math.PI)}°, which spoils active reset; run iq-distribution`;
}
