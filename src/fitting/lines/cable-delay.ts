import { range, wrapAngle } from '../../common/numbers.js';
import { median, roughness, steps } from '../../common/statistics.js';
import { divided, type Points } from './points.js';

const { abs, atan2, cos, hypot, sin } = Math;

/** In standard deviations of a point. Under this its phase is mostly noise, as between the peaks of a transmission. */
const AUDIBLE = 2.5;
const FEWEST_PAIRS = 5;

/** The background's turn of phase, in radians per hertz. Medians keep the resonances themselves out of it. */
function phaseSlope({ x, i, q }: Points): number {
  const angles = x.map((_, k) => atan2(q[k], i[k]));
  const step = median(steps(x));
  const sizes = x.map((_, k) => hypot(i[k], q[k]));
  // The magnitude of pure noise scatters by two thirds as much as I and Q do.
  const least = AUDIBLE * 1.5 * roughness(sizes);
  const audible = (lag: number) => range(x.length - lag).filter((k) => sizes[k] > least && sizes[k + lag] > least);
  const isFaint = audible(1).length < FEWEST_PAIRS;
  const pairs = (lag: number) => (isFaint ? range(x.length - lag) : audible(lag));
  const turns = pairs(1)
    .filter((k) => abs(x[k + 1] - x[k] - step) <= step / 4)
    .map((k) => angles[k + 1] - angles[k]);
  const total = (part: (angle: number) => number) => turns.reduce((sum, turn) => sum + part(turn), 0);
  let slope = atan2(total(sin), total(cos)) / step;
  for (let lag = 1; lag === 1 || lag <= x.length / 12; lag *= 4) {
    const corrections = pairs(lag).map((k) => {
      const distance = x[k + lag] - x[k];
      return wrapAngle(angles[k + lag] - angles[k] - slope * distance) / distance;
    });
    if (lag > 1 && corrections.length < FEWEST_PAIRS) break;
    slope += median(corrections);
  }
  return slope;
}

/** `slope` is in radians per hertz. */
export const withoutDelay = (points: Points, slope: number): Points =>
  divided(
    points,
    points.x.map((at) => slope * (at - points.x[0])),
  );

/** The points with their background held still in the I/Q plane. They are sorted and distinct. */
export function removeCableDelay(points: Points): Points {
  return withoutDelay(points, phaseSlope(points));
}
