// A check: 21 pairs of pulses should leave the qubit in 0, on the equator and in 1. It writes nothing.
import { z } from 'zod';
import { mean, range } from '../../common/numbers.js';
import type { Readings } from '../../datasets/readings.js';
import type { Plot } from '../../plots/plot.js';
import { allXy as allXySchedule } from '../../schedule/library/index.js';
import { accept, defineExperiment, refuse } from '../experiment.js';
import { shotsOption } from '../toolkit/adapt.js';
import { resetOption, resetsActively, withReset } from '../toolkit/reset.js';
import { shotsForNoise, signalOf } from '../toolkit/signal.js';

const { cos, sin } = Math;

/** The population of 1 that perfect pulses would leave at each point: 0, ½ or 1. */
function idealOf(readings: Readings): number[] {
  const [first, firstAxis, second, secondAxis] = ['theta1', 'phi1', 'theta2', 'phi2'].map((name) =>
    readings.swept(name),
  );
  return first.map((_, k) => {
    const z = cos(first[k]) * cos(second[k]) - sin(first[k]) * sin(second[k]) * cos(secondAxis[k] - firstAxis[k]);
    return Math.round(1 - z) / 2;
  });
}

export const allXy = defineExperiment({
  name: 'allxy',
  summary: 'A check of the single-qubit pulses, by 21 pairs of them',
  neighbours: 'apart',
  writes: [],
  options: z.object({
    /** The largest rms deviation in population, beyond the noise, that passes. */
    tolerance: z.number().positive().max(0.5).default(0.02),
    shots: shotsOption,
    reset: resetOption,
  }),

  schedule(qubit, values, options, { capabilities }) {
    const request = { values, options, capabilities };
    const [{ sweep, body }] = allXySchedule({ qubit }).sections;
    const withoutWait = body.filter((operation) => operation.kind !== 'gate' || operation.name !== 'reset');
    return {
      name: 'allxy',
      shots: options.shots ?? shotsForNoise(values, resetsActively(request) ? 0.015 : 0.025),
      sections: withReset(request, 5, { sweep, body: withoutWait }),
    };
  },

  analyse(readings, values, { tolerance }) {
    const { y, noise } = signalOf(readings.averaged(), readings.shots, values);
    const ideal = idealOf(readings);
    const [ground, excited] = [0, 1].map((state) => mean(y.filter((_, pair) => ideal[pair] === state)));
    const populations = y.map((level) => (level - ground) / (excited - ground));
    const residuals = populations.map((population, pair) => population - ideal[pair]);
    const x = range(ideal.length);
    const plot: Plot = {
      title: 'AllXY',
      x: { label: 'Pair', unit: 'none' },
      y: { label: 'Population of 1', unit: 'none' },
      series: [
        { name: 'measured', style: 'points', x, y: populations, residuals },
        { name: 'ideal', style: 'line', x, y: ideal },
      ],
    };
    const scatter = noise / Math.abs(excited - ground);
    if (!(scatter < 0.1))
      return refuse('the pairs that end in 0 and in 1 read alike; run rabi first', { plots: [plot] });
    const meanSquare = mean(residuals.map((residual) => residual ** 2));
    const deviation = Math.sqrt(Math.max(0, meanSquare - scatter ** 2));
    // Noise alone takes the mean square past 2.6 times its expectation once in 10,000 scans.
    if (meanSquare <= tolerance ** 2 + 2.6 * scatter ** 2) return accept({}, { plots: [plot], metrics: { deviation } });
    const reason = `the pairs deviate by ${deviation.toFixed(3)} rms, and ${tolerance} is allowed; run retune`;
    return refuse(reason, { plots: [plot] });
  },
});
