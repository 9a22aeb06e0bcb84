import { type Complex, clamp, type Estimate } from '../../common/numbers.js';
import { robustDeviation, steps } from '../../common/statistics.js';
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
import { lookalikeCheck } from '../lookalikes.js';
import { type DecayParameter, decayStart, exponential } from '../models/exponential.js';
import { alternatives, gain, robustLeastSquares, type Trust } from '../solver/robust.js';
import { allowForSideDrift } from '../solver/side-drift.js';
import { decayTimeOf, exponentOf, timeOf, withFreeExponent } from './decay-time.js';
import { fitOscillation } from './oscillation.js';

const { abs, max, sqrt } = Math;

export interface DecayOptions extends FitOptions {
  /** Where the signal ends, if that is known: 0 for the difference of two opposite sequences. */
  readonly baseline?: number | Complex;
}

/** In decay times: the shortest sweep with the baseline unknown and known, and the latest start. */
const SHORTEST_SWEEP = { free: 1.2, known: 0.25 };
const LATEST_START = 2;
const LARGEST_ERROR = 0.15;
/** The gain in χ² beyond which a decay is surely no exponential. */
const CLEAR_BEND = 25;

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

/** So many other points at its x show a point's noise, and one that misses by under so many times that is no glitch. */
const REPEATS = { fewest: 4, tail: 6 };

/** Random sequences scatter more the longer they are, and mostly downwards. Leaving out the lowest would bias the mean. */
const scattersLikeItsRepeats: Trust<DecayParameter> = ({ problem: { x }, weightedResiduals }, index) => {
  const repeats = weightedResiduals.filter((_, k) => k !== index && x[k] === x[index]);
  return repeats.length >= REPEATS.fewest && abs(weightedResiduals[index]) < REPEATS.tail * robustDeviation(repeats);
};

/** The 1/e time of an exponential, or with `mayBend` of anything up to a Gaussian. A drift widens its error. */
export function fitDecayTime(
  trace: Trace,
  labels: PlotLabels,
  measurand: Measurand,
  { mayBend, ...options }: DecayOptions & { mayBend?: boolean },
): Fit<'time', never, Figures<'exponent'> & { readonly levels: { start: number; end: Estimate } }> {
  const clean = tidySweep(trace, options);
  const angle = principalAngle(clean);
  const signal = projection(angle)(clean);
  const { x, y } = signal;
  const end = typeof options.baseline === 'number' ? { real: options.baseline, imag: 0 } : options.baseline;
  const baseline = end && project(pointsOf([end]), angle)[0];
  const tooFew = pointsCheck(x, y, (clean.noise ? 3 : 5) - (end ? 1 : 0));
  if (tooFew) return refused(tooFew, curvePlot(labels, signal));

  const plain = robustLeastSquares(
    {
      ...signal,
      noise: clean.noise,
      model: exponential,
      starts: [decayStart(signal, baseline)],
      fixed: end ? [...exponential.extras, 'baseline'] : exponential.extras,
      bounds: { rate: [0.01 / (x[x.length - 1] - x[0]), 8 / steps(x)[0]], bend: [0, 1] },
    },
    scattersLikeItsRepeats,
  );
  const extras: DecayParameter[] = end || options.interleaved ? ['bend'] : ['slope', 'bend'];
  const solution = mayBend ? withFreeExponent(plain) : plain;
  const others = alternatives(solution, extras);

  // With a free baseline, a bend can make the start of a slow exponential look like the whole of a fast decay.
  const fromPlain = abs(timeOf(plain.values) - timeOf(solution.values)) / sqrt(max(1, gain(plain, solution)));
  const own = decayTimeOf({ solution, others }, options);
  const time = allowForSideDrift(
    { ...own, error: max(own.error, gain(plain, solution) < CLEAR_BEND ? fromPlain : 0) },
    solution,
    timeOf,
    options.interleaved ? undefined : alignWithPrincipalAxis(clean).q,
  );
  const allowed = options.largestError ?? allowedError((x[x.length - 1] - x[0]) / time.value, end !== undefined);
  const plot = curvePlot(labels, signal, solution.curve, [{ label: measurand.label, x: time.value }]);
  const failure =
    contrastCheck('decay', significanceOf(solution, { isCentred: baseline === 0 }), 6) ??
    shapeCheck(mayBend ? 'an exponential or Gaussian decay' : 'an exponential decay', solution, 0.06) ??
    coverageCheck(x, time.value, measurand.unit, end !== undefined, clean.noise ? 2 : 3) ??
    errorCheck(measurand, decayTimeOf({ solution, others: [] }), allowed) ??
    errorCheck(measurand, time, options.largestError ?? 2 * allowed);
  const refusal = lookalikeCheck('decay', solution, failure, options, 'rigid');
  if (refusal) return refused(refusal, plot);
  const levels = { start: solution.curve(x[0], 0), end: solution.cautiousEstimate('baseline') };
  const figures = {
    contrast: abs(solution.values.amplitude),
    noise: solution.noise,
    exponent: exponentOf(solution.values),
  };
  return { status: 'accepted', values: { time }, figures, levels, plot };
}

const DECAYS = { t1: 'T1', t2Echo: 'T2 echo' };

/** An echo whose last pulse advances in phase decays as fringes. Their envelope has the same time. */
function fitFringeDecay(
  trace: Trace,
  labels: PlotLabels,
  options: FitOptions,
): Fit<'time', never, Figures<'exponent'>> | undefined {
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
): Fit<Name, never, Figures<'exponent'>> {
  const label = DECAYS[name];
  const labels = { title: label, x: { label: 'Delay', unit: 's' } };
  const plain = fitDecayTime(trace, labels, { label, unit: 's' }, { ...options, mayBend: name === 't2Echo' });
  const fit = (plain.status === 'refused' && name === 't2Echo' && fitFringeDecay(trace, labels, options)) || plain;
  if (fit.status === 'refused') return fit;
  const { status, figures, plot } = fit;
  return { status, values: { [name]: fit.values.time }, figures, plot } as Fit<Name, never, Figures<'exponent'>>;
}
