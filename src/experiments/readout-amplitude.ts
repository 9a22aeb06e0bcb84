import { z } from 'zod';
import { geomspace } from '../common/numbers.js';
import { defineExperiment } from './experiment.js';
import { shotsOption } from './support/adapt.js';
import { DISCRIMINATOR } from './support/clouds.js';
import { DRIVE_AND_READOUT } from './support/dependencies.js';
import { acceptSetting, tuningOf, tuningPlot, tuningSchedule } from './support/readout-tuning.js';
import { resetOption } from './support/reset.js';
import { loudestReadout } from './support/resonator.js';

/** Clouds this many σ apart overlap by under 0.1%, and more power only disturbs the qubit. */
const AMPLE_SEPARATION = 6.2;

export const readoutAmplitude = defineExperiment({
  name: 'readout-amplitude',
  summary: 'The weakest readout pulse that tells 0 from 1 as well as any',
  reads: [...DRIVE_AND_READOUT, 'readout_pulse_amplitudes'],
  writes: ['readout_pulse_amplitudes', ...DISCRIMINATOR],
  options: z.object({
    /** A sweep of your own, rising. */
    amplitudes: z.array(z.number().positive().max(1)).min(2).max(200).optional(),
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
    const tuning = tuningOf(readings);
    const enough = Math.min(AMPLE_SEPARATION, 0.96 * Math.max(...tuning.separations));
    const chosen = tuning.separations.findIndex((separation) => separation >= enough);
    const plot = tuningPlot(tuning, { label: 'Readout amplitude', unit: 'none' }, chosen);
    return acceptSetting(
      { variable: 'readout_pulse_amplitudes', tuning, chosen, plot },
      { readings, values, options },
      context,
    );
  },
});
