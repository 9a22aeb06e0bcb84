import { z } from 'zod';
import { DISCRIMINATOR } from '../../calibration/standard-variables.js';
import { geomspace } from '../../common/numbers.js';
import { defineExperiment, type Round, rescan } from '../experiment.js';
import { shotsOption } from '../toolkit/adapt.js';
import { resetOption } from '../toolkit/reset.js';
import { longerReadout, loudestReadout } from '../toolkit/resonator.js';
import { acceptSetting, tuningOf, tuningPlot, tuningSchedule } from './readout-tuning.js';

/** Clouds this many σ apart overlap by under 0.1%, and more power only disturbs the qubit. */
const AMPLE_SEPARATION = 6.2;
/** What a longer pulse aims for, when no amplitude comes near it. */
const GOOD_SEPARATION = 4;

const bestSeparation = ({ readings }: Round<unknown>): number => Math.max(...tuningOf(readings).separations);

export const readoutAmplitude = defineExperiment({
  name: 'readout-amplitude',
  summary: 'The weakest readout pulse that tells 0 from 1 as well as any, made longer if need be',
  writes: ['readout_pulse_amplitudes', 'readout_pulse_durations', 'acquisition_duration', ...DISCRIMINATOR],
  options: z.object({
    /** A sweep of your own, rising. */
    amplitudes: z.array(z.number().positive().max(1)).min(2).max(200).optional(),
    /** Whether a qubit that reads out poorly at every amplitude may get a longer pulse. */
    lengthen: z.boolean().default(true),
    shots: shotsOption,
    reset: resetOption,
  }),

  schedule(_qubit, values, options, context) {
    const present = Math.abs(values.number('readout_pulse_amplitudes'));
    const largest = Math.min(2.2 * present, Math.max(present, loudestReadout(context)));
    const amplitudes = options.amplitudes ?? geomspace(0.6 * present, largest, 8);
    return tuningSchedule('amplitude', amplitudes, { ...context, values, options });
  },

  analyse(readings, values, options, context) {
    const latest = { readings, values, options };
    // A longer pulse is kept only if it did better.
    const first = context.earlier[0] ?? latest;
    const round = bestSeparation(latest) > 1.2 * bestSeparation(first) || first.values === values ? latest : first;
    const tuning = tuningOf(round.readings);
    const best = bestSeparation(round);
    const chosen = tuning.separations.findIndex((separation) => separation >= Math.min(AMPLE_SEPARATION, 0.96 * best));
    const plot = tuningPlot(tuning, { label: 'Readout amplitude', unit: 'none' }, chosen);

    const overlay = longerReadout(values, (GOOD_SEPARATION / best) ** 2);
    const canLengthen = overlay.acquisition_duration > 1.4 * values.number('acquisition_duration');
    if (options.lengthen && canLengthen && context.earlier.length === 0) {
      return rescan(`0 and 1 are only ${best.toFixed(1)}σ apart`, {}, { overlay, plots: [plot] });
    }
    return acceptSetting({ variable: 'readout_pulse_amplitudes', tuning, chosen, plot }, round, context);
  },
});
