import { z } from 'zod';
import { x, y } from '../../operations/gates.js';
import { idle } from '../../operations/pulses.js';
import { loop } from '../../schedule/schedule.js';
import { defineExperiment } from '../experiment.js';
import { withReset } from '../toolkit/reset.js';
import { judgeLifetime, LIFETIME_ROUNDS, lifetimeOptions, planLifetime } from './lifetime.js';
import { REFOCUSED_WAIT, refocusedLifetime, refocusedSection } from './refocused.js';

const CYCLES = { cpmg: [y, y, y, y], xy4: [x, y, x, y] };

const dephasing = refocusedLifetime('t2_decoupled', 'T2 under decoupling', 0);

const options = lifetimeOptions.extend({
  sequence: z.enum(['cpmg', 'xy4']).default('cpmg'),
  pulses: z.int().min(4).max(1024).multipleOf(4).default(8),
});

type Options = z.output<typeof options>;

export const dynamicalDecoupling = defineExperiment({
  name: 'dynamical-decoupling',
  summary: 'The dephasing time under a CPMG or XY4 sequence',
  neighbours: 'apart',
  writes: ['t2_decoupled'],
  mostRounds: LIFETIME_ROUNDS,
  options,

  schedule(qubit, values, options, context) {
    const { sequence, pulses } = options;
    const { delays, shots } = planLifetime<Options>(dephasing, { values, options }, context, 2 * pulses * 4e-9);
    const gap = idle(`delay / ${2 * pulses}`);
    const cycle = CYCLES[sequence].flatMap((pulse) => [gap, pulse(qubit), gap]);
    const section = refocusedSection(qubit, delays, [loop(pulses / 4, ...cycle)]);
    return { name: sequence, shots, sections: withReset({ ...context, values, options }, REFOCUSED_WAIT, section) };
  },

  analyse: (readings, values, options, context) =>
    judgeLifetime<Options>(dephasing, { readings, values, options }, context),
});
