import { principalAxis } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import { pointsCheck, refused } from '../checks.js';
import { curvePlot } from '../curve-plot.js';
import type { FitOptions } from '../fit.js';
import { extractLines, tidySpectrum } from '../lines/extract.js';
import type { Line } from '../lines/line.js';
import { besideLine, type Explain, featureCheck } from '../lines/other-lines.js';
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

/** A side line is under this share of the main one's height, and no wider than this many times. */
const SIDE_LINE = { height: 0.45, width: 1.3 };

/** A narrow, tall line may be a spurious mode, and the qubit a lower one that the drive has broadened. */
const explain: Explain = (other, line) => {
  if (couldBeTwoPhoton(other, line)) return 'two-photon';
  const isSideLine =
    other.height < SIDE_LINE.height * line.height &&
    other.linewidth.value < SIDE_LINE.width * line.linewidth.value &&
    !couldBeTwoPhoton(line, other);
  return isSideLine ? 'weak' : undefined;
};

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
  if (!line)
    return { ...refused(nothingFound(QUBIT_LINE.what, spectrum), curvePlot(QUBIT_LINE.labels, signal)), lines: [] };
  const { rival, remarks } = besideLine('line', line, lines, explain, options);
  const failure = rival ?? featureCheck('line', line, spectrum, options);
  return { ...judgeLine(QUBIT_LINE, spectrum, line, failure, options), ...remarks };
}
