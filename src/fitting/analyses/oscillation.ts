import { principalAxis, tidySweep } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import { type Measurand, refused } from '../checks.js';
import { curvePlot, type PlotLabels } from '../curve-plot.js';
import { type Figures, type Fit, type FitOptions, warned } from '../fit.js';
import { decayTimeOf, exponentOf, timeOf } from './decay-time.js';
import { fitFringes } from './fringes.js';

const { PI, atan2, hypot } = Math;

interface Oscillation {
  readonly labels: PlotLabels;
  readonly measurand: Measurand;
  readonly fewestPeriods: number;
  readonly mayBeat?: boolean;
}

const LARGEST_DECAY_ERROR = 0.25;
/** Up to its first node, a beat looks like a decay with an exponent above this. It revives within so many decay times. */
export const BENT = 1.4;
const SHORT_OF_REVIVAL = 2.5;

/**
 * The fitted fringe is (contrast / 2)·cos(2πfx + phase). I/Q has no up or down, so there `phase` may be π off.
 * `decays` counts the decay times that the sweep seems to span, and `secondShare` is the weight of a second tone, or 0.
 * `beatEvidence` is the gain in χ² that a second tone brings, or 0 if noise would bring as much.
 */
type OscillationFigures = Figures<'phase' | 'exponent' | 'decays' | 'secondShare' | 'beatEvidence'>;

/** The lowest alias of a damped oscillation's frequency, and its decay time if the sweep is at least that long. */
export function fitOscillation(
  trace: Trace,
  { labels, ...oscillation }: Oscillation,
  options: FitOptions,
): Fit<'frequency', 'secondFrequency' | 'decayTime', OscillationFigures> {
  const clean = tidySweep(trace, options);
  const signal = principalAxis(clean);
  const fit = fitFringes({ ...signal, ...oscillation, noise: clean.noise, quadratures: 1 }, options);
  const plot = curvePlot(labels, signal, fit.curve);
  if (fit.failure) return refused(fit.failure, plot);

  const { models, frequency, beat } = fit;
  const { cosine, sine, rate, bend } = models.solution.values;
  const { x } = signal;
  const decays = rate * (x[x.length - 1] - x[0]);
  const own = decayTimeOf(models, options);
  // A slow beat looks like a faster decay, so the envelope is in doubt for as long as a second tone is.
  const decayTime = { ...own, error: hypot(own.error, beat ? timeOf(beat.solution.values) - own.value : 0) };
  const isDecaySeen =
    decays >= 1 &&
    rate * x[0] < 0.5 &&
    decayTime.error <= LARGEST_DECAY_ERROR * decayTime.value &&
    !(beat?.tones && beat.isSlow && decays < SHORT_OF_REVIVAL);
  const figures = {
    contrast: 2 * hypot(cosine, sine),
    noise: models.solution.noise,
    phase: atan2(-sine, cosine),
    exponent: exponentOf({ bend }),
    decays,
    secondShare: beat?.tones?.share ?? 0,
    beatEvidence: beat?.evidence ?? 0,
  };
  const values = {
    frequency,
    ...(beat?.tones && { secondFrequency: beat.tones.weaker }),
    ...(isDecaySeen && { decayTime }),
  };
  return { status: 'accepted', values, figures, plot };
}

const RAMSEY: Oscillation = {
  labels: { title: 'Ramsey', x: { label: 'Delay', unit: 's' } },
  measurand: { label: 'the fringe frequency', unit: 'Hz' },
  fewestPeriods: 1.1,
  mayBeat: true,
};

const UNRESOLVED_BEAT =
  'the fringes may hold a second tone, whose beat would shorten T2* and leave the frequency a mean; a longer sweep would tell';

/** Of two tones, `frequency` is the stronger, and T2* is the 1/e time of the envelope that they share. */
export function fitRamsey(
  trace: Trace,
  options: FitOptions = {},
): Fit<'frequency', 'secondFrequency' | 't2Star', OscillationFigures> {
  const fit = fitOscillation(trace, RAMSEY, options);
  if (fit.status === 'refused') return fit;
  const { decayTime: t2Star, ...tones } = fit.values;
  const { beatEvidence, exponent, decays } = fit.figures;
  const mayHideBeat = t2Star && exponent > BENT && decays < SHORT_OF_REVIVAL;
  const warnings = !tones.secondFrequency && (beatEvidence > 0 || mayHideBeat) ? [UNRESOLVED_BEAT] : [];
  const plot = t2Star ? { ...fit.plot, marks: [{ label: 'T2*', x: t2Star.value }] } : fit.plot;
  return warned({ ...fit, values: { ...tones, ...(t2Star && { t2Star }) }, plot }, ...warnings);
}

const AMPLIFICATION: Oscillation = {
  labels: { title: 'Error amplification', x: { label: 'Repetitions', unit: 'none' } },
  measurand: { label: 'the turn per repetition', unit: 'none' },
  fewestPeriods: 0.5,
};

export function fitErrorAmplification(
  trace: Trace,
  options: FitOptions = {},
): Fit<'anglePerRepetition', never, Figures<'phase'>> {
  const fit = fitOscillation(trace, AMPLIFICATION, options);
  if (fit.status === 'refused') return fit;
  const { value, error } = fit.values.frequency;
  return { ...fit, values: { anglePerRepetition: { value: 2 * PI * value, error: 2 * PI * error } } };
}
