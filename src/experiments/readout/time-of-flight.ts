import { z } from 'zod';
import { fitArrival } from '../../fitting/analyses/arrival.js';
import { readoutClock, readoutPort } from '../../operations/names.js';
import { acquire, idle, resetPhase, squarePulse } from '../../operations/pulses.js';
import { together } from '../../schedule/schedule.js';
import { accept, defineExperiment, rescan } from '../experiment.js';
import { moreShots, shotsOption } from '../toolkit/adapt.js';
import { readoutCeiling, resonatorFrequency } from '../toolkit/resonator.js';

/** Off resonance the pulse arrives with its own edge, not with the resonator's slow rise. */
const DETUNING = 20e6;
/** A raw trace has a sample every nanosecond. */
const SAMPLE = 1e-9;

export const timeOfFlight = defineExperiment({
  name: 'time-of-flight',
  summary: 'How long a readout pulse takes to come back',
  writes: ['acquisition_delays'],
  needs: ['trace'],
  mostRounds: 3,
  options: z.object({ window: z.number().min(1e-7).max(16e-6).default(1e-6), shots: shotsOption }),

  schedule(qubit, values, { window, shots = 4000 }, context) {
    const line = { port: readoutPort(qubit), clock: readoutClock(qubit), duration: window };
    const probe = squarePulse({ ...line, amplitude: readoutCeiling(values, context) });
    const record = acquire({ ...line, protocol: 'trace', channel: qubit });
    return {
      name: 'time-of-flight',
      shots,
      clocks: { [line.clock]: resonatorFrequency(values) + DETUNING },
      sections: [{ body: [idle(10e-6), resetPhase(line.clock), together(probe, record)] }],
    };
  },

  analyse(readings, values, options, { earlier }) {
    const { i, q } = readings.averaged();
    const fit = fitArrival({ x: i.map((_, sample) => sample * SAMPLE), i, q });
    const plots = [fit.plot];
    if (fit.status === 'accepted') return accept({ acquisition_delays: fit.values.arrival }, { plots });
    const reason = `${fit.reason}; check the readout line`;
    if (earlier.length === 1) return rescan(reason, { window: Math.min(4 * options.window, 16e-6) }, { plots });
    return moreShots(reason, { readings, values, options }, 16, plots);
  },
});
