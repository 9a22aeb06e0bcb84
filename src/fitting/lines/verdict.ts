// What resonators and qubit lines share: from the chosen line of a spectrum to a fit.

import { extent, leastBy, roughness, spread } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import { brief, type CheckResult, contrastCheck, errorCheck, failed, percent, refused } from '../checks.js';
import { curvePlot, type PlotLabels } from '../curve-plot.js';
import type { Figures, Fit, FitOptions, Refusal } from '../fit.js';
import type { Spectrum } from './extract.js';
import { BACKGROUND_WIDTHS, type FittedLine, type Line } from './line.js';

const { abs, hypot, log, max, min, sqrt } = Math;

export interface LineOptions extends FitOptions {
  /** Of several lines, take the nearest to this frequency. Without it, the strongest must stand out. */
  readonly near?: number;
}

/** `figures.width` is the fitted linewidth, whether or not it is determined well enough to be a value. */
export type LineFit = Fit<'frequency', 'linewidth', Figures<'width' | 'significance'>>;

export const FEWEST_LINE_POINTS = 12;
export const CLEAR_SIGNIFICANCE = 6.5;
const LARGEST_MISFIT = 0.1;
const FEWEST_POINTS_IN_WIDTH = 3;
const LARGEST_WIDTH_ERROR = 0.12;

export const showFrequency = (line: Line): string => formatQuantity(line.frequency.value, 'Hz', 7);

export const isClear = ({ points, significance }: Line): boolean => points > 1 && significance >= CLEAR_SIGNIFICANCE;

/** Everything that was found, as plain data, the most significant first. */
export function candidatesOf({ lines, spikes }: Spectrum): Line[] {
  return [...lines.map(({ fit, step, noise, ...line }) => line), ...spikes].sort(
    (a, b) => b.significance - a.significance,
  );
}

/** Without the swells of the background, which fill much of the scan and dwarf a clear line in width. */
export function foreground({ lines, points }: Spectrum): FittedLine[] {
  const clear = lines.filter(isClear);
  const isSwell = ({ linewidth, contained }: Line) =>
    linewidth.value > (contained ? 0.4 : 0.2) * spread(points.x) &&
    clear.some((line) => linewidth.value > 0.7 * BACKGROUND_WIDTHS * line.linewidth.value);
  return lines.filter((line) => !isSwell(line));
}

/** The nearest clear line if a frequency is expected, or else the largest of the tall ones. */
export function chooseLine(
  lines: readonly FittedLine[],
  size: (line: Line) => number,
  near?: number,
): FittedLine | undefined {
  const resolved = lines.filter(({ points }) => points > 1);
  // A faint line at the very place that was asked for is not passed over for a clear one elsewhere.
  const isAsked = ({ frequency, linewidth }: Line) =>
    near !== undefined && abs(frequency.value - near) < linewidth.value / 2;
  const sure = resolved.filter(isClear);
  const clear = sure.some(isAsked) ? sure : resolved.filter((line) => isClear(line) || isAsked(line));
  const pool = clear.length > 0 ? clear : resolved;
  const tallest = max(...pool.map(({ height }) => height));
  if (near !== undefined) return leastBy(pool, ({ frequency }) => abs(frequency.value - near));
  return leastBy(
    pool.filter(({ height }) => height >= 0.4 * tallest),
    (line) => -size(line),
  );
}

export function rivalLine(what: string, line: Line, rival: Line | undefined): CheckResult {
  if (!rival) return undefined;
  const reason = `more than one ${what} is in view: at ${showFrequency(line)} and at ${showFrequency(rival)}`;
  return { ...failed('rival'), reason, remedy: 'zoom', near: line.frequency.value };
}

export function nothingFound(what: string, { lines, spikes }: Spectrum): Refusal {
  const lone = leastBy([...lines, ...spikes], ({ significance }) => -significance);
  if (!lone)
    return { ...failed('contrast'), reason: `no ${what} stands out of the noise and the background`, remedy: 'widen' };
  const reason = `only one point, at ${showFrequency(lone)}, stands out: a glitch, or a ${what} narrower than the step`;
  return { ...failed('resolution'), reason, remedy: 'zoom', near: lone.frequency.value };
}

/** `widest` is a share of the scan. */
function placeCheck(what: string, line: Line, [low, high]: readonly [number, number], widest: number): CheckResult {
  const near = line.frequency.value;
  const share = line.linewidth.value / (high - low);
  if (share > widest) {
    const reason = `the feature at ${showFrequency(line)} fills ${percent(share)} of the scan, too much to tell a ${what} from the background`;
    return { ...failed('window'), reason, remedy: 'widen', near };
  }
  if (line.contained) return undefined;
  const reason = `the edge of the scan cuts the ${what} near ${showFrequency(line)}`;
  return { ...failed('window'), reason, remedy: near > (low + high) / 2 ? 'shift-up' : 'shift-down', near };
}

