import { z } from 'zod';
import { DISCRIMINATOR } from '../../calibration/standard-variables.js';
import { measure } from '../../operations/gates.js';
import { idle } from '../../operations/pulses.js';
import { over } from '../../schedule/schedule.js';
import { accept, defineExperiment, refuse } from '../experiment.js';
import { moreShots, shotsOption } from '../toolkit/adapt.js';
import {
  BOTH_STATES,
  cloudsOf,
  discriminatorEntries,
  fitClouds,
  inEachState,
  mayBeUsable,
  separationOf,
} from '../toolkit/clouds.js';
import { passiveWait } from '../toolkit/reset.js';

export const iqDistribution = defineExperiment({
  name: 'iq-distribution',
  summary: 'The I/Q clouds of states 0 and 1, and the discriminator between them',
  writes: DISCRIMINATOR,
  options: z.object({ shots: shotsOption }),

  // It waits, since the errors of an active reset would count as errors of the readout.
  schedule: (qubit, values, { shots = 800 }) => ({
    name: 'iq-distribution',
    shots,
    sections: [
      {
        sweep: over(BOTH_STATES),
        body: [idle(passiveWait(values, 2.5)), ...inEachState(values, [measure(qubit, { binMode: 'append' })])],
      },
    ],
  }),

  analyse(readings, values, options, { earlier }) {
    const [clouds] = cloudsOf(readings);
    const fit = fitClouds(...clouds);
    const plots = [fit.plot];
    if (fit.status === 'accepted') return accept(discriminatorEntries(fit, readings.shots), { plots });
    if (earlier.length === 0 && mayBeUsable(separationOf(...clouds), readings.shots)) {
      return moreShots(fit.reason, { readings, values, options }, 4, plots);
    }
    return refuse(`${fit.reason}; check the π pulse with rabi, and then run readout-amplitude`, { plots });
  },
});
