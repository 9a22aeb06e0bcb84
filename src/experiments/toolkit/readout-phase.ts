// The readout's phase may walk from job to job. Fits find their own axis, but an active reset decides by a fixed
// threshold, and stops working once the clouds have turned across it.
import { type Complex, clamp, distance, linspace, mean, wrapAngle } from '../../common/numbers.js';
import { leastBy } from '../../common/statistics.js';
import { angleBetween, pointsOf, project } from '../../datasets/signal.js';
import { type Context, type Experiment, type Round, refuse, rescan } from '../experiment.js';
import { chanceBelow, feedbackFor } from './reset.js';
import { cloudCentres } from './signal.js';

/** What a reset may leave: of the earlier state, which biases a decay, and in state 1, which only weakens it. */
const [MOST_MEMORY, MOST_LEFT] = [0.025, 0.35];
/** A turn must explain the data better by this much, squared, and by several times their noise. */
const LEAST_GAIN = 0.1 ** 2;
/** These scans are about half excited, which settles the turn where the clouds have slid along their own axis. */
const PULL_TO_HALF = 0.1;
const TURNS = linspace(-Math.PI, Math.PI, 121);
const MOST_POINTS = 64;
/** A phase that outruns this many corrections cannot be followed. */
const MOST_CORRECTIONS = 2;

type Options = Record<string, unknown>;

/** The axis that a round's reset should have used, if the one that it did use has failed it. */
function findBetterRotation(round: Round<Options>, { capabilities }: Context<Options>): number | undefined {
  const { readings, values } = round;
  const [feedback, centres] = [feedbackFor({ ...round, capabilities }), cloudCentres(values)];
  if (!feedback || !centres) return undefined;
  const [zero, one] = centres;
  const [axis, length] = [angleBetween(zero, one), distance(zero, one)];
  const all = readings.sections.flatMap((_, section): Complex[] => {
    const { i, q } = readings.averaged({ section });
    return i.map((real, k) => ({ real, imag: q[k] }));
  });
  const points = pointsOf(all.filter((_, k) => k % Math.ceil(all.length / MOST_POINTS) === 0));
  const [start, side] = [axis, axis + Math.PI / 2].map((angle) => project(pointsOf([zero]), angle)[0]);
  /** How far the data are from the line between the clouds, were that turned about the origin. */
  const misfit = (turn: number): number => {
    const along = project(points, axis + turn).map((part) => (part - start) / length);
    const across = project(points, axis + turn + Math.PI / 2).map((part) => (part - side) / length);
    const squares = along.map((part, k) => (part - clamp(part, 0, 1)) ** 2 + across[k] ** 2);
    return mean(squares) + PULL_TO_HALF * (mean(along) - 0.5) ** 2;
  };
  const [used, found] = [wrapAngle(values.number('acquisition_rotations') - axis), leastBy(TURNS, misfit)];
  const noise = values.number('readout_noises') / length / Math.sqrt(readings.shots);
  if (misfit(used) - misfit(found) < LEAST_GAIN + (3 * noise) ** 2 / points.i.length) return undefined;
  const [falseOne, trueOne] = project(pointsOf(centres), axis + used - found).map((place) =>
    chanceBelow((place - feedback.threshold) / values.number('readout_noises')),
  );
  const memory = Math.abs(1 - trueOne - falseOne) ** feedback.rounds;
  const hasFailed = memory > MOST_MEMORY || falseOne > MOST_LEFT * (falseOne + trueOne);
  return hasFailed ? wrapAngle(axis + found) : undefined;
}

const rotations = new WeakMap<Round<Options>['readings'], number | undefined>();

function betterRotation(round: Round<Options>, context: Context<Options>): number | undefined {
  if (!rotations.has(round.readings)) rotations.set(round.readings, findBetterRotation(round, context));
  return rotations.get(round.readings);
}

/** The same experiment, which repeats a scan whose reset has failed, and never learns of that scan. */
export function followingReadoutPhase(experiment: Experiment): Experiment {
  const withoutFailed = (context: Context<Options>): Context<Options> => ({
    ...context,
    earlier: context.earlier.filter((round) => betterRotation(round, context) === undefined),
  });
  return {
    ...experiment,
    mostRounds: experiment.mostRounds + MOST_CORRECTIONS + 1,
    schedule: (target, values, options, context) =>
      experiment.schedule(target, values, options, withoutFailed(context)),
    analyse(readings, values, options, context) {
      const [rotation, sound] = [betterRotation({ readings, values, options }, context), withoutFailed(context)];
      if (rotation === undefined) {
        const verdict = experiment.analyse(readings, values, options, sound);
        const isLast = verdict.kind === 'rescan' && sound.earlier.length + 1 >= experiment.mostRounds;
        return isLast ? refuse(`${verdict.reason} (after ${experiment.mostRounds} scans)`, verdict) : verdict;
      }
      const reason = "the readout's phase has turned, which spoils active reset";
      return context.earlier.length - sound.earlier.length < MOST_CORRECTIONS
        ? rescan(reason, {}, { overlay: { acquisition_rotations: rotation } })
        : rescan(reason, { reset: 'passive', shots: undefined });
    },
  };
}
