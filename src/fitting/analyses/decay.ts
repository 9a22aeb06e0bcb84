import { type Complex, clamp } from '../../common/numbers.js';
import { steps } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import {
  alignWithPrincipalAxis,
  pointsOf,
  principalAngle,
  project,
  projection,
  tidySweep,
} from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import {
  type CheckResult,
  contrastCheck,
  errorCheck,
  failed,
  type Measurand,
  pointsCheck,
  refused,
  shapeCheck,
  significanceOf,
} from '../checks.js';
import { curvePlot, type PlotLabels } from '../curve-plot.js';
import type { Figures, Fit, FitOptions } from '../fit.js';
import { type DecayParameter, decayStart, exponential } from '../models/exponential.js';
import type { Solution } from '../solver/least-squares.js';
import { alternatives, estimateAcross, refine, robustLeastSquares } from '../solver/robust.js';
import { allowForSideDrift } from '../solver/side-drift.js';
import { fitOscillation } from './oscillation.js';

const { abs, exp, hypot } = Math;

export interface DecayOptions extends FitOptions {
  /** Where the signal ends, if that is known: 0 for the difference of two opposite sequences. */
  readonly baseline?: number | Complex;
}

/** In decay times: the shortest sweep with the baseline unknown and known, and the latest start. */
const SHORTEST_SWEEP = { free: 1.2, known: 0.25 };
const LATEST_START = 2;
const LARGEST_ERROR = 0.15;

/** From noise alone. The less of the baseline is seen, the more the answer rests on the decay's being exponential. */
function allowedError(decayTimes: number, isBaselineKnown: boolean): number {
  return isBaselineKnown ? LARGEST_ERROR : clamp(0.05 + 0.08 * (decayTimes - SHORTEST_SWEEP.free), 0.05, LARGEST_ERROR);
}

/** The sweep sees the decay begin, fall over several points, and level off. */
function coverageCheck(
  x: readonly number[],
  time: number,
  unit: string,
  isBaselineKnown: boolean,
  fewest: number,
): CheckResult {
  const show = (value: number) => formatQuantity(value, unit, 3);
  const span = x[x.length - 1] - x[0];
  if (!(span >= time * SHORTEST_SWEEP[isBaselineKnown ? 'known' : 'free'])) {
    const reason = `the decay is unfinished: the sweep spans ${show(span)}, and the decay seems to take ${show(time)} or more`;
    return { ...failed('window'), reason, remedy: 'widen', near: time < 30 * span ? time : undefined };
  }
  if (x[0] > LATEST_START * time) {
    const reason = `only the tail of the decay is seen: the sweep starts at ${show(x[0])}, and the decay seems to take ${show(time)}`;
    return { ...failed('window'), reason, remedy: 'shift-down', near: time };
  }
  if (new Set(x.filter((at) => at - x[0] < 2.5 * time)).size >= fewest) return undefined;
  const reason = `the decay is too fast for the steps: fewer than ${fewest} points see it`;
  return { ...failed('resolution'), reason, remedy: 'zoom', near: time };
}

const timeOf = ({ rate }: { rate: number }): number => 1 / rate;

/** Slow noise bends an echo towards a Gaussian. Where that leaves an exponential's time in doubt, the bent curve is used. */
function bentIfFar(plain: Solution<DecayParameter>): Solution<DecayParameter> {
  const { solution } = refine(plain, ['bend']);
  const { value, error } = plain.cautiousEstimate(timeOf);
  return hypot(error, timeOf(solution.values) - value) > LARGEST_ERROR * value ? solution : plain;
}

