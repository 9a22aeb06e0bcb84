import { principalAxis, tidySweep } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import { type Measurand, refused } from '../checks.js';
import { curvePlot, type PlotLabels } from '../curve-plot.js';
import type { Figures, Fit, FitOptions } from '../fit.js';
import { estimateAcross } from '../solver/robust.js';
import { fitFringes } from './fringes.js';

const { PI, atan2, hypot } = Math;

interface Oscillation {
  readonly labels: PlotLabels;
  readonly measurand: Measurand;
  readonly fewestPeriods: number;
}

const LARGEST_DECAY_ERROR = 0.25;

/** The fitted fringe is (contrast / 2)·cos(2πfx + phase). I/Q has no up or down, so there `phase` may be π off. */
type OscillationFigures = Figures<'phase'>;

/** The lowest alias of a damped oscillation's frequency, and its decay time if the sweep is at least that long. */
export function fitOscillation(
  trace: Trace,
  { labels, measurand, fewestPeriods }: Oscillation,
  options: FitOptions,
): Fit<'frequency', 'decayTime', OscillationFigures> {
  const clean = tidySweep(trace, options);
  const signal = principalAxis(clean);
  const fit = fitFringes({ ...signal, noise: clean.noise, measurand, quadratures: 1, fewestPeriods }, options);
  const plot = curvePlot(labels, signal, fit.models?.solution.curve);
  if (fit.failure) return refused(fit.failure, plot);

  const { models, frequency } = fit;
  const { solution } = models;
  const { cosine, sine, rate } = solution.values;
  const { x } = signal;
  const span = x[x.length - 1] - x[0];
  const decayTime = estimateAcross(models, (values) => 1 / values.rate, options);
  const isDecaySeen = rate * span >= 1 && rate * x[0] < 0.5 && decayTime.error <= LARGEST_DECAY_ERROR * decayTime.value;
  const figures = { contrast: 2 * hypot(cosine, sine), noise: solution.noise, phase: atan2(-sine, cosine) };
  return { status: 'accepted', values: { frequency, ...(isDecaySeen && { decayTime }) }, figures, plot };
}

const RAMSEY: Oscillation = {
  labels: { title: 'Ramsey', x: { label: 'Delay', unit: 's' } },
  measurand: { label: 'the fringe frequency', unit: 'Hz' },
  fewestPeriods: 1.1,
};

export function fitRamsey(trace: Trace, options: FitOptions = {}): Fit<'frequency', 't2Star', OscillationFigures> {
  const fit = fitOscillation(trace, RAMSEY, options);
  if (fit.status === 'refused') return fit;
  const { frequency, decayTime: t2Star } = fit.values;
  if (!t2Star) return { ...fit, values: { frequency } };
  return { ...fit, values: { frequency, t2Star }, plot: { ...fit.plot, marks: [{ label: 'T2*', x: t2Star.value }] } };
}

const AMPLIFICATION: Oscillation = {
  labels: { title: 'Error amplification', x: { label: 'Repetitions', unit: 'none' } },
  measurand: { label: 'the turn per repetition', unit: 'none' },
  fewestPeriods: 0.5,
};

export function fitErrorAmplification(
  trace: Trace,
  options: FitOptions = {},
): Fit<'anglePerRepetition', never, OscillationFigures> {
  const fit = fitOscillation(trace, AMPLIFICATION, options);
  if (fit.status === 'refused') return fit;
  const { value, error } = fit.values.frequency;
  return { ...fit, values: { anglePerRepetition: { value: 2 * PI * value, error: 2 * PI * error } } };
}
