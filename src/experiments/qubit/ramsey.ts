// The quadratures come from detuning the drive, not from its phase, so the sign of the correction is measured.
import { z } from 'zod';
import { clamp } from '../../common/numbers.js';
import { formatQuantity } from '../../common/units.js';
import type { Readings, Selection } from '../../datasets/readings.js';
import { fitDetunedRamsey } from '../../fitting/analyses/phase-estimation.js';
import { measure, x90 } from '../../operations/gates.js';
import { after, over, type Section } from '../../schedule/schedule.js';
import { accept, defineExperiment, type Round, rescan } from '../experiment.js';
import { moreShots, pooled, retryPhaseEstimation, shotFactor, shotsOption, tooUncertain } from '../toolkit/adapt.js';
import { growingSteps } from '../toolkit/phase-steps.js';
import { resetOption, resetsActively, withReset } from '../toolkit/reset.js';
import { type QubitSignal, shotsForNoise, signalOf } from '../toolkit/signal.js';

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

/** Four quadratures of each step, from the middle of one pulse to that of the next, for a qubit expected at `centre`. */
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

/** `signal` is that of the section's points. */
export function readRamsey(
  readings: Readings,
  signal: Pick<QubitSignal, 'y' | 'noise'>,
  selection?: Selection,
): ReturnType<typeof fitDetunedRamsey> {
  const [delays, drives] = ['delay', 'xy_pulse_frequencies'].map((name) => readings.swept(name, selection));
  return fitDetunedRamsey({ delays, drives, y: signal.y, noise: signal.noise });
}

const read = ({ readings, values }: Round<Options>) =>
  readRamsey(readings, signalOf(readings.averaged(), readings.shots, values));

export const ramsey = defineExperiment({
  name: 'ramsey',
  summary: 'The qubit frequency, by robust phase estimation over Ramsey delays',
  neighbours: 'apart',
  writes: ['xy_pulse_frequencies'],
  options,

  schedule(qubit, values, options, { capabilities }) {
    const request = { values, options, capabilities };
    const pulse = values.number('xy_pulse_durations');
    const guess = values.isMeasured('t2_star')
      ? values.number('t2_star')
      : clamp(0.3 * values.number('t1'), 10e-6, 50e-6);
    const steps = growingSteps(2 * pulse, Math.max(options.longestDelay ?? guess, 10 * pulse), 4e-9);
    const centre = options.centre ?? values.number('xy_pulse_frequencies');
    return {
      name: 'ramsey',
      shots: options.shots ?? shotsForNoise(values, resetsActively(request) ? 0.04 : 0.08),
      sections: withReset(request, 2.5, ramseySection(qubit, centre, pulse, steps)),
    };
  },

  analyse(readings, values, options, context) {
    const round = { readings, values, options };
    const fit = read(round);
    const plots = [fit.plot];
    if (fit.status === 'refused') return retryPhaseEstimation(fit, round, context, plots);
    const latest = fit.values.qubitFrequency;
    const correction = fit.values.detuning.value;
    if (Math.abs(correction) > LARGEST_CORRECTION) {
      const reason = `the qubit is ${formatQuantity(correction, 'Hz', 3)} from the drive`;
      return rescan<Options>(reason, { centre: latest.value }, { plots });
    }
    const earlier = context.earlier
      .map(read)
      .map((other) => (other.status === 'accepted' ? other.values.qubitFrequency : undefined));
    const all = pooled(latest, earlier);
    const allowed = context.allowedError('xy_pulse_frequencies', all.value);
    // Half of what is allowed leaves room for the shift by thermally excited neighbours.
    const goal = Number.isFinite(allowed) ? allowed / 2 : DEFAULT_ERROR;
    if (all.error <= goal) return accept({ xy_pulse_frequencies: all }, { plots, metrics: { correction } });
    const longestDelay = clamp(1.2 * fit.figures.decayStep, 4e-7, 100e-6);
    const reason = tooUncertain('the frequency', all.error, goal, 'Hz');
    return moreShots(reason, round, shotFactor(latest, all, goal), plots, { centre: all.value, longestDelay });
  },
});