/** The 1/e time of an exponential. A drift or a bend that the data favours widens its error. */
function fitDecayTime(
  trace: Trace,
  labels: PlotLabels,
  measurand: Measurand,
  { mayBend, ...options }: DecayOptions & { mayBend?: boolean },
): Fit<'time', never, Figures> {
  const clean = tidySweep(trace, options);
  const angle = principalAngle(clean);
  const signal = projection(angle)(clean);
  const { x, y } = signal;
  const end = typeof options.baseline === 'number' ? { real: options.baseline, imag: 0 } : options.baseline;
  const baseline = end && project(pointsOf([end]), angle)[0];
  const tooFew = pointsCheck(x, y, (clean.noise ? 3 : 5) - (end ? 1 : 0));
  if (tooFew) return refused(tooFew, curvePlot(labels, signal));

  const plain = robustLeastSquares({
    ...signal,
    noise: clean.noise,
    model: exponential,
    starts: [decayStart(signal, baseline)],
    fixed: end ? [...exponential.extras, 'baseline'] : exponential.extras,
    bounds: { rate: [0.01 / (x[x.length - 1] - x[0]), 8 / steps(x)[0]], bend: [0, 1] },
  });
  const extras: DecayParameter[] = end || options.interleaved ? ['bend'] : ['slope', 'bend'];
  const solution = mayBend ? bentIfFar(plain) : plain;
  const others = alternatives(solution, extras);

  const time = allowForSideDrift(
    estimateAcross({ solution, others }, timeOf, options),
    solution,
    timeOf,
    options.interleaved ? undefined : alignWithPrincipalAxis(clean).q,
  );
  const allowed = options.largestError ?? allowedError((x[x.length - 1] - x[0]) / time.value, end !== undefined);
  const plot = curvePlot(labels, signal, solution.curve, [{ label: measurand.label, x: time.value }]);
  const failure =
    contrastCheck('decay', significanceOf(solution), 6) ??
    shapeCheck('an exponential decay', solution, 0.06) ??
    coverageCheck(x, time.value, measurand.unit, end !== undefined, clean.noise ? 2 : 3) ??
    errorCheck(measurand, solution.cautiousEstimate(timeOf), allowed) ??
    errorCheck(measurand, time, options.largestError ?? 2 * allowed);
  if (failure) return refused(failure, plot);
  const figures = { contrast: abs(solution.values.amplitude), noise: solution.noise };
  return { status: 'accepted', values: { time }, figures, plot };
}

const DECAYS = { t1: 'T1', t2Echo: 'T2 echo' };

/** An echo whose last pulse advances in phase decays as fringes. Their envelope has the same time. */
function fitFringeDecay(
  trace: Trace,
  labels: PlotLabels,
  options: FitOptions,
): Fit<'time', never, Figures> | undefined {
  const fit = fitOscillation(
    trace,
    { labels, measurand: { label: 'the fringe frequency', unit: 'Hz' }, fewestPeriods: 2 },
    { ...options, largestError: undefined },
  );
  const time = fit.status === 'accepted' && fit.values.decayTime;
  if (!time || !(time.error <= (options.largestError ?? LARGEST_ERROR) * time.value)) return undefined;
  return { ...fit, values: { time }, plot: { ...fit.plot, marks: [{ label: labels.title, x: time.value }] } };
}

export function fitDecay<Name extends keyof typeof DECAYS>(
  trace: Trace,
  name: Name,
  options: DecayOptions = {},
): Fit<Name, never, Figures> {
  const label = DECAYS[name];
  const labels = { title: label, x: { label: 'Delay', unit: 's' } };
  const plain = fitDecayTime(trace, labels, { label, unit: 's' }, { ...options, mayBend: name === 't2Echo' });
  const fit = (plain.status === 'refused' && name === 't2Echo' && fitFringeDecay(trace, labels, options)) || plain;
  if (fit.status === 'refused') return fit;
  return { ...fit, values: { [name]: fit.values.time } } as Fit<Name, never, Figures>;
}

export interface BenchmarkingOptions extends DecayOptions {
  /** 2 for one qubit (the default), 4 for a pair. */
  readonly dimension?: number;
}

export function fitBenchmarking(
  trace: Trace,
  options: BenchmarkingOptions = {},
): Fit<'errorPerClifford', never, Figures<'decayPerClifford'>> {
  const labels = { title: 'Randomized benchmarking', x: { label: 'Cliffords', unit: 'none' } };
  const fit = fitDecayTime(trace, labels, { label: 'the decay depth', unit: 'none' }, options);
  if (fit.status === 'refused') return fit;
  const { value: depth, error } = fit.values.time;
  const decayPerClifford = exp(-1 / depth);
  const share = 1 - 1 / (options.dimension ?? 2);
  const errorPerClifford = {
    value: share * (1 - decayPerClifford),
    error: (share * decayPerClifford * error) / depth ** 2,
  };
  const plot = { ...fit.plot, marks: [{ label: '1/e', x: depth }] };
  return { status: 'accepted', values: { errorPerClifford }, figures: { ...fit.figures, decayPerClifford }, plot };
}
