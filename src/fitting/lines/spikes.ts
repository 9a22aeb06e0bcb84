import { clamp } from '../../common/numbers.js';
import type { Line } from './line.js';
import type { Points } from './points.js';

const { hypot, max, min } = Math;

/** In standard deviations of one point. */
const SPIKE = 5;
const QUIET = 4;

/** Finds the points that stand alone far from a quiet, straight run of neighbours, and puts them back on it. */
export function removeSpikes(points: Points, noise: number): { cleaned: Points; spikes: Line[] } {
  const { x } = points;
  const [i, q] = [[...points.i], [...points.q]];
  const offLine = (at: number, from: number, to: number): [number, number] => {
    const share = (x[at] - x[from]) / (x[to] - x[from]);
    return [i[at] - i[from] - share * (i[to] - i[from]), q[at] - q[from] - share * (q[to] - q[from])];
  };
  const spikes: Line[] = [];
  for (let k = 0; k < x.length && x.length > 7; k++) {
    const from = clamp(k - 3, k === 0 ? 1 : 0, x.length - 8);
    const to = k === x.length - 1 ? k - 1 : min(max(k + 3, from + 6), x.length - 1);
    const [real, imag] = offLine(k, from, to);
    if (real * real + imag * imag < (SPIKE * noise) ** 2) continue;
    const height = hypot(real, imag);
    let loudest = 0;
    for (let other = from + 1; other < to; other++)
      if (other !== k) loudest = max(loudest, hypot(...offLine(other, from, to)));
    if (loudest > min(QUIET * noise, height / 2)) continue;
    i[k] -= real;
    q[k] -= imag;
    const step = (x[to] - x[from]) / (to - from);
    spikes.push({
      frequency: { value: x[k], error: step / 2 },
      linewidth: { value: step / 2, error: step / 2 },
      height,
      depth: height / hypot(i[k], q[k]),
      significance: height / noise,
      points: 1,
      contained: k > 0 && k < x.length - 1,
      misfit: 0,
    });
  }
  return { cleaned: { x, i, q }, spikes };
}