/** A wandering baseline makes low, broad bumps of high significance, so a line must also rise above the noise. */
function heightCheck(line: FittedLine, span: number): CheckResult {
  const ratio = line.height / line.noise;
  const needed = line.linewidth.value > 0.04 * span ? 3 : 2;
  if (ratio >= needed) return undefined;
  const reason = `the feature at ${showFrequency(line)} is ${brief(ratio)} times the noise, and ${needed} is needed`;
  return { ...failed('contrast'), reason, remedy: 'more-shots', near: line.frequency.value };
}

function misfitCheck(what: string, line: Line): CheckResult {
  if (line.misfit <= LARGEST_MISFIT) return undefined;
  const reason = `the feature at ${showFrequency(line)} is not shaped like one ${what}: it departs from the model by ${percent(line.misfit)} of its height, and ${percent(LARGEST_MISFIT)} is allowed`;
  return { ...failed('shape'), reason, remedy: 'zoom', near: line.frequency.value };
}

/** Where lone points stand out as far as a narrow line does, a few of them side by side could be that line. */
function strayCheck(what: string, line: FittedLine, { points, lines }: Spectrum): CheckResult {
  if (line.points > 2 * FEWEST_POINTS_IN_WIDTH) return undefined;
  const { x, i, q } = points;
  const clear = lines.filter(
    (other) => other === line || (isClear(other) && other.points <= 4 * FEWEST_POINTS_IN_WIDTH),
  );
  const isOnLine = (at: number) =>
    clear.some(({ frequency, linewidth, step }) => abs(at - frequency.value) < 1.5 * max(linewidth.value, 2 * step));
  // Among thousands of points, noise alone makes larger jumps.
  const least = max(0.35 * line.height, max(4, 1.9 * sqrt(log(x.length))) * max(roughness(i), roughness(q)));
  const strays = x.filter((at, k) => {
    if (k === 0 || k === x.length - 1) return false;
    const jumps = [k - 1, k + 1].map((other) => hypot(i[k] - i[other], q[k] - q[other]));
    return min(...jumps) > least && !isOnLine(at);
  });
  const allowed = line.points < FEWEST_POINTS_IN_WIDTH ? 0 : 3;
  if (strays.length <= allowed) return undefined;
  const reason = `the ${what} at ${showFrequency(line)} could be a glitch: lone points stand out as much at ${strays.length} other ${strays.length === 1 ? 'place' : 'places'}`;
  return { ...failed('resolution'), reason, remedy: 'zoom', near: line.frequency.value };
}

export interface LineKind {
  readonly what: string;
  readonly labels: PlotLabels;
  /** The largest linewidth, as a share of the scan. */
  readonly widest: number;
}

/** `ownCheck` is the verdict of the checks that only this kind of line has. */
export function judgeLine(
  { what, labels, widest }: LineKind,
  spectrum: Spectrum,
  line: FittedLine,
  ownCheck: CheckResult,
  options: FitOptions,
): LineFit {
  const { points } = spectrum;
  const { linewidth, significance, fit, step } = line;
  // What the model misses can have moved the line by as large a share of its half width.
  const frequency = { ...line.frequency, error: hypot(line.frequency.error, (line.misfit * linewidth.value) / 2) };
  const marks = [{ label: what, x: frequency.value }];
  const plot = curvePlot(labels, fit.view(points), fit.curve, marks, extent(fit.solution.problem.x));
  const faint = contrastCheck(what, significance, CLEAR_SIGNIFICANCE);
  const failure =
    (faint && { ...faint, near: frequency.value }) ??
    placeCheck(what, line, extent(points.x), widest) ??
    heightCheck(line, spread(points.x)) ??
    misfitCheck(what, line) ??
    strayCheck(what, line, spectrum) ??
    ownCheck ??
    errorCheck(
      { label: 'the frequency, in linewidths,', unit: 'Hz' },
      frequency,
      options.largestError ?? 0.15,
      max(linewidth.value, 4 * step),
    );
  if (failure) return refused(failure, plot);
  const isWidthKnown =
    line.points >= FEWEST_POINTS_IN_WIDTH && linewidth.error <= LARGEST_WIDTH_ERROR * linewidth.value;
  const figures = { contrast: line.height, noise: line.noise, width: linewidth.value, significance };
  return { status: 'accepted', values: { frequency, ...(isWidthKnown && { linewidth }) }, figures, plot };
}
