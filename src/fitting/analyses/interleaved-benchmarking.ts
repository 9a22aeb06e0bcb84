// The error of one two-qubit gate, from how much faster random sequences decay with it after each Clifford.
import { linspace } from '../../common/numbers.js';
import type { Plot } from '../../plots/plot.js';
import { failed, refused } from '../checks.js';
import type { Figures, Fit } from '../fit.js';
import { leastSquares } from '../solver/least-squares.js';
import type { Curve } from '../solver/problem.js';

const { exp, max } = Math;

/** Short sequences keep at least this share of the polarisation, and a Clifford at least e^−0.7 of what is left. */
const LEAST_AMPLITUDE = 0.5;
const FASTEST_DECAY = 0.7;

export interface SequenceResult {
  readonly depth: number;
  readonly isInterleaved: boolean;
  /** It is 1 for perfect gates, and decays to 0. */
  readonly polarisation: number;
}

function plotOf(title: string, results: readonly SequenceResult[], curve: Curve): Plot {
  const grid = linspace(0, max(...results.map(({ depth }) => depth)), 100);
  const series = ['reference', 'interleaved'].flatMap((name, kind) => {
    const own = results.filter(({ isInterleaved }) => Number(isInterleaved) === kind);
    const fitted = (depth: number): number => curve(depth, results.indexOf(own[0]));
    const [x, y] = [own.map(({ depth }) => depth), own.map(({ polarisation }) => polarisation)];
    return [
      { name, style: 'points', x, y, residuals: y.map((value, k) => value - fitted(x[k])) },
      { name: `${name}, fit`, style: 'line', x: grid, y: grid.map(fitted) },
    ] as const;
  });
  const [x, y] = ['Cliffords', 'Polarisation'].map((label) => ({ label, unit: 'none' }));
  return { title, x, y, series };
}

/** Of a pair of qubits, whose polarisation falls by e^−exponent. */
const errorOf = (exponent: number): number => 0.75 * (1 - exp(-exponent));

/**
 * Fits A·exp(−depth·decay) to the reference sequences and A·exp(−depth·(decay + extra)) to the interleaved ones, both
 * at once. The gate's error is ¾·(1 − e^−extra). It starts from a slow and a fast decay, of 0.5 and 5 over the greatest
 * depth. The figure `exponent` is decay + extra.
 */
export function fitInterleavedBenchmarking(
  results: readonly SequenceResult[],
  title: string,
): Fit<'gateError', never, Figures<'errorPerClifford' | 'exponent'>> {
  const deepest = max(...results.map(({ depth }) => depth));
  const solution = leastSquares({
    x: results.map(({ depth }) => depth),
    y: results.map(({ polarisation }) => polarisation),
    model: {
      parameters: ['amplitude', 'decay', 'extra'],
      curve:
        ({ amplitude, decay, extra }) =>
        (depth, index) =>
          amplitude * exp(-depth * (decay + (results[index].isInterleaved ? extra : 0))),
    },
    starts: [0.5, 5].map((size) => ({ amplitude: 1, decay: size / deepest, extra: size / deepest / 2 })),
    bounds: { decay: [0, 3], extra: [0, 3] },
  });
  const plot = plotOf(title, results, solution.curve);
  const { amplitude, decay, extra } = solution.values;
  if (!(amplitude > LEAST_AMPLITUDE && decay < FASTEST_DECAY)) {
    return refused({ ...failed('contrast'), reason: 'the sequences do not return to 00 even when short' }, plot);
  }
  return {
    status: 'accepted',
    values: { gateError: solution.cautiousEstimate((values) => errorOf(values.extra)) },
    figures: { contrast: amplitude, noise: solution.noise, errorPerClifford: errorOf(decay), exponent: decay + extra },
    plot,
  };
}
