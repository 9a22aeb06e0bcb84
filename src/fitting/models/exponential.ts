import { mean } from '../../common/numbers.js';
import { dot, leastBy, median, steps } from '../../common/statistics.js';
import type { Signal } from '../../datasets/signal.js';
import type { Parameters } from '../solver/problem.js';
import type { GuessingModel } from './model.js';

const { exp, max } = Math;

export type DecayParameter = 'amplitude' | 'rate' | 'baseline' | 'slope' | 'bend';

/** The best of a geometric series of rates, each with its exact amplitude and, unless it is known, baseline. */
export function decayStart({ x, y }: Signal, knownBaseline?: number): Parameters<DecayParameter> {
  const span = x[x.length - 1] - x[0];
  const fastest = 1 / max(steps(x)[0], span / 1e4);
  // A running median keeps a glitch from being taken for a fast decay.
  const smooth = x.length < 20 ? y : y.map((_, k) => median(y.slice(max(0, k - 1), max(3, k + 2))));
  const level = knownBaseline ?? mean(smooth);
  const centred = smooth.map((value) => value - level);
  const trials = [];
  for (let rate = 0.2 / span; rate <= 2 * fastest; rate *= 1.7) {
    const shape = x.map((at) => exp(-rate * (at - x[0])));
    const shift = knownBaseline === undefined ? mean(shape) : 0;
    const overlap = dot(shape, centred);
    const size = overlap / (dot(shape, shape) - x.length * shift ** 2);
    trials.push({ rate, size, baseline: level - size * shift, explained: size * overlap });
  }
  const { rate, size, baseline } = leastBy(trials, ({ explained }) => -explained);
  return { amplitude: size * exp(rate * x[0]), rate, baseline, slope: 0, bend: 0 };
}

/**
 * baseline + slope·x + amplitude·exp(−(1 − bend)·u − bend·u²), with u = rate·x.
 * `bend` runs from an exponential at 0 to a Gaussian at 1, and 1/rate is the 1/e time of them all.
 */
export const exponential: GuessingModel<DecayParameter> = {
  parameters: ['amplitude', 'rate', 'baseline', 'slope', 'bend'],
  extras: ['slope', 'bend'],
  curve:
    ({ amplitude, rate, baseline, slope, bend }) =>
    (x) =>
      baseline + slope * x + amplitude * exp(-rate * x * (1 - bend + bend * rate * x)),
  gradient:
    ({ amplitude, rate, bend }) =>
    (x) => {
      const u = rate * x;
      const shape = exp(-u * (1 - bend + bend * u));
      return [shape, -amplitude * shape * x * (1 - bend + 2 * bend * u), 1, x, amplitude * shape * u * (1 - u)];
    },
  starts: (signal) => [decayStart(signal)],
};
