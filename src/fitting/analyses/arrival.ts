// When a pulse arrives, from a raw trace that starts before it.
import { mean } from '../../common/numbers.js';
import { magnitude } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import type { Plot } from '../../plots/plot.js';
import { failed, refused } from '../checks.js';
import type { Figures, Fit } from '../fit.js';

/** In units of one sample's noise. */
const LEAST_CONTRAST = 3;
/** The fewest samples on each side of the edge. */
const SHORTEST_SIDE = 8;

/** The best split of the samples into a low level and then a high one. */
function findEdge(levels: readonly number[]): number {
  const average = mean(levels);
  let [best, bestScore, before] = [SHORTEST_SIDE, -Infinity, 0];
  levels.forEach((level, edge) => {
    const score = -before / Math.sqrt(edge * (levels.length - edge));
    if (edge >= SHORTEST_SIDE && edge <= levels.length - SHORTEST_SIDE && score > bestScore)
      [best, bestScore] = [edge, score];
    before += level - average;
  });
  return best;
}

/**
 * Fits one step up to the magnitude of evenly spaced samples. It needs no start, since every place is tried. The error
 * is one sample, and 8 more over the square of the step's ratio to the noise.
 */
export function fitArrival(trace: Trace): Fit<'arrival', never, Figures> {
  const { x, y } = magnitude(trace);
  const edge = findEdge(y);
  const [low, high] = [mean(y.slice(0, edge)), mean(y.slice(edge))];
  const step = y.map((_, sample) => (sample < edge ? low : high));
  const residuals = y.map((level, sample) => level - step[sample]);
  const noise = Math.sqrt(mean(residuals.map((residual) => residual ** 2)));
  const ratio = (high - low) / noise;
  const plot: Plot = {
    title: 'Time of flight',
    x: { label: 'Time', unit: 's' },
    y: { label: 'Magnitude', unit: 'none' },
    series: [
      { name: 'trace', style: 'points', x, y, residuals },
      { name: 'edge', style: 'line', x, y: step },
    ],
  };
  if (!(ratio >= LEAST_CONTRAST && high > 2 * low)) {
    const reason = `no pulse arrives: the best edge is ${ratio.toFixed(1)} times the noise, and ${LEAST_CONTRAST} is needed`;
    return refused({ ...failed('contrast'), reason, remedy: 'more-shots' }, plot);
  }
  const arrival = { value: x[edge], error: (1 + 8 / ratio ** 2) * (x[1] - x[0]) };
  const marks = [{ label: 'arrival', x: arrival.value }];
  return {
    status: 'accepted',
    values: { arrival },
    figures: { contrast: high - low, noise },
    plot: { ...plot, marks },
  };
}
