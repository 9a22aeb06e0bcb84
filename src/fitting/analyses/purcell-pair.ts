// A resonator and its Purcell filter show two modes that overlap and interfere, so neither is a circle by itself.
// They differ from two resonators on one line in that all the loss is the filter's.
import { magnitude as sizeOf } from '../../common/complex.js';
import { clamp, type Estimate } from '../../common/numbers.js';
import { extent, leastBy } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import { magnitude } from '../../datasets/signal.js';
import { misfitOf } from '../checks.js';
import { curvePlot, type PlotLabels } from '../curve-plot.js';
import type { Figures, Fit, ListedLine } from '../fit.js';
import type { Spectrum } from '../lines/extract.js';
import type { FittedLine } from '../lines/line.js';
import { byFrequency, listed, significantOf } from '../lines/other-lines.js';
import { around, type Points, thinned } from '../lines/points.js';
import { FEWEST_LINE_POINTS, type LineOptions } from '../lines/verdict.js';
import { baselineCheck } from '../lookalikes.js';
import { modesOf, type PurcellParameter, purcellPair, purcellResponse, purcellStart } from '../models/purcell.js';
import { stacked } from '../models/resonator.js';
import type { Solution } from '../solver/least-squares.js';
import type { Parameters } from '../solver/problem.js';
import { robustLeastSquares } from '../solver/robust.js';

const { abs, hypot, max, min, sqrt } = Math;

/** Beside the fitted mode's own: the other mode's, and those of the resonator and the filter if they were not coupled. */
export type PurcellValue =
  'secondFrequency' | 'secondLinewidth' | 'resonatorFrequency' | 'filterFrequency' | 'filterLinewidth' | 'coupling';
type PairFit = Fit<'frequency', 'linewidth' | PurcellValue, Figures<'width' | 'significance'>>;
type Values = Parameters<PurcellParameter>;

/** As shares of the height: the misfit of one circle that suggests a pair, and the most that a pair may have. */
const MISFIT = { suspect: 0.05, largest: 0.03 };
const LEAST_SIGNAL_TO_NOISE = 8;
/** The modes are at most this many of the filter's widths apart. */
const FARTHEST = 3;
/** The resonator's own loss, as a share of the filter's width, and of the narrower mode's. Two notches give ⅓ or more, and ½ or more. */
const LARGEST_LOSS = { filter: 0.1, mode: 0.4 };
/** In a mode's linewidths, for its centre and its width. */
const LARGEST_ERROR = 0.12;
const MOST_POINTS = { start: 300, fit: 1200 };

interface Window {
  readonly centre: number;
  readonly reach: number;
}

/** Where a pair might be: at a line that is not quite a circle, or has a close neighbour, or at what fits no line. */
function windowsOf(
  { misshapen, noise }: Spectrum,
  line: FittedLine | undefined,
  lines: readonly FittedLine[],
  near?: number,
): Window[] {
  const spans = (centre: number, width: number) => [4, 12].map((widths) => ({ centre, reach: widths * abs(width) }));
  const isClose = (centre: number, width: number) =>
    !line || abs(centre - line.frequency.value) < FARTHEST * (abs(width) + line.linewidth.value);
  if (line && line.height < LEAST_SIGNAL_TO_NOISE * noise) return [];
  const isTall = (height: number) => height > max(LEAST_SIGNAL_TO_NOISE * noise, 0.2 * (line?.height ?? 0));
  const partner = lines.find(
    (other) => other !== line && isTall(other.height) && isClose(other.frequency.value, other.linewidth.value),
  );
  if (line && partner) {
    const width = max(
      line.linewidth.value,
      partner.linewidth.value,
      abs(line.frequency.value - partner.frequency.value) / 2,
    );
    return spans((line.frequency.value + partner.frequency.value) / 2, width);
  }
  const odd = misshapen.filter(({ centre, width, strength }) => isTall(strength) && isClose(centre, width));
  const bump = near === undefined ? odd[0] : leastBy(odd, ({ centre }) => abs(centre - near));
  if (bump) return spans(bump.centre, max(abs(bump.width), line?.linewidth.value ?? 0));
  return line && line.misfit > MISFIT.suspect ? spans(line.frequency.value, line.linewidth.value) : [];
}

/** `slack` allows for a rough start. The axis runs from −1 to 1. */
function isPair(values: Values, slack = 1): boolean {
  const { loss, filterWidth } = values;
  const modes = modesOf(values);
  const widths = modes.map(({ imag }) => (2 * imag) / filterWidth);
  return (
    abs(loss / filterWidth) < slack * min(LARGEST_LOSS.filter, LARGEST_LOSS.mode * min(...widths.map(abs))) &&
    modes[1].real - modes[0].real < slack * FARTHEST * abs(filterWidth) &&
    modes.every(({ real, imag }) => abs(real) + abs(imag) < slack)
  );
}

const heightOf = ({ values }: Solution<PurcellParameter>): number => hypot(values.cReal, values.cImag);

