import { clamp, type Estimate, sum } from '../../common/numbers.js';
import { extent } from '../../common/statistics.js';
import { misfitOf } from '../checks.js';
import { estimateAcross, gain } from '../solver/robust.js';

import type { LocalFit } from './shapes.js';
import { isStep } from './step.js';

const { abs, hypot, max, min, sqrt } = Math;

/** A candidate in a spectrum. No check has passed it. */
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
  /** The scatter of one of the scan's points. */
  readonly noise: number;
  /** The scan's span, in the line's widths. */
  readonly room: number;
}

/** A feature this many times wider than a line is, to that line, background. */
export const BACKGROUND_WIDTHS = 12;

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

/** In a scan of fewer widths than this, too little background is seen to measure its clutter well. */
const ROOMY_WIDTHS = 8;
/** There, unless the noise is known, it is taken to be this much worse than it looks. */
const UNSEEN_CLUTTER = 1.3;

/** Discounted for correlated residuals in a tight scan. In a roomy one, `amid` does that better. */
function significanceOf({ solution, background }: LocalFit, isRoomy: boolean): number {
  const discounted = max(0, gain(background, solution));
  if (isRoomy) return sqrt(discounted * solution.correlationLength);
  return sqrt(discounted) / (solution.problem.noise === undefined ? UNSEEN_CLUTTER : 1);
}

/** No more significant than its height over `clutter`, the scatter in height of the bumps of its width around it. */
export function amid(line: FittedLine, clutter: number): FittedLine {
  if (!(line.room > ROOMY_WIDTHS)) return line;
  return { ...line, significance: min(line.significance, line.height / clutter) };
}

/** `window` is the whole scan, of whose points `averaged` went into each that was fitted. */
export function describeLine(fit: LocalFit, window: readonly [number, number], averaged: number): FittedLine {
  const [low, high] = window;
  const x = [...new Set(fit.solution.problem.x)];
  const { solution } = fit;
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
    significance: isStep(solution, x.length) ? 0 : significanceOf(fit, high - low > ROOMY_WIDTHS * width),
    points: isSupported ? max(2, averaged * x.filter((at) => abs(at - centre) < width / 2).length) : 1,
    contained: centre - max(width / 2, step) >= low && centre + max(width / 2, step) <= high,
    misfit: misfitOf(solution) / height,
    fit,
    step,
    room: (high - low) / width,
    noise: solution.noise * sqrt(averaged),
  };
}
