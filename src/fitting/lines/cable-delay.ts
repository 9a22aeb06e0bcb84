import { range, wrapAngle } from '../../common/numbers.js';
import { median, steps } from '../../common/statistics.js';
import type { Points } from './scan.js';

const { abs, atan2, cos, sin } = Math;

/** The background's turn of phase, in radians per hertz. Medians keep the resonances themselves out of it. */
function phaseSlope({ x, i, q }: Points): number {
  const angles = x.map((_, k) => atan2(q[k], i[k]));
  const step = median(steps(x));
  const turns = range(x.length - 1)
    .filter((k) => abs(x[k + 1] - x[k] - step) <= step / 4)
    .map((k) => angles[k + 1] - angles[k]);
  const total = (part: (angle: number) => number) => turns.reduce((sum, turn) => sum + part(turn), 0);
  let slope = atan2(total(sin), total(cos)) / step;
  for (let lag = 1; lag === 1 || lag <= x.length / 12; lag *= 4) {
    const corrections = range(x.length - lag).map((k) => {
      const distance = x[k + lag] - x[k];
      return wrapAngle(angles[k + lag] - angles[k] - slope * distance) / distance;
    });
    slope += median(corrections);
  }
  return slope;
}

/** The points with their background held still in the I/Q plane. They are sorted and distinct. */
export function removeCableDelay(points: Points): Points {
  const { x, i, q } = points;
  const slope = phaseSlope(points);
  const turns = x.map((at) => slope * (at - x[0]));
  return {
    x,
    i: turns.map((turn, k) => i[k] * cos(turn) + q[k] * sin(turn)),
    q: turns.map((turn, k) => q[k] * cos(turn) - i[k] * sin(turn)),
  };
}