function solveIn(points: Points): Solution<PurcellParameter> | undefined {
  const start = purcellStart(thinned(points, MOST_POINTS.start).points);
  if (!isPair(start, 3)) return undefined;
  const count = points.x.length;
  const solution = robustLeastSquares({
    ...stacked(points),
    model: purcellPair(count),
    starts: [start],
    mostIterations: 25,
  });
  const isGood =
    misfitOf(solution) < MISFIT.largest * heightOf(solution) &&
    !baselineCheck('pair', solution, { parts: 2, form: 'rigid' });
  return isGood && isPair(solution.values) ? solution : undefined;
}

function fitWindow(
  labels: PlotLabels,
  spectrum: Spectrum,
  { centre, reach }: Window,
  near?: number,
): PairFit | undefined {
  const { points, averaged } = thinned(around(spectrum.points, centre, reach, 0), MOST_POINTS.fit);
  if (points.x.length < 2 * FEWEST_LINE_POINTS) return undefined;
  const [low, high] = extent(points.x);
  const [middle, unit] = [(low + high) / 2, (high - low) / 2];
  const solution = solveIn({ ...points, x: points.x.map((at) => (at - middle) / unit) });
  if (!solution) return undefined;

  const [height, noise] = [heightOf(solution), solution.noise * sqrt(averaged)];
  const size = (wanted: (values: Values) => number): Estimate => {
    const { value, error } = solution.cautiousEstimate(wanted);
    return { value: abs(value) * unit, error: error * unit };
  };
  const place = (wanted: (values: Values) => number): Estimate => ({
    ...size(wanted),
    value: middle + unit * wanted(solution.values),
  });
  const step = (high - low) / points.x.length;
  const modes = [0, 1].map((k) => {
    const linewidth = size((values) => 2 * modesOf(values)[k].imag);
    const { value, error } = place((values) => modesOf(values)[k].real);
    const frequency = { value, error: hypot(error, (misfitOf(solution) / height) * linewidth.value) };
    return { frequency, linewidth, height, significance: (height / solution.noise) * sqrt(linewidth.value / step) };
  });
  const isKnown = ({ frequency, linewidth }: (typeof modes)[number]) =>
    max(frequency.error, linewidth.error) < LARGEST_ERROR * linewidth.value && linewidth.value > 2 * step;
  if (!modes.every(isKnown)) return undefined;

  // The narrower mode is more the resonator's, and so moves more with the qubit.
  const [lower, upper] = modes.map(({ linewidth }) => linewidth);
  const narrower = modes[lower.value - upper.value > 3 * hypot(lower.error, upper.error) ? 1 : 0];
  const own = near === undefined ? narrower : leastBy(modes, ({ frequency }) => abs(frequency.value - near));
  const other = modes[own === modes[0] ? 1 : 0];
  const values = {
    frequency: own.frequency,
    linewidth: own.linewidth,
    secondFrequency: other.frequency,
    secondLinewidth: other.linewidth,
    resonatorFrequency: place(({ resonator }) => resonator),
    filterFrequency: place(({ filter }) => filter),
    filterLinewidth: size(({ filterWidth }) => filterWidth),
    coupling: size(({ coupling }) => coupling),
  };
  const curve = (at: number) => sizeOf(purcellResponse(solution.values, (at - middle) / unit));
  const marks = modes.map(({ frequency }) => ({ label: 'mode', x: clamp(frequency.value, low, high) }));
  return {
    status: 'accepted',
    values,
    figures: { contrast: height, noise, width: own.linewidth.value, significance: own.significance },
    plot: curvePlot(labels, magnitude(spectrum.points), curve, marks, [low, high]),
    lines: modes.map((mode): ListedLine => ({ ...mode, role: mode === own ? 'fitted' : 'purcell-pair' })),
    warnings: [
      `the modes at ${modes.map(({ frequency }) => formatQuantity(frequency.value, 'Hz', 6)).join(' and ')} were fitted as a resonator with a Purcell filter, which has no single Q`,
    ],
  };
}

/** The pair at the chosen line, or where no line fits. It is nothing if there is none, or if other lines leave the choice open. */
export function fitPurcellPair(
  labels: PlotLabels,
  spectrum: Spectrum,
  line: FittedLine | undefined,
  lines: readonly FittedLine[],
  { near }: LineOptions,
): PairFit | undefined {
  for (const window of windowsOf(spectrum, line, lines, near)) {
    const fit = fitWindow(labels, spectrum, window, near);
    if (!fit?.lines) continue;
    const modes = fit.lines;
    const others = significantOf(lines).filter(({ frequency }) =>
      modes.every((mode) => abs(frequency.value - mode.frequency.value) > 2 * (mode.linewidth?.value ?? 0)),
    );
    if (others.length > 0 && near === undefined) return undefined;
    return { ...fit, lines: [...modes, ...others.map((other) => listed(other))].sort(byFrequency) };
  }
  return undefined;
}
