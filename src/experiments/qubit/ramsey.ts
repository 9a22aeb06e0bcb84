// The quadratures come from detuning the drive, not from its phase, so the sign of the correction is measured.
import { z } from 'zod';
import { clamp, type Estimate } from '../../common/numbers.js';
import { formatQuantity } from '../../common/units.js';
import type { Readings, Selection } from '../../datasets/readings.js';
import { SUSPECTED_BEAT } from '../../fitting/analyses/beat.js';
import { fitDetunedRamsey } from '../../fitting/analyses/phase-estimation.js';
import type { Refusal } from '../../fitting/fit.js';
import { measure, x90 } from '../../operations/gates.js';
import type { Plot } from '../../plots/plot.js';
import { after, over, type Section } from '../../schedule/schedule.js';
import { accept, type Context, defineExperiment, type Round, rescan, type Verdict } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { moreShots, pooled, retryFit, shotFactor, shotsOption, tooUncertain } from '../toolkit/adapt.js';
import { beatFollowingSteps } from '../toolkit/phase-steps.js';
import { moreOrEnough } from '../toolkit/precision.js';
import { resetOption, resetsActively, withReset } from '../toolkit/reset.js';
import { type QubitSignal, shotsForNoise, signalOf } from '../toolkit/signal.js';

/** In turns during one pulse, or 4 MHz for 40 ns. Farther off, the pulses are off resonance and the scan is repeated. */
const LARGEST_CORRECTION = 0.16;
const DEFAULT_ERROR = 3e3;
/** A second look has this many times the shots, which makes a suspected beat certain if it is real. */
const SECOND_LOOK = 3;
/** The longest delay, in decay times: the precision comes from around one, and a beat revives later. */
const DECAYS = { precision: 1.5, beat: 3 };
const LONGEST_DELAY = 100e-6;
const FEWEST_PULSE_LENGTHS = 10;

/** The distance between the qubit's two frequencies, or 0 if it is known to have only one. */
export const splittingOf = (values: TargetValues): number =>
  values.has('frequency_splittings') ? values.number('frequency_splittings') : 0;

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

type RamseyFit = ReturnType<typeof readRamsey>;

const read = ({ readings, values }: Round<Options>) =>
  readRamsey(readings, signalOf(readings.averaged(), readings.shots, values));

/** A delay that suits the qubit's coherence, made long enough for its pulses, and for a whole beat of its two tones. */
export function longestRamseyDelay(
  values: TargetValues,
  coherent: number,
  beat = 1 / (splittingOf(values) || Infinity),
): number {
  return Math.max(coherent, Math.min(beat, LONGEST_DELAY), FEWEST_PULSE_LENGTHS * values.number('xy_pulse_durations'));
}

function longestDelayOf(values: TargetValues, { longestDelay }: Options): number {
  if (longestDelay) return longestRamseyDelay(values, longestDelay, 0);
  const guess = clamp(0.3 * values.number('t1'), 20e-6, 50e-6);
  return longestRamseyDelay(values, values.isMeasured('t2_star') ? values.number('t2_star') : guess);
}

const mayBeat = ({ figures }: RamseyFit & { status: 'accepted' }): boolean =>
  figures.beatEvidence > SUSPECTED_BEAT.fast;

/** Shorter delays see any number of tones as one, at their mean. */
function retry(fit: Refusal, round: Round<Options>, context: Context<Options>, plots: Plot[]): Verdict<Options> {
  const longest = longestDelayOf(round.values, round.options);
  const longestDelay = longestDelayOf(round.values, { ...round.options, longestDelay: longest / 3 });
  if (fit.check === 'shape' && longestDelay < longest && context.earlier.length < 2)
    return rescan<Options>(fit.reason, { longestDelay }, { plots });
  const advice =
    'if the qubit may have moved by many MHz, run qubit-spectroscopy; if not, it is strongly coupled to a defect, which a thermal cycle may move';
  return retryFit(fit, round, context, plots, advice);
}

