import { measure, x } from '../../operations/gates.js';
import { driveClock } from '../../operations/names.js';
import { idle, setFrequency } from '../../operations/pulses.js';
import { accept, defineExperiment } from '../experiment.js';
import { passiveWait } from '../toolkit/reset.js';
import { judgeSearch, lineSearchOptions, searchSections, spanOption } from './line-search.js';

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
    const line = { centre: frequency + values.number('anharmonicities'), strength: Math.SQRT2 };
    const wait = idle(passiveWait(values, 2.5));
    const back = setFrequency(driveClock(qubit), frequency);
    return {
      name: 'ef-spectroscopy',
      shots: options.shots ?? 40,
      sections: searchSections(values, options, line, (probe) => [
        wait,
        x(qubit),
        ...probe,
        back,
        x(qubit),
        measure(qubit),
      ]),
    };
  },

  analyse: (readings, values, options, context) =>
    judgeSearch({ readings, values, options }, context, ADVICE, ({ value, error }, plots) =>
      accept({ anharmonicities: { value: value - values.number('xy_pulse_frequencies'), error } }, { plots }),
    ),
});
