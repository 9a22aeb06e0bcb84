import { mean, range } from '../../common/numbers.js';
import type { Solution } from '../solver/least-squares.js';

/** For each count of leading points, the sum of squares that a straight line leaves in them. */
function lineMisses(x: readonly number[], y: readonly number[]): number[] {
  const level = mean(y);
  let [sx, sy, xx, xy, yy] = [0, 0, 0, 0, 0];
  const misses = x.map((at, k) => {
    const [u, v, n] = [at - x[0], y[k] - level, k + 1];
    sx += u;
    sy += v;
    xx += u * u;
    xy += u * v;
    yy += v * v;
    return n < 3 ? 0 : yy - (sy * sy) / n - (xy - (sx * sy) / n) ** 2 / (xx - (sx * sx) / n);
  });
  return [0, ...misses];
}

/**
 * Whether two straight pieces fit better than the line does. A jump in gain or phase, as where two scans were
 * joined, can pass for a lopsided resonance. The solution holds one or two curves of `count` points each.
 */
export function isStep({ problem, curve, noise, chiSquared, variance }: Solution<string>, count: number): boolean {
  const x = problem.x.slice(0, count);
  const y = problem.y.map((value, k) => (problem.omitted?.includes(k) ? curve(problem.x[k], k) : value));
  const misses = range(y.length / count).map((part) => {
    const piece = y.slice(part * count, (part + 1) * count);
    return { before: lineMisses(x, piece), after: lineMisses(x.toReversed(), piece.toReversed()) };
  });
  const lineMiss = (chiSquared / variance) * noise ** 2;
  return range(count).some(
    (cut) => misses.reduce((total, { before, after }) => total + before[cut] + after[count - cut], 0) < lineMiss,
  );
}
