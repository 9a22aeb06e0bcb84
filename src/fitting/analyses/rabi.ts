import { type Estimate, wrapAngle } from '../../common/numbers.js';
import { spread } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import { principalAxis, tidySweep } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import {
  apart,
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
import { curvePlot } from '../curve-plot.js';
import type { Figures, Fit, FitOptions } from '../fit.js';
import { lookalikeCheck } from '../lookalikes.js';
import { nyquistFrequency } from '../models/periodogram.js';
import { decayingSinusoid, type RabiParameter, rabiCosine } from '../models/sinusoid.js';
import type { Solution } from '../solver/least-squares.js';
import type { Parameters } from '../solver/problem.js';
import { estimateAcross, refine, robustLeastSquares } from '../solver/robust.js';

const { PI, abs, atan2, hypot, max, min } = Math;

const LABELS = { title: 'Rabi', x: { label: 'Drive amplitude', unit: 'none' } };
const PI_AMPLITUDE = { label: 'the π amplitude', unit: 'none' };
const LENGTH_LABELS = { title: 'Rabi', x: { label: 'Pulse length', unit: 's' } };
const PI_LENGTH = { label: 'the π length', unit: 's' };
const FEWEST_POINTS_PER_PERIOD = 3.5;

/** The drive that turns the qubit by π, by Newton's method. */
function piAmplitudeOf({ frequency, compression }: Parameters<RabiParameter>): number {
  const linear = 0.5 / frequency;
  let x = linear;
  for (let round = 0; round < 6; round++) x -= (x - compression * x ** 3 - linear) / (1 - 3 * compression * x * x);
  return x;
}

/** A curve that has not turned yet extrapolates to a plausible, wrong value. */
function turningCheck({ label, unit }: Measurand, { value, error }: Estimate, reach: number): CheckResult {
  if (value + 2 * min(error, 0.05 * value) <= reach) return undefined;
  const reason = `the signal does not clearly turn before the sweep ends at ${formatQuantity(reach, unit)}: ${label} is higher`;
  return { ...failed('window'), reason, remedy: 'widen', near: value < 4 * reach ? value : undefined };
}

function samplingCheck(halfPeriod: number, nyquist: number): CheckResult {
  const pointsPerPeriod = 4 * halfPeriod * nyquist;
  if (pointsPerPeriod >= FEWEST_POINTS_PER_PERIOD) return undefined;
  const reason = `${apart(pointsPerPeriod, FEWEST_POINTS_PER_PERIOD).join(' points a period could be an alias: ')} are needed`;
  return { ...failed('resolution'), reason, remedy: 'zoom', near: halfPeriod };
}

const reachOf = (x: readonly number[]): number => max(abs(x[0]), abs(x[x.length - 1]));

/** A fitted oscillation, and where its π pulse is. */
interface Oscillation {
  readonly plain: Solution<RabiParameter>;
  readonly solution: Solution<RabiParameter>;
  readonly measurand: Measurand;
  readonly piOf: (values: Parameters<RabiParameter>) => number;
  readonly pi: Estimate;
  readonly halfPeriod: number;
}

function rabiCheck(found: Oscillation, options: FitOptions, ownCheck?: CheckResult): CheckResult {
  const { plain, solution, measurand, piOf, pi, halfPeriod } = found;
  const { x } = solution.problem;
  const failure =
    contrastCheck('Rabi oscillation', significanceOf(solution)) ??
    turningCheck(measurand, plain.estimate(piOf), reachOf(x)) ??
    turningCheck(measurand, pi, reachOf(x)) ??
    shapeCheck('a Rabi oscillation', solution) ??
    samplingCheck(halfPeriod, nyquistFrequency(x)) ??
    periodsCheck(spread(x) / (2 * halfPeriod), 0.3) ??
    ownCheck ??
    rivalCheck(measurand, plain, piOf) ??
    errorCheck(measurand, pi, options.largestError ?? 0.04);
  return lookalikeCheck('Rabi oscillation', solution, failure, options);
}

const figuresOf = ({ values, noise }: Solution<RabiParameter>) => ({ contrast: 2 * abs(values.amplitude), noise });

export function fitRabi(trace: Trace, options: FitOptions = {}): Fit<'piAmplitude', never, Figures> {
  const clean = tidySweep(trace, options);
  const signal = principalAxis(clean);
  const { x, y } = signal;
  const tooFew = pointsCheck(x, y, clean.noise ? 5 : 7);
  if (tooFew) return refused(tooFew, curvePlot(LABELS, signal));

  const [first, last, reach] = [x[0], x[x.length - 1], reachOf(x)];
  const plain = robustLeastSquares({
    ...signal,
    noise: clean.noise,
    model: rabiCosine,
    starts: rabiCosine.starts(signal),
    fixed: rabiCosine.extras,
    bounds: {
      frequency: [0.02 / reach, nyquistFrequency(x)],
      compression: [-0.2 / reach ** 2, 0.2 / reach ** 2],
      phase: [-0.6, 0.6],
    },
  });
  // On one side of zero a phase cannot be told from a distorted drive; across zero it is an offset of the axis.
  const spansZero = min(-first, last) > 0.25 * reach;
  const isPossible = { slope: !options.interleaved, phase: spansZero } as Partial<Record<RabiParameter, boolean>>;
  const models = refine(
    plain,
    rabiCosine.extras.filter((extra) => isPossible[extra] ?? true),
  );
  const { solution } = models;
  const pi = estimateAcross(models, piAmplitudeOf, options);
  const plot = curvePlot(LABELS, signal, solution.curve, [
    { label: 'π', x: last < reach && !spansZero ? -pi.value : pi.value },
  ]);
  const found = { plain, solution, measurand: PI_AMPLITUDE, piOf: piAmplitudeOf, pi, halfPeriod: pi.value };
  const failure = rabiCheck(found, options);
  if (failure) return refused(failure, plot);
  return { status: 'accepted', values: { piAmplitude: pi }, figures: figuresOf(solution), plot };
}

/** A signal has no up or down, so the turn that a pulse of no length makes is known only within ±π/2. */
const edgeTurnOf = ({ phase }: Parameters<RabiParameter>): number => wrapAngle(2 * phase) / 2;
const piLengthOf = (values: Parameters<RabiParameter>): number =>
  (PI - edgeTurnOf(values)) / (2 * PI * values.frequency);

/** Beyond this, in radians, it is in doubt whether a pulse's edges add to its turn or take from it. */
const LARGEST_EDGE_TURN = 1.3;

function edgeCheck(values: Parameters<RabiParameter>): CheckResult {
  if (abs(edgeTurnOf(values)) <= LARGEST_EDGE_TURN) return undefined;
  const rate = formatQuantity(values.frequency, 'Hz');
  const reason = `the π length is ambiguous: the oscillation, at ${rate}, is half way between its extremes at zero length`;
  return { ...failed('rival'), reason };
}

/** A damped cosine against the pulse's length. Its phase is free, because a pulse's edges turn the qubit too. */
export function fitRabiLength(
  trace: Trace,
  options: FitOptions = {},
): Fit<'piLength' | 'rabiFrequency', never, Figures> {
  const clean = tidySweep(trace, options);
  const signal = principalAxis(clean);
  const { x, y } = signal;
  const tooFew = pointsCheck(x, y, clean.noise ? 6 : 9);
  if (tooFew) return refused(tooFew, curvePlot(LENGTH_LABELS, signal));

  const plain = robustLeastSquares({
    ...signal,
    noise: clean.noise,
    model: rabiCosine,
    starts: decayingSinusoid.starts(signal).map(({ cosine, sine, ...shared }) => ({
      ...shared,
      amplitude: hypot(cosine, sine),
      phase: atan2(-sine, cosine),
      compression: 0,
    })),
    fixed: ['slope', 'compression'],
    bounds: { frequency: [0.02 / reachOf(x), nyquistFrequency(x)], rate: [0, Infinity] },
  });
  const models = refine(plain, options.interleaved ? [] : ['slope']);
  const { solution } = models;
  const pi = estimateAcross(models, piLengthOf, options);
  const rabiFrequency = estimateAcross(models, 'frequency', options);
  const plot = curvePlot(LENGTH_LABELS, signal, solution.curve, [{ label: 'π', x: pi.value }]);
  const found = { plain, solution, measurand: PI_LENGTH, piOf: piLengthOf, pi, halfPeriod: 0.5 / rabiFrequency.value };
  const failure = rabiCheck(found, options, edgeCheck(solution.values));
  if (failure) return refused(failure, plot);
  return { status: 'accepted', values: { piLength: pi, rabiFrequency }, figures: figuresOf(solution), plot };
}
