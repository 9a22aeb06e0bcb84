import { clamp, type Estimate, sum } from '../../common/numbers.js';
import { misfitOf } from '../gates.js';
import { estimateAcross, gain } from '../solver/robust.js';
import { extent } from '../statistics.js';
import type { Points } from './scan.js';
import type { LocalFit } from './shapes.js';

const { abs, hypot, max, min, sqrt } = Math;

/** A candidate in a spectrum. No gate has passed it. */
export interface Line {
  readonly frequency: Estimate;
  /** The full width at half height. */
  readonly linewidth: Estimate;
  /** In the signal's units; for a resonance, the diameter of its circle. */
  readonly height: number;
  /** The height over the size of the background. */
  readonly depth: number;
  /** By how many standard deviations it beats a smooth background. */
  readonly significance: number;
  /** How many points see it. With 1 it is a glitch or an unresolved line: only a finer scan can tell. */
  readonly points: number;
  /** Whether the scan holds it down to half its height on both sides. */
  readonly contained: boolean;
  /** What its model fails to explain, beyond noise, as a share of its height. */
  readonly misfit: number;
}

export interface FittedLine extends Line {
  readonly fit: LocalFit;
  /** The spacing of the points around it. */
  readonly step: number;
}

/** The χ² that a line must still gain without its strongest point. */
const SUPPORT = 25;

/** What each frequency gains in χ² from the line's being there, with I and Q together. */
function gainsOf({ solution, under }: LocalFit, count: number): number[] {
  const gains = new Array<number>(count).fill(0);
  const { problem, residuals, noise } = solution;
  problem.y.forEach((y, k) => {
    if (!problem.omitted?.includes(k))
      gains[k % count] += ((y - under(problem.x[k], k)) ** 2 - residuals[k] ** 2) / noise ** 2;
  });
  return gains;
}

/** `near` are the points that were fitted, and `window` is the whole scan. */
export function describeLine(fit: LocalFit, near: Points, [low, high]: readonly [number, number]): FittedLine {
  const { x } = near;
  const { solution, background } = fit;
  const { centre } = solution.values;
  const width = abs(solution.values.width);
  const above = clamp(x.findLastIndex((at) => at <= centre) + 1, 1, x.length - 1);
  const step = x[above] - x[above - 1];
  const gains = gainsOf(fit, x.length);
  const isSupported = sum(gains) - extent(gains)[1] >= SUPPORT;
  const sizes = x.map(fit.signalAt).map(({ real, imag }) => hypot(real, imag));
  const height = min(fit.height, 1.5 * extent(sizes)[1]);
  const frequency = estimateAcross(fit, 'centre');
  // Between the points of an unresolved line, its shape is an assumption.
  const unresolved = 0.25 * step * clamp(2 - width / step, 0, 1);
  return {
    frequency: {
      value: centre,
      error: hypot(width < step ? min(frequency.error, step / 2) : frequency.error, unresolved),
    },
    linewidth: estimateAcross(fit, (values) => abs(values.width)),
    height,
    depth: height / fit.level,
    significance: sqrt(max(0, gain(background, solution))),
    points: isSupported ? max(2, x.filter((at) => abs(at - centre) < width / 2).length) : 1,
    contained: centre - max(width / 2, step) >= low && centre + max(width / 2, step) <= high,
    misfit: misfitOf(solution) / height,
    fit,
    step,
  };
}
