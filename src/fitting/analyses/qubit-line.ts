import { principalAxis } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import { pointsCheck, refused } from '../checks.js';
import { curvePlot } from '../curve-plot.js';
import type { FitOptions } from '../fit.js';
import { extractLines, tidySpectrum } from '../lines/extract.js';
import type { Line } from '../lines/line.js';
import { absorptiveLine } from '../lines/shapes.js';
import {
  candidatesOf,
  chooseLine,
  FEWEST_LINE_POINTS,
  foreground,
  judgeLine,
  type LineFit,
  type LineOptions,
  nothingFound,
  rivalLine,
} from '../lines/verdict.js';

const QUBIT_LINE = {
  what: 'qubit line',
  labels: { title: 'Qubit spectroscopy', x: { label: 'Drive frequency', unit: 'Hz' } },
  widest: 0.45,
};

/** Half a transmon's anharmonicity, generously: how far below the 0–1 line the two-photon 0–2 line lies. */
const TWO_PHOTON_GAP = [50e6, 220e6];

const areaOf = ({ height, linewidth }: Line): number => height * linewidth.value;

function couldBeTwoPhoton(line: Line, of: Line): boolean {
  const gap = of.frequency.value - line.frequency.value;
  return gap > TWO_PHOTON_GAP[0] && gap < TWO_PHOTON_GAP[1] && line.linewidth.value < of.linewidth.value;
}

function isRival(other: Line, line: Line): boolean {
  if (other === line || other.points === 1 || couldBeTwoPhoton(other, line)) return false;
  if (couldBeTwoPhoton(line, other)) return other.height > 0.25 * line.height;
  return other.height > 0.7 * line.height || (other.height > 0.4 * line.height && areaOf(other) > 0.6 * areaOf(line));
}

/** Every line of a two-tone scan, spurious modes and two-photon lines included, the most significant first. */
export function findQubitLines(trace: Trace, options: FitOptions = {}): Line[] {
  const clean = tidySpectrum(trace, options);
  return clean.x.length < FEWEST_LINE_POINTS ? [] : candidatesOf(extractLines(clean, absorptiveLine));
}

/** The 0–1 line: the tallest, unless that is the narrower two-photon line below it. */
export function fitQubitLine(trace: Trace, options: LineOptions = {}): LineFit {
  const clean = tidySpectrum(trace, options);
  const signal = principalAxis(clean);
  const tooFew = pointsCheck(signal.x, signal.y, FEWEST_LINE_POINTS);
  if (tooFew) return refused(tooFew, curvePlot(QUBIT_LINE.labels, signal));
  const { near } = options;
  const spectrum = extractLines(clean, absorptiveLine);
  const lines = foreground(spectrum);
  const line = chooseLine(lines, areaOf, near);
  if (!line) return refused(nothingFound(QUBIT_LINE.what, spectrum), curvePlot(QUBIT_LINE.labels, signal));
  const rival = near === undefined ? lines.find((other) => isRival(other, line)) : undefined;
  return judgeLine(QUBIT_LINE, spectrum, line, rivalLine('line', line, rival), options);
}
