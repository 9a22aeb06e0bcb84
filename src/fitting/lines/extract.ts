// All the lines of a spectrum: fit the strongest where it lies, subtract it, and look again.
import { mean } from '../../common/numbers.js';
import { extent, roughness, spread } from '../../common/statistics.js';
import { alignWithPrincipalAxis, averageRepeats, type TidyTrace, tidySweep } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import type { FitOptions } from '../fit.js';
import { BACKGROUND_WIDTHS, describeLine, type FittedLine, type Line } from './line.js';
import { type Bump, clutterAt, findBumps, type Points } from './scan.js';
import type { LineShape, LocalFit } from './shapes.js';
import { removeSpikes } from './spikes.js';

const { abs, max, min, sqrt } = Math;

/** A line is fitted over this many widths to each side, so that a distant ripple or slope cannot pull it. */
const REACH_WIDTHS = 5;
const CLOSE_WIDTHS = 2;
const CLUTTER_WIDTHS = 25;
/** The reach of a narrow line is counted as if it were this wide. */
const POINTS_PER_WIDTH = 4;
/** In standard deviations. */
const WORTH_FITTING = 4.5;
const WORTH_KEEPING = 4.5;
const MOST_LINES = 24;
const MOST_FAILURES = 4;

export interface Spectrum {
  readonly points: Points;
  /** In the order found, which is about that of height. */
  readonly lines: readonly FittedLine[];
  readonly spikes: readonly Line[];
}

/** Sorted, with no frequency repeated. Lines are fitted where they lie, so a long scan can keep more points. */
export const tidySpectrum = (trace: Trace, options: FitOptions): TidyTrace =>
  averageRepeats(tidySweep(trace, options, 50_000));

function around({ x, i, q }: Points, centre: number, reach: number, fewest: number): Points {
  const placeOf = (value: number) => x.findLastIndex((at) => at < value) + 1;
  const first = max(0, min(placeOf(centre - reach), placeOf(centre) - fewest));
  const end = max(placeOf(centre + reach), placeOf(centre) + fewest);
  return { x: x.slice(first, end), i: i.slice(first, end), q: q.slice(first, end) };
}

function addLine({ x, i, q }: Points, fit: LocalFit, times: number): Points {
  const signals = x.map(fit.signalAt);
  return {
    x,
    i: i.map((real, k) => real + times * signals[k].real),
    q: q.map((imag, k) => imag + times * signals[k].imag),
  };
}

/** Fits again over a new reach while the line turns out much wider or narrower than was thought. */
function fitLocally(points: Points, bump: Bump, shape: LineShape, noise: number | undefined, widths: number): LocalFit {
  const reachOf = ({ centre, width }: Bump) => around(points, centre, widths * abs(width), POINTS_PER_WIDTH * widths);
  let start = bump;
  for (let round = 0; ; round++) {
    const near = reachOf(start);
    const fit = shape.fit(near, start, noise);
    start = movedTo(start, fit);
    const change = reachOf(start).x.length / near.x.length;
    if (round === 2 || !(change > 1.6 || change < 0.5)) return fit;
  }
}

const movedTo = (bump: Bump, { solution: { values } }: LocalFit): Bump => ({
  ...bump,
  centre: values.centre,
  width: values.width,
});

function fitBump(points: Points, bump: Bump, shape: LineShape, noise: number | undefined): FittedLine {
  const wide = fitLocally(points, bump, shape, noise, REACH_WIDTHS);
  const { centre, width } = wide.solution.values;
  const surroundings = addLine(around(points, centre, CLUTTER_WIDTHS * abs(width), 4 * CLUTTER_WIDTHS), wide, -1);
  const line = describeLine(wide, extent(points.x), clutterAt(surroundings, abs(width), shape.template));
  // The far tails of a circle are easily confused with a bend in the background, where there is one.
  const isBent =
    shape.template === 'dispersive' && wide.solution.correlationLength > 1 && line.significance > WORTH_KEEPING;
  if (!isBent) return line;
  const close = describeLine(fitLocally(points, movedTo(bump, wide), shape, noise, CLOSE_WIDTHS), extent(points.x), 0);
  const isSame = abs(close.frequency.value - centre) < abs(width) / 2;
  return isSame ? { ...line, fit: close.fit, frequency: close.frequency, linewidth: close.linewidth } : line;
}

/** A real line is never quite its model, so its subtraction leaves small bumps close by. */
function isLeftover(centre: number, width: number, height: number, line: FittedLine): boolean {
  const distance = abs(centre - line.frequency.value);
  const own = max(line.linewidth.value, line.step);
  if (line.points === 1) return distance < own && width < 3 * own;
  return (
    (distance < 0.7 * (own + width) && width < 6 * own && own < BACKGROUND_WIDTHS * width) ||
    (distance < 2.5 * own + width / 2 && height < 0.25 * line.height)
  );
}

/** The trace comes from `tidySpectrum`. Lines under `faintest` times the height of the first are not sought. */
export function extractLines(given: TidyTrace, shape: LineShape, faintest: number): Spectrum {
  // Outliers are judged in I and Q apart, so the plane is first turned to a direction that the data itself fixes.
  const trace = alignWithPrincipalAxis(given);
  const points = { x: trace.x, i: trace.i, q: trace.q ?? trace.i.map(() => 0) };
  const known = trace.noise && mean(trace.noise);
  const seen = trace.q ? sqrt((roughness(trace.i) ** 2 + roughness(trace.q) ** 2) / 2) : roughness(trace.i);
  const noise = max(known ?? seen, 1e-6 * spread(trace.i));
  const { cleaned, spikes } = removeSpikes(points, max(noise, seen));
  const found: { line: FittedLine; bump: Bump }[] = [];
  const failed: Bump[] = [];
  const isNew = (centre: number, width: number, height: number) =>
    !found.some(({ line }) => isLeftover(centre, width, height, line));
  const isWorthFitting = ({ centre, width, strength, averaged }: Bump) =>
    strength * sqrt(averaged) > WORTH_FITTING * noise &&
    strength > faintest * (found.find(({ line }) => line.points > 1)?.bump.strength ?? 0) &&
    isNew(centre, abs(width), strength) &&
    !failed.some((other) => abs(centre - other.centre) < abs(other.width) && abs(width) > abs(other.width) / 3);

  let rest = cleaned;
  let bumps = findBumps(rest, shape.template);
  while (found.length < MOST_LINES && failed.length < MOST_FAILURES + found.length) {
    const bump = bumps.find(isWorthFitting);
    if (!bump) break;
    const line = fitBump(rest, bump, shape, known);
    if (
      line.significance >= WORTH_KEEPING &&
      line.misfit < 0.2 &&
      isNew(line.frequency.value, line.linewidth.value, line.height)
    ) {
      found.push({ line, bump });
      rest = addLine(rest, line.fit, -1);
      bumps = findBumps(rest, shape.template);
    } else {
      failed.push(bump);
    }
  }
  // A line was fitted with the later ones still in the data.
  const lines = found.map(({ line, bump }, index) => {
    const [low, high] = extent(line.fit.solution.problem.x);
    const isDisturbed = found
      .slice(index + 1)
      .some(
        ({ line: { frequency, linewidth } }) =>
          frequency.value + linewidth.value > low && frequency.value - linewidth.value < high,
      );
    if (!isDisturbed) return line;
    return fitBump(addLine(rest, line.fit, 1), movedTo(bump, line.fit), shape, known);
  });
  return { points, lines, spikes };
}
