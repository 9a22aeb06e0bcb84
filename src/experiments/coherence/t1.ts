import { clamp, geomspace, linspace } from '../../common/numbers.js';
import { extent } from '../../common/statistics.js';
import { fitDecay } from '../../fitting/analyses/decay.js';
import { measure, x } from '../../operations/gates.js';
import { idle } from '../../operations/pulses.js';
import { after, over } from '../../schedule/schedule.js';
import { defineExperiment } from '../experiment.js';
import { onGrid, resetsActively, ringDown, withReset } from '../toolkit/reset.js';
import { signalOf } from '../toolkit/signal.js';
import { judgeLifetime, LIFETIME_ROUNDS, type Lifetime, lifetimeOptions, planLifetime } from './lifetime.js';

/** In units of T1. */
const PERIOD = 3.6;
/** A guess may be wrong by any factor. Rough delays for a T1 in this range show one of 5 µs, and the start of 500 µs. */
const GUESSES = [60e-6, 150e-6] as const;

const relaxation: Lifetime = {
  variable: 't1',
  guess: (values) => clamp(values.number('t1'), ...GUESSES),
  // The start and the end pin down the amplitude and the baseline; the decay time shows best near one lifetime.
  delays: {
    rough: [0, 0, ...geomspace(0.04, 6, 16)],
    fine: [0, 0, 0, 0.05, ...linspace(0.5, 1.4, 11), ...linspace(3.4, 3.8, 5)],
  },
  sensitivity: 1.3,
  roughShots: 100,
  advice: 'the readout may be changing the qubit’s state: lower readout_pulse_amplitudes',
  read({ readings, values }) {
    const { y, noises } = signalOf(readings.averaged(), readings.shots, values);
    const fit = fitDecay({ x: readings.swept('delay'), i: y }, 't1', {
      noise: noises,
      interleaved: true,
      largestError: 0.4,
    });
    return fit.status === 'accepted' ? { time: fit.values.t1, exponent: fit.figures.exponent, plot: fit.plot } : fit;
  },
};

export const t1 = defineExperiment({
  name: 't1',
  summary: 'The energy relaxation time',
  writes: ['t1'],
  mostRounds: LIFETIME_ROUNDS,
  options: lifetimeOptions,

  schedule(qubit, values, options, context) {
    const { expected, delays, shots } = planLifetime(relaxation, { values, options }, context, 4e-9);
    const body = [x(qubit), after('delay', measure(qubit))];
    const request = { ...context, values, options };
    if (resetsActively(request))
      return { name: 't1', shots, sections: withReset(request, 0, { sweep: over({ delay: delays }), body }) };
    // With a fixed time from one π pulse to the next, every point inherits the same excitation. That biases nothing,
    // however much longer T1 is than expected.
    const period = Math.max(onGrid(PERIOD * expected), extent(delays)[1] + ringDown(values));
    const waits = delays.map((_, point) => period - (delays.at(point - 1) ?? 0));
    return {
      name: 't1',
      shots,
      sections: [{ sweep: over({ delay: delays, wait: waits }), body: [idle('wait'), ...body] }],
    };
  },

  analyse: (readings, values, options, context) => judgeLifetime(relaxation, { readings, values, options }, context),
});
