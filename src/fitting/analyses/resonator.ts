import { extent, quantile, spread } from '../../common/statistics.js';
import { magnitude, type TidyTrace } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import { type CheckResult, failed, percent, pointsCheck, refused } from '../checks.js';
import { curvePlot } from '../curve-plot.js';
import type { FitOptions } from '../fit.js';
import { type Spectrum, tidySpectrum } from '../lines/extract.js';
import { resonancesIn } from '../lines/feedline.js';
import type { FittedLine, Line } from '../lines/line.js';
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
  showFrequency,
} from '../lines/verdict.js';

const RESONANCE = {
  what: 'resonance',
  labels: {
    title: 'Resonator spectroscopy',
    x: { label: 'Readout frequency', unit: 'Hz' },
    y: { label: 'Magnitude', unit: 'none' },
  },
  widest: 0.6,
};

/** Standing waves in the lines reach about this share of the background. */
const RIPPLE_DEPTH = 0.15;

/** One period of a ripple is a circle too. A shallow feature counts only if a long, quiet background surrounds it. */
function rippleCheck(line: FittedLine, { points }: Spectrum): CheckResult {
  if (line.depth >= RIPPLE_DEPTH || (spread(points.x) > 5 * line.linewidth.value && line.misfit < 0.04))
    return undefined;
  const reason = `the feature at ${showFrequency(line)} is only ${percent(line.depth)} of the background, and could be a ripple`;
  return { ...failed('contrast'), reason, remedy: 'widen', near: line.frequency.value };
}

function magnitudeCheck({ i, q }: TidyTrace): CheckResult {
  if (q || quantile(i, 0.15) > -0.05 * extent(i)[1]) return undefined;
  return {
    ...failed('shape'),
    reason: 'the signal goes below zero, so it is no magnitude: give I and Q, or say that it is in dB',
  };
}

function fitSpectrum(trace: TidyTrace, options: LineOptions): LineFit {
  const { near } = options;
  const spectrum = resonancesIn(trace);
  const lines = foreground(spectrum);
  const line = chooseLine(lines, ({ height }) => height, near);
  if (!line) return refused(nothingFound(RESONANCE.what, spectrum), curvePlot(RESONANCE.labels, magnitude(trace)));
  const isRival = (other: Line) =>
    near === undefined && other !== line && other.points > 1 && other.height > 0.5 * line.height;
  const failure = rippleCheck(line, spectrum) ?? rivalLine(RESONANCE.what, line, lines.find(isRival));
  return judgeLine(RESONANCE, spectrum, line, failure, options);
}

/** Every resonance of a wide scan, the most significant first. */
export function findResonances(trace: Trace, options: FitOptions = {}): Line[] {
  const clean = tidySpectrum(trace, options);
  return clean.x.length < FEWEST_LINE_POINTS ? [] : candidatesOf(resonancesIn(clean));
}

/** A notch, peak or reflection, from I/Q or from a magnitude. If the phase follows no circle, the magnitude is used. */
export function fitResonator(trace: Trace, options: LineOptions = {}): LineFit {
  const clean = tidySpectrum(trace, options);
  const size = magnitude(clean);
  const tooFew = pointsCheck(
    clean.x,
    clean.q && spread(clean.q) > spread(clean.i) ? clean.q : clean.i,
    FEWEST_LINE_POINTS,
  );
  const unusable = tooFew ?? magnitudeCheck(clean);
  if (unusable) return refused(unusable, curvePlot(RESONANCE.labels, size));
  const fit = fitSpectrum(clean, options);
  if (fit.status === 'accepted' || !clean.q || !(fit.check === 'shape' || fit.check === 'contrast')) return fit;
  const withoutPhase = fitSpectrum({ x: clean.x, i: size.y, noise: clean.noise }, options);
  return withoutPhase.status === 'accepted' ? withoutPhase : fit;
}
