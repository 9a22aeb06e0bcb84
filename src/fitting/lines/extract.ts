// All the lines of a spectrum: fit the strongest where it lies, subtract it, and look again.
import { mean } from '../../common/numbers.js';
import type { FitOptions, Trace } from '../fit.js';
import { alignWithPrincipalAxis, averageRepeats, type TidyTrace, tidySweep } from '../preprocess.js';
import { extent, roughness, spread } from '../statistics.js';
import { describeLine, type FittedLine, type Line } from './line.js';
import { type Bump, findBumps, type Points } from './scan.js';
import type { LineShape } from './shapes.js';
import { removeSpikes } from './spikes.js';

const { abs, max, min, sqrt } = Math;

/** A line is fitted over this many widths to each side, so that a distant ripple or slope cannot pull it. */
const REACH_WIDTHS = 5;
const REACH_POINTS = 20;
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

function around({ x, i, q }: Points, centre: number, width: number): Points {
  const placeOf = (value: number) => x.findLastIndex((at) => at < value) + 1;
  const reach = REACH_WIDTHS * abs(width);
  const first = max(0, min(placeOf(centre - reach), placeOf(centre) - REACH_POINTS));
  const end = max(placeOf(centre + reach), placeOf(centre) + REACH_POINTS);
  return { x: x.slice(first, end), i: i.slice(first, end), q: q.slice(first, end) };
}

function addLine({ x, i, q }: Points, { fit }: FittedLine, times: number): Points {
  const signals = x.map(fit.signalAt);
  return {
    x,
    i: i.map((real, k) => real + times * signals[k].real),
    q: q.map((imag, k) => imag + times * signals[k].imag),
  };
}

/** Fits again over a new reach while the line turns out much wider or narrower than was thought. */
function fitBump(points: Points, bump: Bump, shape: LineShape, noise: number | undefined): FittedLine {
  let start = bump;
  for (let round = 0; ; round++) {
    const near = around(points, start.centre, start.width);
    const fit = shape.fit(near, start, noise);
    const { centre, width } = fit.solution.values;
    const change = around(points, centre, width).x.length / near.x.length;
    if (round === 2 || !(change > 1.6 || change < 0.5)) return describeLine(fit, near, extent(points.x));
    start = { ...start, centre, width };
  }
}

/** A real line is never quite its model, so its subtraction leaves small bumps close by. */
function isLeftover(centre: number, width: number, height: number, line: FittedLine): boolean {
  const distance = abs(centre - line.frequency.value);
  const own = max(line.linewidth.value, line.step);
  if (line.points === 1) return distance < own && width < 3 * own;
  return (
    (distance < 0.7 * (own + width) && width < 6 * own) ||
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
      rest = addLine(rest, line, -1);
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
    const { centre, width } = line.fit.solution.values;
    return fitBump(addLine(rest, line, 1), { ...bump, centre, width }, shape, known);
  });
  return { points, lines, spikes };
}
