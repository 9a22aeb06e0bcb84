import { z } from 'zod';
import { DISCRIMINATOR } from '../../calibration/standard-variables.js';
import { mean } from '../../common/numbers.js';
import { defineExperiment, rescan } from '../experiment.js';
import { pointsOption, shotsOption } from '../toolkit/adapt.js';
import { resetOption } from '../toolkit/reset.js';
import { around, resonatorFrequency } from '../toolkit/resonator.js';
import { acceptSetting, tuningOf, tuningPlot, tuningSchedule } from './readout-tuning.js';

const MOST_SHIFTS = 2;

const options = z.object({
  centre: z.number().positive().optional(),
  /** 1.6 linewidths by default: the best frequency is always within half of one from the resonance. */
  span: z.number().min(1e3).max(2e8).optional(),
  points: pointsOption.default(11),
  shots: shotsOption,
  reset: resetOption,
});

export const readoutFrequency = defineExperiment({
  name: 'readout-frequency',
  summary: 'The readout frequency that tells 0 from 1 best',
  writes: ['readout_frequencies', ...DISCRIMINATOR],
  options,

  schedule(_qubit, values, options, { capabilities }) {
    const { centre = resonatorFrequency(values), span = 1.6 * values.number('resonator_linewidths'), points } = options;
    return tuningSchedule('frequency', around(Math.round(centre), span, points), { values, options, capabilities });
  },

  analyse(readings, values, options, context) {
    const tuning = tuningOf(readings);
    const { settings, separations } = tuning;
    const smooth = separations.map((own, index) =>
      mean([separations[index - 1] ?? own, own, own, separations[index + 1] ?? own]),
    );
    const chosen = smooth.indexOf(Math.max(...smooth));
    const plot = tuningPlot(tuning, { label: 'Readout frequency', unit: 'Hz' }, chosen);
    if ((chosen === 0 || chosen === settings.length - 1) && context.earlier.length < MOST_SHIFTS) {
      return rescan('the best frequency is at the edge of the window', { centre: settings[chosen] }, { plots: [plot] });
    }
    return acceptSetting(
      { variable: 'readout_frequencies', tuning, chosen, plot },
      { readings, values, options },
      context,
    );
  },
});
