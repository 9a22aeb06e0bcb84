// What resonators and qubit lines share: from the chosen line of a spectrum to a fit.

import { add, ZERO } from '../../common/complex.js';
import { extent, leastBy, roughness, spread } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import { pickRows } from '../../datasets/rows.js';
import {
  apart,
  brief,
  type CheckResult,
  contrastCheck,
  errorCheck,
  failed,
  overLimit,
  percent,
  refused,
} from '../checks.js';
import { curvePlot, type PlotLabels } from '../curve-plot.js';
import type { Figures, Fit, FitOptions, Refusal } from '../fit.js';
import { baselineCheck, noiseFloor, STRONG, shapeIfNotNoise } from '../lookalikes.js';
import { stacked } from '../models/resonator.js';
import { type Spectrum, TAIL_WIDTHS } from './extract.js';
import { BACKGROUND_WIDTHS, type FittedLine, type Line } from './line.js';
import { type Points, placeOf } from './points.js';

const { abs, hypot, log, max, min, sqrt } = Math;

export interface LineOptions extends FitOptions {
  /** Of several lines, take the nearest to this frequency. Without it, the strongest must stand out. */
  readonly near?: number;
  /** Without `near`: other lines under this share of the strongest's height are expected, and do not refuse it. */
  readonly ignoreBelow?: number;
}

/** `figures.width` is the fitted linewidth, whether or not it is determined well enough to be a value. */
export type LineFit = Fit<'frequency', 'linewidth', Figures<'width' | 'significance'>>;

export const FEWEST_LINE_POINTS = 12;
export const CLEAR_SIGNIFICANCE = 6.5;
const LARGEST_MISFIT = 0.1;
const FEWEST_POINTS_IN_WIDTH = 3;
const LARGEST_WIDTH_ERROR = 0.12;
/** A line that fills its scan has little background to be told from, so its own shape must leave no doubt. */
const CLEAN = { signalToNoise: 20, misfit: 0.015, widthError: 0.05 };
/** A line stands alone if it is this significant in a scan of so many widths. */
const LONE = { significance: 12, widths: 20 };

export const showFrequency = (line: Line): string => formatQuantity(line.frequency.value, 'Hz', 7);

export const isClear = ({ points, significance }: Line): boolean => points > 1 && significance >= CLEAR_SIGNIFICANCE;

