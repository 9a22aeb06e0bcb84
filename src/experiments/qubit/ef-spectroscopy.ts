import { measure, x } from '../../operations/gates.js';
import { driveClock } from '../../operations/names.js';
import { setFrequency } from '../../operations/pulses.js';
import { accept, defineExperiment } from '../experiment.js';
import { passiveWait } from '../toolkit/reset.js';
import { lineSchedule, lineSearchOptions, spanOption } from './line-scans.js';
import { judgeSearch } from './line-search.js';

const ADVICE = 'set anharmonicities nearer the truth, or give another centre';

export const efSpectroscopy = defineExperiment({
  name: 'ef-spectroscopy',
  summary: 'The anharmonicity, from the 1→2 transition',
  neighbours: 'apart',
  writes: ['anharmonicities'],
  mostRounds: 8,
  options: lineSearchOptions.extend({ span: spanOption.default(200e6) }),

  // The second π pulse returns 1 to 0, so state 2 shows with full contrast. Feedback cannot reset state 2.
  schedule(qubit, values, options) {
    const frequency = values.number('xy_pulse_frequencies');
    const wait = passiveWait(values, 2.5);
    return lineSchedule(values, options, {
      name: 'ef-spectroscopy',
      centre: frequency + values.number('anharmonicities'),
      strength: Math.SQRT2,
      waits: [wait, wait],
      isUnknown: false,
      around: (probe) => [x(qubit), ...probe, setFrequency(driveClock(qubit), frequency), x(qubit), measure(qubit)],
    });
  },

  analyse: (readings, values, options) =>
    judgeSearch(
      { readings, values, options },
      {
        advice: ADVICE,
        // The drive's strength is known.
        mostEffort: 1,
        isUnknown: false,
        found: ({ value, error }, { plots }) =>
          accept({ anharmonicities: { value: value - values.number('xy_pulse_frequencies'), error } }, { plots }),
      },
    ),
});
