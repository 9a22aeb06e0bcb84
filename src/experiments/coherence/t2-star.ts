import { linspace } from '../../common/numbers.js';
import { fitRamsey } from '../../fitting/analyses/oscillation.js';
import { measure, rxy, x90 } from '../../operations/gates.js';
import { after, over } from '../../schedule/schedule.js';
import { defineExperiment } from '../experiment.js';
import { withReset } from '../toolkit/reset.js';
import { signalOf } from '../toolkit/signal.js';
import { judgeLifetime, type Lifetime, lifetimeOptions, planLifetime } from './lifetime.js';

/** The second pulse's phase advances by this much from point to point, which draws the fringe. */
const POINTS_PER_FRINGE = 5;

const dephasing: Lifetime = {
  variable: 't2_star',
  guess: (values) => (values.isMeasured('t2_echo') ? 0.7 * values.number('t2_echo') : 0.3 * values.number('t1')),
  delays: { rough: linspace(0, 2, 40), fine: linspace(0, 1.8, 40) },
  sensitivity: 1.5,
  roughShots: 240,
  read({ readings, values }) {
    const { y, noises } = signalOf(readings.averaged(), readings.shots, values);
    const fit = fitRamsey({ x: readings.swept('delay'), i: y }, { noise: noises, interleaved: true });
    if (fit.status === 'refused') return fit;
    const { t2Star } = fit.values;
    return t2Star
      ? { time: t2Star, plot: fit.plot }
      : { reason: 'the decay of the fringe is not determined', plot: fit.plot };
  },
};

export const t2Star = defineExperiment({
  name: 't2-star',
  summary: 'The dephasing time of a Ramsey fringe',
  neighbours: 'apart',
  writes: ['t2_star'],
  options: lifetimeOptions,

  schedule(qubit, values, options, context) {
    const { delays, shots } = planLifetime(dephasing, { values, options }, context, 4e-9);
    const period = (POINTS_PER_FRINGE * Math.max(...delays)) / (delays.length - 1);
    return {
      name: 't2-star',
      shots,
      sections: withReset({ ...context, values, options }, 2.2, {
        sweep: over({ delay: delays, phase: delays.map((delay) => (2 * Math.PI * delay) / period) }),
        body: [x90(qubit), after('delay', rxy(qubit, Math.PI / 2, 'phase')), measure(qubit)],
      }),
    };
  },

  analyse: (readings, values, options, context) => judgeLifetime(dephasing, { readings, values, options }, context),
});
