import { extent, median, quantile, spread } from '../../common/statistics.js';
import { magnitude, type TidyTrace } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import { type CheckResult, failed, percent, pointsCheck, refused } from '../checks.js';
import { curvePlot } from '../curve-plot.js';
import { type Figures, type Fit, type FitOptions, warned } from '../fit.js';
import { type Spectrum, tidySpectrum } from '../lines/extract.js';
import { resonancesIn } from '../lines/feedline.js';
import { BACKGROUND_WIDTHS, type FittedLine, type Line } from '../lines/line.js';
import { besideLine, type Explain, featureCheck } from '../lines/other-lines.js';
import {
  candidatesOf,
  chooseLine,
  FEWEST_LINE_POINTS,
  foreground,
  judgeLine,
  type LineOptions,
  nothingFound,
  showFrequency,
} from '../lines/verdict.js';
import { fitPurcellPair, type PurcellValue } from './purcell-pair.js';
import { type QualityFactor, qualityFactors, type ResonatorVariant } from './quality-factors.js';

export interface ResonatorOptions extends LineOptions {
  /** How the resonator is coupled to the line. With it, the fit also gives the quality factors. */
  readonly variant?: ResonatorVariant;
}

export type ResonatorFit = Fit<
  'frequency',
  'linewidth' | QualityFactor | PurcellValue,
  Figures<'width' | 'significance'>
>;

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

const explain: Explain = (other, line) =>
  other.linewidth.value > BACKGROUND_WIDTHS * line.linewidth.value && other.height < 0.5 * line.height
    ? 'background'
    : undefined;

function fitSpectrum(
  trace: TidyTrace,
  options: ResonatorOptions,
  known?: { centre: number; width: number },
): ResonatorFit {
  const { what, labels } = RESONANCE;
  const spectrum = resonancesIn(trace, known);
  const all = foreground(spectrum);
  const line = chooseLine(all, ({ height }) => height, options.near);
  const lines = all.filter((other) => !rippleCheck(other, spectrum));
  const pair = trace.q && fitPurcellPair(labels, spectrum, line, lines, options);
  if (pair) return pair;
  const size = magnitude(trace);
  const ripple = 2 * RIPPLE_DEPTH * median(size.y);
  if (!line) {
    const refusal = nothingFound(what, spectrum, ripple);
    return { ...refused(refusal, curvePlot(labels, size)), lines: [] };
  }
  const { rival, remarks } = besideLine(what, line, lines, explain, options);
  const failure = rippleCheck(line, spectrum) ?? rival ?? featureCheck(what, line, spectrum, options, ripple);
  const fit = { ...judgeLine(RESONANCE, spectrum, line, failure, options), ...remarks };
  if (fit.status === 'refused' || !options.variant) return fit;
  if (!fit.values.linewidth) return warned(fit, 'no Q is given, because the linewidth is not determined');
  const { values, warnings } = qualityFactors(spectrum.inFull(line), options.variant);
  return warned({ ...fit, values: { ...fit.values, ...values } }, ...warnings);
}

/** Every resonance of a wide scan, the most significant first. */
export function findResonances(trace: Trace, options: FitOptions = {}): Line[] {
  const clean = tidySpectrum(trace, options);
  return clean.x.length < FEWEST_LINE_POINTS ? [] : candidatesOf(resonancesIn(clean));
}

/** A notch, peak or reflection, from I/Q or from a magnitude. If the phase follows no circle, the magnitude is used. */
export function fitResonator(trace: Trace, options: ResonatorOptions = {}): ResonatorFit {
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
  if (fit.status === 'accepted' || !clean.q || !['shape', 'contrast', 'window'].includes(fit.gate)) return fit;
  const withoutPhase = fitSpectrum({ x: clean.x, i: size.y, noise: clean.noise }, options);
  if (withoutPhase.status === 'refused') return fit;
  const again = fitSpectrum(clean, options, {
    centre: withoutPhase.values.frequency.value,
    width: withoutPhase.figures.width,
  });
  if (again.status === 'accepted') return again;
  return fit.check === 'window'
    ? fit
    : warned(withoutPhase, 'the phase follows no circle, so the magnitude alone was fitted');
}
