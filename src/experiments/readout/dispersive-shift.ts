import { z } from 'zod';
import { spread } from '../../common/statistics.js';
import { formatMeasured } from '../../common/units.js';
import { pickRows, rowsWith } from '../../datasets/rows.js';
import { fitResonator } from '../../fitting/analyses/resonator.js';
import { over } from '../../schedule/schedule.js';
import { accept, defineExperiment, rescan } from '../experiment.js';
import { pointsOption, shotsOption, tryHarder, withSystematic } from '../toolkit/adapt.js';
import { BOTH_STATES, inEachState, WAIT_BETWEEN_STATES } from '../toolkit/clouds.js';
import { resetOption, resetsActively, withReset } from '../toolkit/reset.js';
import { around, measureWith, quietReadout, resonatorFrequency } from '../toolkit/resonator.js';

/** Each trace holds a little of the other state, which draws the two lines together. */
const SYSTEMATIC = 0.05;

const options = z.object({
  /** 9 linewidths by default. */
  span: z.number().min(1e4).max(2e8).optional(),
  points: pointsOption.default(61),
  shots: shotsOption,
  reset: resetOption,
});

type Options = z.output<typeof options>;

export const dispersiveShift = defineExperiment({
  name: 'dispersive-shift',
  summary: 'How far the qubit’s state moves its resonator',
  writes: ['dispersive_shifts'],
  options,

  schedule(qubit, values, options, { capabilities }) {
    const request = { values, options, capabilities };
    const { span = 9 * values.number('resonator_linewidths'), points } = options;
    return {
      name: 'dispersive-shift',
      shots: options.shots ?? (resetsActively(request) ? 600 : 150),
      sections: withReset(request, WAIT_BETWEEN_STATES, {
        sweep: over(BOTH_STATES, { frequency: around(resonatorFrequency(values), span, points) }),
        body: inEachState(values, measureWith(qubit, { frequency: 'frequency', amplitude: quietReadout(values) })),
      }),
    };
  },

  analyse(readings, values, options, context) {
    const trace = readings.trace('frequency');
    const states = readings.swept('prepared_state');
    // A share of the shots is in the other state, and shows its resonance.
    const [ground, excited] = [0, 1].map((state) =>
      fitResonator(pickRows(trace, rowsWith(states, state)), { ignoreBelow: 0.5, interleaved: true }),
    );
    const plots = [ground, excited].map(({ plot }, state) => ({
      ...plot,
      title: `Resonator with the qubit in ${state}`,
    }));
    const round = { readings, values, options };
    if (ground.status === 'refused') return tryHarder(`in state 0, ${ground.reason}`, round, context, plots);
    if (excited.status === 'refused') {
      const reason = `in state 1, ${excited.reason}`;
      if (context.earlier.length) return tryHarder(reason, round, context, plots);
      return rescan<Options>(
        reason,
        { span: 3 * spread(trace.x), points: 3 * readings.axis('frequency').length },
        { plots },
      );
    }
    const [low, high] = [ground.values.frequency, excited.values.frequency];
    const shift = { value: (high.value - low.value) / 2, error: Math.hypot(low.error, high.error) / 2 };
    if (shift.error > 0.1 * Math.abs(shift.value)) {
      return tryHarder(
        `the shift is ${formatMeasured(shift.value, shift.error, 'Hz')}, and 10% is needed`,
        round,
        context,
        plots,
      );
    }
    return accept({ dispersive_shifts: withSystematic(shift, SYSTEMATIC * shift.value) }, { plots });
  },
});
