// One line, fitted where it lies.
import { spread } from '../../common/statistics.js';
import { describeLine, type FittedLine } from './line.js';
import { around, type Points, thinned } from './points.js';
import type { Bump } from './scan.js';
import type { LineShape } from './shapes.js';

const { abs, sqrt } = Math;

/** A line is fitted over this many widths to each side, so that a distant ripple or slope cannot pull it. */
export const REACH_WIDTHS = 5;
export const CLOSE_WIDTHS = 2;
/** The reach of a narrow line is counted as if it were this wide. */
const POINTS_PER_WIDTH = 4;
/** Beyond this, neighbours are averaged. That leaves 15 or more to a width, which widens a line by 0.15% at most. */
const MOST_POINTS = 300;

export interface Fitter {
  readonly shape: LineShape;
  /** Of one point, if it is known. */
  readonly noise?: number;
  readonly mostPoints?: number;
}

export const movedTo = (bump: Bump, { fit }: Pick<FittedLine, 'fit'>): Bump => ({
  ...bump,
  centre: fit.solution.values.centre,
  width: fit.solution.values.width,
});

/** Fits again over a new reach while the line turns out much wider or narrower than was thought. */
export function fitLocally(
  points: Points,
  bump: Bump,
  { shape, noise, mostPoints = MOST_POINTS }: Fitter,
  widths: number,
): FittedLine {
  const reachOf = ({ centre, width }: Bump) => around(points, centre, widths * abs(width), POINTS_PER_WIDTH * widths);
  let start = bump;
  for (let round = 0; ; round++) {
    const near = reachOf(start);
    const { points: fitted, averaged } = thinned(near, mostPoints);
    const fit = shape.fit(fitted, start, noise && noise / sqrt(averaged));
    start = movedTo(start, { fit });
    const change = reachOf(start).x.length / near.x.length;
    if (round === 2 || !(change > 1.6 || change < 0.5))
      return describeLine(fit, [points.x[0], points.x[points.x.length - 1]], averaged);
  }
}

/** The far tails of a circle are easily confused with a bend in the background. Where there is one, its core places it. */
export function sharpened(points: Points, line: FittedLine, bump: Bump, fitter: Fitter): FittedLine {
  if (fitter.shape.template !== 'dispersive' || line.fit.solution.correlationLength === 1) return line;
  const core = fitLocally(points, movedTo(bump, line), fitter, CLOSE_WIDTHS);
  const { fit, frequency, linewidth } = core;
  const isSame = abs(frequency.value - line.frequency.value) < line.linewidth.value / 2;
  if (!isSame) return line;
  // The core of a line that fills its scan is all of it. Its first fit had only not yet arrived.
  const isWhole = spread(fit.solution.problem.x) >= spread(line.fit.solution.problem.x);
  return isWhole && core.misfit < line.misfit && core.significance > line.significance && line.room < 2 * CLOSE_WIDTHS
    ? core
    : { ...line, fit, frequency, linewidth };
}
