// Holds active reset against waiting. Until it has passed with the present readout, every experiment waits.
import { z } from 'zod';
import { InputError } from '../../common/errors.js';
import { clamp, distance, type Estimate, mean, range } from '../../common/numbers.js';
import type { Readings } from '../../datasets/readings.js';
import { angleBetween, centreOf, project } from '../../datasets/signal.js';
import { percent } from '../../fitting/checks.js';
import { measure, rxy, x90 } from '../../operations/gates.js';
import { idle } from '../../operations/pulses.js';
import type { Plot } from '../../plots/plot.js';
import { over, type Section } from '../../schedule/schedule.js';
import { accept, defineExperiment, rescan, type Verdict } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { shotsOption } from '../toolkit/adapt.js';
import { knownSeparation, varianceAlong } from '../toolkit/clouds.js';
import { type Feedback, feedbackRounds, onGrid, passiveWait, planFeedback, ringDown } from '../toolkit/reset.js';

/**
 * What the reset may leave, as shares of the signal after waiting. `memory` of the earlier state and a population of
 * level 2 each bias a lifetime by about half their size. What is `left` in 1 whatever came before only costs shots.
 */
const LIMITS = { memory: 0.07, level2: 0.05, left: 0.25 };
const NAMES = ['level2', 'memory', 'left'] as const;
const FAULTS = { memory: 'of the earlier state', level2: 'in level 2', left: 'more in state 1 than waiting does' };
/** Photons are sought after this share of the wait, where they are dozens of times more, and compared with a long wait. */
const SETTLES = [2 / 3, 2];
/** So they may change a fringe this much there. */
const MOST_DEPHASING = 0.15;
/** Long enough for the photons to act, and short against any T2*. */
const LONGEST_FRINGE = 1.5e-6;
/** A weaker fringe has been wiped out after both waits. */
const LEAST_FRINGE = 0.3;
const MOST_DOUBLINGS = 3;
/** In units of T1. Before an active reset, level 2 gets the time to empty that it has in a lifetime's scan. */
const WAITS = { active: 1, passive: 2.5 };
const SHOTS = [400, 4000] as const;
const LONGEST_SECONDS = 6;
const TURNS = range(4).map((quarter) => (quarter * Math.PI) / 2);

const options = z.object({
  /** The wait after each round of feedback; by default what the resonator's linewidth asks for. */
  settle: z.number().min(1e-7).max(1e-3).optional(),
  shots: shotsOption,
});

type Options = z.output<typeof options>;
type Figures = Record<keyof typeof LIMITS, Estimate>;

const planOf = (values: TargetValues, { settle }: Options) => planFeedback(values, onGrid(settle ?? ringDown(values)));

const mostShots = (values: TargetValues): number =>
  Math.floor(Math.min(SHOTS[1], LONGEST_SECONDS / passiveWait(values, 4 * WAITS.active + 2 * WAITS.passive)));

/** Reads the qubit with and without a π pulse, and undoes that. */
function flipped(values: TargetValues) {
  const flip = rxy(values.target, 'pi * flip');
  return [flip, measure(values.target, { binMode: 'append' }), idle(ringDown(values)), flip];
}

function activeSections(values: TargetValues, feedback: Feedback): Section[] {
  const qubit = values.target;
  const { overlay, body: reset } = feedbackRounds(values, feedback);
  const settle = idle(feedback.settle);
  const earlier = measure(qubit, { channel: null });
  const fringe = [
    x90(qubit),
    idle(onGrid(Math.min(feedback.settle / 3, LONGEST_FRINGE))),
    rxy(qubit, Math.PI / 2, 'phase'),
  ];
  const waits = SETTLES.map((share) => onGrid(share * feedback.settle));
  return [
    {
      name: 'photons',
      sweep: over({ repeat: range(3) }, { phase: TURNS }, { wait: waits }),
      overlay,
      body: [settle, ...reset, earlier, idle('wait'), ...fringe, measure(qubit, { binMode: 'append' })],
    },
    {
      name: 'active',
      sweep: over({ prepared_state: [0, 1] }, { flip: [0, 1] }),
      overlay,
      body: [
        idle(passiveWait(values, WAITS.active)),
        rxy(qubit, 'pi * prepared_state'),
        earlier,
        settle,
        ...reset,
        ...flipped(values),
      ],
    },
  ];
}

/** A section's means along the line from 0 to 1 after waiting and across it, in units of that line's length. */
function signalsOf(readings: Readings, section: string) {
  const [zero, one] = readings.bins({ section: 'passive' }).map(centreOf);
  const [axis, scale] = [angleBetween(zero, one), distance(zero, one)];
  const [along, across] = [axis, axis + Math.PI / 2].map((angle) =>
    project(readings.averaged({ section }), angle).map((part) => part / scale),
  );
  const variance = mean(readings.bins({ section }).map((cloud) => varianceAlong(cloud, axis)));
  return { along, across, noise: Math.sqrt(variance / readings.shots) / scale };
}

