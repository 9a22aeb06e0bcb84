import { geomspace, linspace } from '../common/numbers.js';
import { fitDecay } from '../fitting/index.js';
import { measure, x } from '../operations/gates.js';
import { after, over } from '../schedule/schedule.js';
import { defineExperiment } from './experiment.js';
import { DRIVE_AND_READOUT } from './support/dependencies.js';
import { judgeLifetime, type Lifetime, lifetimeOptions, planLifetime, stageOf } from './support/lifetime.js';
import { withReset } from './support/reset.js';
import { signalOf } from './support/signal.js';

const relaxation: Lifetime = {
  variable: 't1',
  guess: (values) => values.number('t1'),
  // The start and the end pin down the amplitude and the baseline; the decay time shows best near one lifetime.
  delays: {
    rough: [0, 0, ...geomspace(0.1, 9, 16)],
    fine: [0, 0, 0, 0.05, ...linspace(0.5, 1.4, 11), ...linspace(3.6, 4.8, 5)],
  },
  sensitivity: 1.45,
  roughShots: 60,
  read({ readings, values }) {
    const { y, noises } = signalOf(readings.averaged(), readings.shots, values);
    const fit = fitDecay({ x: readings.swept('delay'), i: y }, 't1', { noise: noises, largestError: 0.4 });
    return fit.status === 'accepted' ? { time: fit.values.t1, plot: fit.plot } : fit;
  },
};

export const t1 = defineExperiment({
  name: 't1',
  summary: 'The energy relaxation time',
  reads: DRIVE_AND_READOUT,
  writes: ['t1'],
  options: lifetimeOptions,

  schedule(qubit, values, options, context) {
    const { delays, shots } = planLifetime(relaxation, { values, options }, context, 4e-9);
    const isFine = stageOf(relaxation, values, options) === 'fine';
    // Once this step has found T1 roughly, the wait follows that.
    const knownT1 = isFine ? options.expected : undefined;
    return {
      name: 't1',
      shots,
      sections: withReset({ values, options, capabilities: context.capabilities, knownT1 }, isFine ? 4.5 : 3, {
        sweep: over({ delay: delays }),
        body: [x(qubit), after('delay', measure(qubit))],
      }),
    };
  },

  analyse: (readings, values, options, context) => judgeLifetime(relaxation, { readings, values, options }, context),
});
