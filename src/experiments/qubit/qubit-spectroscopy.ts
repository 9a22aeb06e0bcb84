import { clamp } from '../../common/numbers.js';
import { measure } from '../../operations/gates.js';
import { idle } from '../../operations/pulses.js';
import { accept, defineExperiment } from '../experiment.js';
import { onGrid } from '../toolkit/reset.js';
import { judgeSearch, lineSearchOptions, searchSections } from './line-search.js';

const ADVICE = 'check the drive line, and that the resonator moves with power (punch-out), or give another centre';

export const qubitSpectroscopy = defineExperiment({
  name: 'qubit-spectroscopy',
  summary: 'The qubit frequency, to about a megahertz',
  writes: ['xy_pulse_frequencies'],
  mostRounds: 12,
  options: lineSearchOptions,

  schedule(qubit, values, options) {
    // Most points of a search leave the qubit in 0, so a short wait is enough.
    const t1 = values.number('t1');
    const wait = onGrid(options.candidates ? clamp(1.5 * t1, 50e-6, 250e-6) : clamp(0.7 * t1, 40e-6, 100e-6));
    const line = { centre: values.number('xy_pulse_frequencies'), strength: 1 };
    return {
      name: 'qubit-spectroscopy',
      shots: options.shots ?? 40,
      sections: searchSections(values, options, line, (probe) => [idle(wait), ...probe, measure(qubit)]),
    };
  },

  analyse: (readings, values, options, context) =>
    judgeSearch({ readings, values, options }, context, ADVICE, (frequency, plots) =>
      accept({ xy_pulse_frequencies: frequency }, { plots }),
    ),
});