/** The difference that a π pulse makes is blind to level 2, and the mean with and without it sees nothing else. */
function populationFigures(readings: Readings): Figures {
  const [active, passive] = [signalsOf(readings, 'active'), signalsOf(readings, 'passive')];
  const [after0, after1] = [0, 2].map((point) => active.along[point + 1] - active.along[point]);
  const shifts = (['along', 'across'] as const).map((part) => mean(active[part]) - mean(passive[part]));
  const shiftError = Math.hypot(active.noise / 2, passive.noise / Math.SQRT2);
  return {
    memory: { value: after0 - after1, error: 2 * active.noise },
    level2: { value: Math.sqrt(Math.max(0, Math.hypot(...shifts) ** 2 - shiftError ** 2)), error: shiftError },
    left: { value: (1 - (after0 + after1) / 2) / 2, error: shiftError },
  };
}

/** How far the fringe after the short wait is from that after the long one, in size and phase together. */
function dephasingOf(readings: Readings): Estimate & { readonly fringe: number; readonly plot: Plot } {
  const section = { section: 'photons' };
  const { along, noise } = signalsOf(readings, 'photons');
  const [phases, waits] = [readings.swept('phase', section), readings.swept('wait', section)];
  const curves = readings
    .axis('wait', section)
    .map((wait) =>
      readings
        .axis('phase', section)
        .map((phase) => mean(along.filter((_, k) => waits[k] === wait && phases[k] === phase))),
    );
  const [short, long] = curves.map((y) => ({ real: y[0] - y[2], imag: y[1] - y[3] }));
  const series = curves.map((y, index) => ({
    name: index ? 'long wait' : 'short wait',
    style: 'points' as const,
    x: TURNS,
    y: y.map((part) => part - mean(along)),
  }));
  return {
    value: distance(short, long),
    error: (2 * noise) / Math.sqrt(readings.axis('repeat', section).length),
    fringe: Math.hypot(long.real, long.imag),
    plot: {
      title: 'Fringe after a readout',
      x: { label: 'Phase', unit: 'rad' },
      y: { label: 'Signal', unit: 'none' },
      series,
    },
  };
}

/** A count is exact. It has an error all the same, since that marks a value as measured and not stale. */
function finding({ rounds, settle }: Omit<Feedback, 'threshold'>, evidence: Parameters<typeof accept>[1]): Verdict {
  return accept({ active_reset_rounds: { value: rounds, error: 0 }, active_reset_delays: { value: settle } }, evidence);
}

export const resetCheck = defineExperiment({
  name: 'reset-check',
  summary: 'Whether active reset does as well as waiting, and how long the resonator needs after it',
  writes: ['active_reset_rounds', 'active_reset_delays'],
  needs: ['feedback'],
  mostRounds: MOST_DOUBLINGS + 3,
  options,

  schedule(_qubit, values, options) {
    const separation = knownSeparation(values);
    if (separation === undefined) throw new InputError('it needs a fresh discriminator; run iq-distribution first');
    const feedback = planOf(values, options);
    const passive = {
      name: 'passive',
      sweep: over({ flip: [0, 1] }),
      body: [idle(passiveWait(values, WAITS.passive)), ...flipped(values)],
    };
    if (!feedback) return { name: 'reset-check', shots: 1, sections: [passive] };
    const needed = ((6 * Math.hypot(1 / separation, 0.15)) / LIMITS.memory) ** 2;
    return {
      name: 'reset-check',
      shots: options.shots ?? Math.ceil(clamp(Math.min(needed, mostShots(values)), ...SHOTS)),
      sections: [...activeSections(values, feedback), passive],
    };
  },

  analyse(readings, values, options, { earlier }) {
    const feedback = planOf(values, options);
    const waiting = { rounds: 0, settle: feedback?.settle ?? ringDown(values) };
    if (!feedback || readings.sections.length === 1) return finding(waiting, {});
    const figures = populationFigures(readings);
    const { plot, fringe, ...dephasing } = dephasingOf(readings);
    const named = Object.entries({ ...figures, dephasing });
    const evidence = {
      plots: [plot],
      metrics: Object.fromEntries(named.map(([name, { value }]) => [name, value || 0])),
    };
    const beyond = (sigmas: number) =>
      NAMES.find((name) => !(figures[name].value - sigmas * figures[name].error <= LIMITS[name]));

    // Photons also spoil the reset's own π pulse, so they are dealt with first. No wait mends level 2.
    const hasPhotons = dephasing.value > Math.max(MOST_DEPHASING, 3.5 * dephasing.error) || fringe < LEAST_FRINGE;
    if (hasPhotons) {
      const longer = { settle: 2 * feedback.settle };
      const mayHelp =
        beyond(2) !== 'level2' && longer.settle <= 2 ** MOST_DOUBLINGS * ringDown(values) && planOf(values, longer);
      const reason = `photons that a readout leaves change a fringe by ${percent(Math.max(dephasing.value, 1 - fringe))}`;
      return mayHelp ? rescan<Options>(reason, longer, evidence) : finding(waiting, evidence);
    }
    const doubt = beyond(0) ?? NAMES.find((name) => figures[name].error > LIMITS[name] / 2.5);
    const shots = Math.min(4 * readings.shots, mostShots(values));
    const wasRepeated = earlier.some((round) => round.options.shots !== options.shots);
    if (doubt && !beyond(2) && !wasRepeated && shots > 1.5 * readings.shots) {
      const { value, error } = figures[doubt];
      return rescan<Options>(
        `the reset leaves ${percent(value)} ± ${percent(error)} ${FAULTS[doubt]}`,
        { shots },
        evidence,
      );
    }
    return finding(beyond(0) ? waiting : feedback, evidence);
  },
});
