// The quadratures come from detuning the drive, not from its phase, so the sign of the correction is measured.
import { z } from 'zod';
import { clamp, type Estimate } from '../../common/numbers.js';
import { formatQuantity } from '../../common/units.js';
import { fitLadder, type LadderFit, ladderSeries, ladderSteps, phasorsOf } from '../../fitting/phase-estimation.js';
import { measure, x90 } from '../../operations/gates.js';
import type { Plot } from '../../plots/plot.js';
import { after, over, type Section } from '../../schedule/schedule.js';
import { accept, defineExperiment, type Round, rescan } from '../experiment.js';
import { moreShots, pooled, retryLadder, shotFactor, shotsOption, tooUncertain } from '../toolkit/adapt.js';
import { DRIVE_AND_READOUT } from '../toolkit/dependencies.js';
import { resetOption, resetsActively, withReset } from '../toolkit/reset.js';
import { shotsForNoise, signalOf } from '../toolkit/signal.js';

/** How far from the drive the qubit is looked for. */
const REACH = 15e6;
/** Farther than this, the pulses themselves are off resonance, so the scan is repeated. */
const LARGEST_CORRECTION = 4e6;
const DEFAULT_ERROR = 3e3;

const options = z.object({
  /** The drive frequency; the present value by default. */
  centre: z.number().positive().optional(),
  longestDelay: z.number().min(4e-7).max(1e-2).optional(),
  shots: shotsOption,
  reset: resetOption,
});

type Options = z.output<typeof options>;

/** `steps` run from the middle of one pulse to the middle of the next. */
function planOf({ values, options }: Omit<Round<Options>, 'readings'>): {
  centre: number;
  pulse: number;
  steps: number[];
} {
  const pulse = values.number('xy_pulse_durations');
  const guess = values.isMeasured('t2_star')
    ? values.number('t2_star')
    : clamp(0.3 * values.number('t1'), 10e-6, 50e-6);
  const longest = Math.max(options.longestDelay ?? guess, 10 * pulse);
  const steps = ladderSteps(2 * pulse, longest, 4e-9);
  return { centre: options.centre ?? values.number('xy_pulse_frequencies'), pulse, steps };
}

/** Four quadratures of each step, for pulses of length `pulse` and a qubit expected at `centre`. */
export function ramseySection(qubit: string, centre: number, pulse: number, steps: readonly number[]): Section {
  const points = steps.flatMap((step) => [-1.5, -0.5, 0.5, 1.5].map((quarters) => ({ step, quarters })));
  return {
    sweep: over({
      delay: points.map(({ step }) => step - pulse),
      xy_pulse_frequencies: points.map(({ step, quarters }) => Math.round(centre - quarters / (4 * step))),
    }),
    body: [x90(qubit), after('delay', x90(qubit)), measure(qubit)],
  };
}

function read(round: Round<Options>): { fit: LadderFit; frequency?: Estimate; plots: Plot[] } {
  const { centre, steps } = planOf(round);
  const signal = signalOf(round.readings.averaged(), round.readings.shots, round.values);
  const ladder = { steps, phasors: phasorsOf(signal.y), noise: Math.SQRT2 * signal.noise };
  const fit = fitLadder(ladder, 2 * Math.PI * REACH);
  const series = ladderSeries('phase', ladder, fit);
  const plots = [{ title: 'Ramsey', x: { label: 'Delay', unit: 's' }, y: { label: 'Phase', unit: 'rad' }, series }];
  if (fit.status === 'refused') return { fit, plots };
  return {
    fit,
    plots,
    frequency: { value: centre + fit.rate.value / (2 * Math.PI), error: fit.rate.error / (2 * Math.PI) },
  };
}

export const ramsey = defineExperiment({
  name: 'ramsey',
  summary: 'The qubit frequency, from a ladder of Ramsey delays',
  neighbours: 'apart',
  reads: DRIVE_AND_READOUT,
  writes: ['xy_pulse_frequencies'],
  options,

  schedule(qubit, values, options, { capabilities }) {
    const request = { values, options, capabilities };
    const { centre, pulse, steps } = planOf(request);
    return {
      name: 'ramsey',
      shots: options.shots ?? shotsForNoise(values, resetsActively(request) ? 0.04 : 0.08),
      sections: withReset(request, 2.5, ramseySection(qubit, centre, pulse, steps)),
    };
  },

  analyse(readings, values, options, context) {
    const round = { readings, values, options };
    const { fit, frequency, plots } = read(round);
    if (fit.status === 'refused') return retryLadder(fit, round, context, plots);
    const latest = frequency as Estimate;
    const correction = latest.value - planOf(round).centre;
    if (Math.abs(correction) > LARGEST_CORRECTION) {
      const reason = `the qubit is ${formatQuantity(correction, 'Hz', 3)} from the drive`;
      return rescan<Options>(reason, { centre: latest.value }, { plots });
    }
    const earlier = context.earlier.map((other) => read(other).frequency);
    const all = pooled(latest, earlier);
    const allowed = context.allowedError('xy_pulse_frequencies', all.value);
    // Half of what is allowed leaves room for the shift by thermally excited neighbours.
    const goal = Number.isFinite(allowed) ? allowed / 2 : DEFAULT_ERROR;
    if (all.error <= goal) return accept({ xy_pulse_frequencies: all }, { plots, metrics: { correction } });
    const longestDelay = clamp(1.2 * fit.decayStep, 4e-7, 100e-6);
    const reason = tooUncertain('the frequency', all.error, goal, 'Hz');
    return moreShots(reason, round, shotFactor(latest, all, goal), plots, { centre: all.value, longestDelay });
  },
});
