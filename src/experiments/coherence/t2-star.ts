import { clamp, linspace } from '../../common/numbers.js';
import { extent } from '../../common/statistics.js';
import { SUSPECTED_BEAT } from '../../fitting/analyses/beat.js';
import { BENT, fitRamsey } from '../../fitting/analyses/oscillation.js';
import { measure, rxy, x90 } from '../../operations/gates.js';
import { after, over } from '../../schedule/schedule.js';
import { defineExperiment, type Round, refuse } from '../experiment.js';
import { splittingOf } from '../qubit/ramsey.js';
import type { TargetValues } from '../target-values.js';
import { moreShots } from '../toolkit/adapt.js';
import { onGrid, resetsActively, withReset } from '../toolkit/reset.js';
import { signalOf } from '../toolkit/signal.js';
import {
  judgeLifetime,
  LIFETIME_ROUNDS,
  type Lifetime,
  type LifetimeOptions,
  type LifetimeReading,
  lifetimeOptions,
  planLifetime,
} from './lifetime.js';

/** The second pulse's phase advances by this much from point to point, which draws the fringe. */
const POINTS_PER_FRINGE = 5;
const [POINTS, MOST_POINTS] = [40, 240];
/** The envelope of two tones shows once they are in step again, so the sweep lasts this many beats. */
const BEATS = 1.3;
/** But it lasts no more than this many times what the decay asks for. */
const MOST_STRETCH = 3;
/** In seconds. A sweep this short shows a fringe if the qubit responds at all. */
const SHORT_SWEEP = 8e-6;
/** A sweep of more decay times than this spends most of its points on nothing. */
const MOST_DECAYS = 5;
/** A fringe whose envelope so many scans have not determined has none to speak of. */
const MOST_UNDETERMINED = 4;
/** A look for a revival takes this many times the shots, by the kind of reset. */
const REVIVAL_SHOTS = { active: 4, passive: 2 };

type Reading = LifetimeReading & {
  /** There is a fringe, and no time. */
  readonly isUndetermined?: boolean;
  /** The decay has the look of a beat's first node. */
  readonly mayBeBeat?: boolean;
};

function read({ readings, values }: Round<LifetimeOptions>): Reading {
  const { y, noises } = signalOf(readings.averaged(), readings.shots, values);
  // The phase runs from the middle of one pulse to the middle of the next.
  const x = readings.swept('delay').map((delay) => delay + values.number('xy_pulse_durations'));
  const fit = fitRamsey({ x, i: y }, { noise: noises, interleaved: true, largestError: Infinity });
  const span = extent(readings.swept('delay'))[1];
  // The fringe is drawn, so one that is missing has decayed between the points, and a longer sweep cannot help.
  if (fit.status === 'refused') return { ...fit, remedy: span > SHORT_SWEEP ? 'zoom' : undefined };
  const { plot, figures } = fit;
  const { t2Star, secondFrequency, frequency } = fit.values;
  const { exponent, decays, beatEvidence } = figures;
  if (t2Star)
    return {
      time: t2Star,
      exponent,
      plot,
      mayBeBeat: !secondFrequency && (exponent > BENT || beatEvidence > SUSPECTED_BEAT.fast),
    };
  const beats = secondFrequency ? Math.abs(secondFrequency.value - frequency.value) * span : Infinity;
  const isShort = decays < 1 || beats < 1;
  const remedy = decays > MOST_DECAYS ? 'zoom' : isShort ? 'widen' : undefined;
  return { reason: 'the decay of the fringe is not determined', remedy, plot, isUndetermined: true };
}

const dephasing: Lifetime = {
  variable: 't2_star',
  guess: (values) => (values.isMeasured('t2_echo') ? 0.7 * values.number('t2_echo') : 0.3 * values.number('t1')),
  delays: { rough: linspace(0, 2, POINTS), fine: linspace(0, 2, POINTS) },
  sensitivity: 1.5,
  roughShots: 360,
  advice: 'the qubit has more than two frequencies, so T2* is not defined; t2_echo still is',
  read,
};

/** With two tones, the sweep is dense enough to draw a fringe as fast as their splitting, which keeps both above zero. */
function followingBeat(delays: readonly number[], values: TargetValues): readonly number[] {
  const [span, splitting] = [extent(delays)[1], splittingOf(values)];
  if (splitting === 0) return delays;
  const longest = clamp(BEATS / splitting, span, MOST_STRETCH * span);
  const points = clamp(Math.ceil(POINTS_PER_FRINGE * splitting * longest), POINTS, MOST_POINTS);
  return linspace(0, longest, points).map(onGrid);
}

export const t2Star = defineExperiment({
  name: 't2-star',
  summary: 'The dephasing time of a Ramsey fringe',
  neighbours: 'apart',
  writes: ['t2_star'],
  mostRounds: LIFETIME_ROUNDS,
  options: lifetimeOptions,

  schedule(qubit, values, options, context) {
    const plan = planLifetime(dephasing, { values, options }, context, 4e-9);
    const delays = options.delays ? plan.delays : followingBeat(plan.delays, values);
    const period = (POINTS_PER_FRINGE * extent(delays)[1]) / (delays.length - 1);
    return {
      name: 't2-star',
      // The envelope of two tones takes more shots, which part of the added points gives.
      shots: options.shots ?? Math.ceil(plan.shots * Math.sqrt(plan.delays.length / delays.length)),
      sections: withReset({ ...context, values, options }, 2.2, {
        sweep: over({ delay: delays, phase: delays.map((delay) => (2 * Math.PI * delay) / period) }),
        body: [x90(qubit), after('delay', rxy(qubit, Math.PI / 2, 'phase')), measure(qubit)],
      }),
    };
  },

  analyse(readings, values, options, context) {
    const round = { readings, values, options };
    const [reading, earlier] = [read(round), context.earlier.map(read)];
    const plots = [reading.plot];
    if ([reading, ...earlier].filter(({ isUndetermined }) => isUndetermined).length >= MOST_UNDETERMINED) {
      return refuse('the fringe has no envelope that one time describes, so T2* is left out; t2_echo is defined', {
        plots,
      });
    }
    const looked = earlier.findIndex(({ mayBeBeat }) => mayBeBeat);
    if ('time' in reading && reading.mayBeBeat && looked < 0 && !options.delays) {
      const factor = REVIVAL_SHOTS[resetsActively({ ...context, values, options }) ? 'active' : 'passive'];
      const longer = { stage: 'fine', expected: 1.6 * reading.time.value } as const;
      const look = moreShots('the decay may be the start of a beat', round, factor, plots, longer);
      if (look.kind === 'rescan') return look;
    }
    // A scan that may have taken a beat for the decay is not pooled.
    return judgeLifetime(dephasing, round, context, context.earlier.slice(looked + 1));
  },
});
