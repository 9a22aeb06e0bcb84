import { y } from '../../operations/gates.js';
import { idle } from '../../operations/pulses.js';
import { defineExperiment } from '../experiment.js';
import { withReset } from '../toolkit/reset.js';
import { judgeLifetime, LIFETIME_ROUNDS, lifetimeOptions, planLifetime } from './lifetime.js';
import { REFOCUSED_WAIT, refocusedLifetime, refocusedSection } from './refocused.js';

const dephasing = refocusedLifetime('t2_echo', 'T2 echo', 2);

export const echo = defineExperiment({
  name: 'echo',
  summary: 'The dephasing time with one refocusing pulse',
  neighbours: 'apart',
  writes: ['t2_echo'],
  mostRounds: LIFETIME_ROUNDS,
  options: lifetimeOptions,

  schedule(qubit, values, options, context) {
    const { delays, shots } = planLifetime(dephasing, { values, options }, context, 8e-9);
    const section = refocusedSection(qubit, delays, [idle('delay / 2'), y(qubit), idle('delay / 2')]);
    return { name: 'echo', shots, sections: withReset({ ...context, values, options }, REFOCUSED_WAIT, section) };
  },

  analyse: (readings, values, options, context) => judgeLifetime(dephasing, { readings, values, options }, context),
});
