import { formatQuantity } from '../../common/units.js';
import { principalAxis, tidySweep } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import {
  type CheckResult,
  contrastCheck,
  errorCheck,
  failed,
  type Measurand,
  periodsCheck,
  pointsCheck,
  refused,
  rivalCheck,
  shapeCheck,
  significanceOf,
} from '../checks.js';
import { curvePlot, type PlotLabels } from '../curve-plot.js';
import type { Figures, Fit, FitOptions } from '../fit.js';
import { nyquistFrequency } from '../models/periodogram.js';
import { decayingSinusoid } from '../models/sinusoid.js';
import { alternatives, estimateAcross, refine, robustLeastSquares } from '../solver/robust.js';

const { PI, atan2, exp, hypot, min } = Math;

interface Oscillation {
  readonly labels: PlotLabels;
  readonly measurand: Measurand;
  readonly fewestPeriods: number;
}

/** The fringes count as seen for this many decay times. */
const VISIBLE_DECAYS = 3;
const LARGEST_DECAY_ERROR = 0.25;

/** Within half a beat of the Nyquist frequency, the alias just above it is as likely as the one below. */
function aliasCheck({ label, unit }: Measurand, frequency: number, nyquist: number, seenFor: number): CheckResult {
  if ((nyquist - frequency) * seenFor >= 0.5) return undefined;
  const reason = `${label} is at the limit of the sampling, ${formatQuantity(nyquist, unit)}, and may be above it`;
  return { ...failed('resolution'), reason, remedy: 'zoom' };
}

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
  const { x, y } = signal;
  const tooFew = pointsCheck(x, y, clean.noise ? 6 : 9);
  if (tooFew) return refused(tooFew, curvePlot(labels, signal));

  const span = x[x.length - 1] - x[0];
  const nyquist = nyquistFrequency(x);
  const plain = robustLeastSquares({
    ...signal,
    noise: clean.noise,
    model: decayingSinusoid,
    starts: decayingSinusoid.starts(signal),
    fixed: decayingSinusoid.extras,
    // With under a period in view, the optimum lies at the end of a long, curved valley.
    mostIterations: 100,
    bounds: { frequency: [0.05 / span, nyquist], rate: [-0.5 / span, Infinity], bend: [0, 1] },
  });
  const { solution, others: drifts } = refine(plain, options.interleaved ? ['relaxation'] : ['slope', 'relaxation']);
  const models = { solution, others: [...drifts, ...alternatives(solution, ['bend'])] };
  const frequency = estimateAcross(models, 'frequency', options);
  const { cosine, sine, rate } = solution.values;
  const size = solution.cautiousEstimate((values) => hypot(values.cosine, values.sine) * exp(-values.rate * x[0]));
  const seenFor = rate > 0 ? min(span, VISIBLE_DECAYS / rate) : span;
  const plot = curvePlot(labels, signal, solution.curve);
  const failure =
    contrastCheck('oscillation', significanceOf(solution)) ??
    periodsCheck(frequency.value * seenFor, fewestPeriods) ??
    contrastCheck('oscillation', size.value / size.error, 4.5) ??
    shapeCheck('one damped oscillation', solution) ??
    aliasCheck(measurand, frequency.value, nyquist, seenFor) ??
    rivalCheck(measurand, plain, (values) => values.frequency) ??
    errorCheck(measurand, frequency, options.largestError ?? 0.04);
  if (failure) return refused(failure, plot);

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