/** An older splitting is set to 0, within what the scan can resolve, once a single tone is seen. */
function resultsOf(
  fit: RamseyFit & { status: 'accepted' },
  { values, options }: Round<Options>,
): { splitting?: Estimate; metrics: Record<string, number> } {
  const { tones, values: found, figures } = fit;
  const correction = found.detuning.value;
  if (!tones) {
    const unresolved = {
      value: 0,
      error: 1 / (2 * Math.PI * Math.min(figures.decayStep, longestDelayOf(values, options))),
    };
    return { splitting: splittingOf(values) > 0 ? unresolved : undefined, metrics: { correction } };
  }
  const [frequency, secondFrequency] = [tones.stronger, tones.weaker].map(
    ({ value }) => found.qubitFrequency.value - correction + value,
  );
  return { splitting: tones.splitting, metrics: { correction, frequency, secondFrequency, secondShare: tones.share } };
}

export const ramsey = defineExperiment({
  name: 'ramsey',
  summary: 'The qubit frequency, by robust phase estimation over Ramsey delays',
  neighbours: 'apart',
  writes: ['xy_pulse_frequencies', 'frequency_splittings'],
  mostRounds: 8,
  options,

  schedule(qubit, values, options, { capabilities }) {
    const request = { values, options, capabilities };
    const pulse = values.number('xy_pulse_durations');
    const steps = beatFollowingSteps(2 * pulse, longestDelayOf(values, options), 4e-9);
    const centre = options.centre ?? values.number('xy_pulse_frequencies');
    return {
      name: 'ramsey',
      shots: options.shots ?? shotsForNoise(values, resetsActively(request) ? 0.04 : 0.07),
      sections: withReset(request, 2.5, ramseySection(qubit, centre, pulse, steps)),
    };
  },

  analyse(readings, values, options, context) {
    const round = { readings, values, options };
    const fit = read(round);
    const plots = [fit.plot];
    if (fit.status === 'refused') return retry(fit, round, context, plots);
    const latest = fit.values.qubitFrequency;
    const correction = fit.values.detuning.value;
    if (Math.abs(correction) * values.number('xy_pulse_durations') > LARGEST_CORRECTION) {
      const reason = `the qubit is ${formatQuantity(correction, 'Hz', 3)} from the drive`;
      return rescan<Options>(reason, { centre: latest.value }, { plots });
    }
    const earlier = context.earlier.map(read).flatMap((other) => (other.status === 'accepted' ? other : []));
    const delayOf = (decays: number): number => clamp(decays * fit.figures.decayStep, 4e-7, LONGEST_DELAY);
    const hasLookedTwice = earlier.some(mayBeat);
    if (mayBeat(fit) && !fit.tones && !hasLookedTwice) {
      const longestDelay = Math.min(delayOf(DECAYS.beat), 2 * longestDelayOf(values, options));
      const look = moreShots('the qubit may have two frequencies', round, SECOND_LOOK, plots, {
        centre: latest.value,
        longestDelay,
      });
      if (look.kind === 'rescan') return look;
    }

    const alike = earlier.filter(({ tones }) => !tones === !fit.tones);
    const all = pooled(
      latest,
      alike.map((other) => other.values.qubitFrequency),
    );
    const { splitting, metrics } = resultsOf(fit, round);
    const accepted = accept(
      { xy_pulse_frequencies: all, ...(splitting && { frequency_splittings: splitting }) },
      { plots, metrics },
    );
    const allowed = context.allowedError('xy_pulse_frequencies', all.value);
    // Half of what is allowed leaves room for the shift by thermally excited neighbours.
    const goal = Number.isFinite(allowed) ? allowed / 2 : DEFAULT_ERROR;
    if (all.error <= goal) return accepted;
    const reason = tooUncertain('the frequency', all.error, goal, 'Hz');
    const longestDelay = delayOf(mayBeat(fit) ? DECAYS.beat : DECAYS.precision);
    const more = moreShots(reason, round, shotFactor(latest, all, goal), plots, { centre: all.value, longestDelay });
    return moreOrEnough(more, all.error <= 2 * goal && accepted, context);
  },
});