/** Everything that was found, as plain data, the most significant first. */
export function candidatesOf({ lines, spikes }: Spectrum): Line[] {
  return [...lines.map(({ fit, step, noise, room, ...line }) => line), ...spikes].sort(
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

/** `background` is the size that the scan's own ripple can have, in the signal's units. */
export function nothingFound(
  what: string,
  { points, lines, spikes, misshapen, noise }: Spectrum,
  background = 0,
): Refusal {
  const lone = leastBy([...lines, ...spikes], ({ significance }) => -significance);
  const [odd] = misshapen;
  if (odd && odd.strength > max(STRONG * noise, background, lone?.height ?? 0)) {
    const reason = `the signal near ${formatQuantity(odd.centre, 'Hz', 6)} is ${brief(odd.strength / noise)} times the noise, but it is not shaped like one ${what}`;
    return { ...failed('shape'), reason, near: odd.centre };
  }
  if (!lone) {
    const swing = max(spread(points.i), spread(points.q)) / min(noise, noiseFloor(points.i));
    const reason =
      swing > STRONG && swing < Infinity
        ? `the signal moves by ${brief(swing)} times the scatter of its points, but nowhere as at a ${what}`
        : `no ${what} stands out of the noise and the background`;
    return { ...failed('contrast'), reason, remedy: 'widen' };
  }
  const reason = `only one point, at ${showFrequency(lone)}, stands out: a glitch, or a ${what} narrower than the step`;
  return { ...failed('resolution'), reason, remedy: 'zoom', near: lone.frequency.value };
}

/** A tall feature that is not significant is lost among others like it, which more shots do not remove. */
function significanceCheck(what: string, line: FittedLine, { noise }: Spectrum): CheckResult {
  const faint = contrastCheck(what, line.significance, CLEAR_SIGNIFICANCE);
  const near = line.frequency.value;
  if (!faint || line.height < STRONG * noise) return faint && { ...faint, near };
  const reason = `the feature at ${showFrequency(line)} is ${brief(line.height / noise)} times the noise, but the background around it is too uneven to call it a ${what}`;
  return { ...failed('shape'), reason, near };
}

/** It is no piece of a baseline that wanders or jumps, nor what another line left of one in the scan's own `points`. */
export function lineBaselineCheck(what: string, line: FittedLine, points?: Points): CheckResult {
  const {
    fit: { solution, background },
    frequency,
    significance,
    room,
  } = line;
  const form = significance > LONE.significance && room > LONE.widths ? 'lone line' : 'line';
  const { x } = solution.problem;
  const parts = x.length / new Set(x).size;
  const rows = points && x.slice(0, x.length / parts).map((at) => placeOf(points.x, at));
  const own = rows && pickRows(points, rows);
  const versions = [background.residuals, ...(own ? [parts === 2 ? stacked(own).y : line.fit.view(own).y] : [])];
  const failure = baselineCheck(what, solution, { parts, versions, form });
  return failure && { ...failure, near: frequency.value };
}

const isClean = ({ height, noise, misfit, linewidth }: FittedLine): boolean =>
  height > CLEAN.signalToNoise * noise && misfit < CLEAN.misfit && linewidth.error < CLEAN.widthError * linewidth.value;

/** `widest` is a share of the scan. */
function placeCheck(
  what: string,
  line: FittedLine,
  [low, high]: readonly [number, number],
  widest: number,
): CheckResult {
  const near = line.frequency.value;
  const share = line.linewidth.value / (high - low);
  if (share > widest && !(line.contained && isClean(line))) {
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
  const reason = `the feature at ${showFrequency(line)} is ${apart(ratio, needed).join(' times the noise, and ')} is needed`;
  return { ...failed('contrast'), reason, remedy: 'more-shots', near: line.frequency.value };
}

function misfitCheck(what: string, line: Line): CheckResult {
  if (line.misfit <= LARGEST_MISFIT) return undefined;
  const reason = `the feature at ${showFrequency(line)} is not shaped like one ${what}: it departs from the model by ${overLimit(line.misfit, LARGEST_MISFIT, ' of its height')}`;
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
    // On the steep flank of another feature, the points go on and do not come back.
    const comesBack = hypot(i[k + 1] - i[k - 1], q[k + 1] - q[k - 1]) < max(...jumps);
    return min(...jumps) > least && comesBack && !isOnLine(at);
  });
  const allowed = line.points < FEWEST_POINTS_IN_WIDTH ? 0 : 3;
  if (strays.length <= allowed) return undefined;
  const reason = `the ${what} at ${showFrequency(line)} could be a glitch: lone points stand out as much at ${strays.length} other ${strays.length === 1 ? 'place' : 'places'}`;
  return { ...failed('resolution'), reason, remedy: 'zoom', near: line.frequency.value };
}

/** The linewidth, if the data determines it. */
export function knownWidth({ points, linewidth }: Line): { linewidth?: Line['linewidth'] } {
  return points >= FEWEST_POINTS_IN_WIDTH && linewidth.error <= LARGEST_WIDTH_ERROR * linewidth.value
    ? { linewidth }
    : {};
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
  // It was fitted with the other lines taken out, and is drawn over points that still hold them.
  const others = spectrum.lines.filter(
    (other) => other !== line && abs(other.frequency.value - frequency.value) < TAIL_WIDTHS * other.linewidth.value,
  );
  const curve = (at: number) => fit.curveAmid(at, others.map((other) => other.fit.signalAt(at)).reduce(add, ZERO));
  const plot = curvePlot(labels, fit.view(points), curve, marks, extent(fit.solution.problem.x));
  const failure =
    significanceCheck(what, line, spectrum) ??
    placeCheck(what, line, extent(points.x), widest) ??
    heightCheck(line, spread(points.x)) ??
    misfitCheck(what, line) ??
    strayCheck(what, line, spectrum) ??
    ownCheck ??
    (options.interleaved ? undefined : lineBaselineCheck(what, line, points)) ??
    errorCheck(
      { label: 'the frequency, in linewidths,', unit: 'Hz' },
      frequency,
      options.largestError ?? 0.15,
      max(linewidth.value, 4 * step),
    );
  // A faint line on an uneven background does gain from more shots.
  const isStrong = line.height > STRONG * spectrum.noise;
  if (failure)
    return refused(
      isStrong && failure.remedy === 'more-shots' ? shapeIfNotNoise(what, fit.solution, failure) : failure,
      plot,
    );
  const figures = { contrast: line.height, noise: line.noise, width: linewidth.value, significance };
  return { status: 'accepted', values: { frequency, ...knownWidth(line) }, figures, plot };
}
