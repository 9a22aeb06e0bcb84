import { z } from 'zod';
import { linspace } from '../../common/numbers.js';
import { formatQuantity } from '../../common/units.js';
import { fitRabi } from '../../fitting/analyses/rabi.js';
import { measure, x } from '../../operations/gates.js';
import { idle } from '../../operations/pulses.js';
import { over } from '../../schedule/schedule.js';
import { accept, defineExperiment, refuse, rescan } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { moreShots, NEARLY_FULL_SCALE, pointsOption, shotsOption, withSystematic } from '../toolkit/adapt.js';
import { passiveWait } from '../toolkit/reset.js';
import { longerReadout } from '../toolkit/resonator.js';

/** Compression, the lack of DRAG and a short wait all bend the curve a little. */
const SYSTEMATIC = 0.02;
/** Past this many π, strong driving distorts the oscillation. */
const MOST_HALF_TURNS = 4;

const options = z.object({
  /** The largest amplitude; 2.5 times the present π amplitude by default. */
  largest: z.number().positive().max(1).optional(),
  points: pointsOption.default(36),
  shots: shotsOption,
});

type Options = z.output<typeof options>;

function largestOf(values: TargetValues, { largest }: Options): number {
  return Math.min(largest ?? (2.5 * Math.abs(values.number('x180_pulse_amplitudes')) || 1), NEARLY_FULL_SCALE);
}

export const rabi = defineExperiment({
  name: 'rabi',
  summary: 'The π amplitude, from one Rabi oscillation',
  writes: ['x180_pulse_amplitudes'],
  options,

  // Active reset needs the very pulse that is being calibrated, so this waits. Beside that, a long readout is free.
  schedule: (qubit, values, options) => ({
    name: 'rabi',
    shots: options.shots ?? 50,
    sections: [
      {
        sweep: over({ x180_pulse_amplitudes: linspace(0, largestOf(values, options), options.points) }),
        // DRAG is calibrated later, and a wrong one would spoil the oscillation.
        overlay: { ...longerReadout(values, 4), drag_coefficients: 0 },
        body: [idle(passiveWait(values, 3)), x(qubit), measure(qubit)],
      },
    ],
  }),

  analyse(readings, values, options) {
    const largest = Math.max(...readings.axis('x180_pulse_amplitudes'));
    const fit = fitRabi(readings.trace('x180_pulse_amplitudes'), { interleaved: true, largestError: 0.05 });
    const plots = [fit.plot];
    if (fit.status === 'accepted') {
      const { piAmplitude } = fit.values;
      if (largest <= MOST_HALF_TURNS * piAmplitude.value) {
        return accept(
          { x180_pulse_amplitudes: withSystematic(piAmplitude, SYSTEMATIC * piAmplitude.value) },
          { plots },
        );
      }
      const reason = `the sweep went to ${formatQuantity(largest / piAmplitude.value, 'none', 2)} times the π amplitude`;
      return rescan<Options>(reason, { largest: 2.2 * piAmplitude.value }, { plots });
    }
    if (fit.remedy === 'zoom') return rescan<Options>(fit.reason, { largest: largest / 2.5 }, { plots });
    if (fit.remedy !== 'widen') return moreShots(fit.reason, { readings, values, options }, 3, plots);
    if (largest < NEARLY_FULL_SCALE - 1e-9)
      return rescan<Options>(fit.reason, { largest: Math.min(1, 2 * largest) }, { plots });
    return refuse(`${fit.reason}, even at full scale; lengthen xy_pulse_durations or reduce the attenuation`, {
      plots,
    });
  },
});
