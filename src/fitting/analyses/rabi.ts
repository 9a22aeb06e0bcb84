import type { Estimate } from '../../common/numbers.js';
import { formatQuantity } from '../../common/units.js';
import { principalAxis, tidySweep } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import {
  brief,
  type CheckResult,
  contrastCheck,
  errorCheck,
  failed,
  periodsCheck,
  pointsCheck,
  refused,
  rivalCheck,
  shapeCheck,
  significanceOf,
} from '../checks.js';
import { curvePlot } from '../curve-plot.js';
import type { Figures, Fit, FitOptions } from '../fit.js';
import { nyquistFrequency } from '../models/periodogram.js';
import { type RabiParameter, rabiCosine } from '../models/sinusoid.js';
import type { Parameters } from '../solver/problem.js';
import { estimateAcross, refine, robustLeastSquares } from '../solver/robust.js';

const { abs, max, min } = Math;

const LABELS = { title: 'Rabi', x: { label: 'Drive amplitude', unit: 'none' } };
const PI_AMPLITUDE = { label: 'the π amplitude', unit: 'none' };
const FEWEST_POINTS_PER_PERIOD = 3.5;

/** The drive that turns the qubit by π, by Newton's method. */
function piAmplitudeOf({ frequency, compression }: Parameters<RabiParameter>): number {
  const linear = 0.5 / frequency;
  let x = linear;
  for (let round = 0; round < 6; round++) x -= (x - compression * x ** 3 - linear) / (1 - 3 * compression * x * x);
  return x;
}

/** A curve that has not turned yet extrapolates to a plausible, wrong amplitude. */
function turningCheck({ value, error }: Estimate, reach: number): CheckResult {
  if (value + 2 * min(error, 0.05 * value) <= reach) return undefined;
  const reason = `the signal does not clearly turn before the sweep ends at ${formatQuantity(reach)}: the π amplitude is higher`;
  return { ...failed('window'), reason, remedy: 'widen', near: value < 4 * reach ? value : undefined };
}

function samplingCheck(piAmplitude: number, nyquist: number): CheckResult {
  const pointsPerPeriod = 4 * piAmplitude * nyquist;
  if (pointsPerPeriod >= FEWEST_POINTS_PER_PERIOD) return undefined;
  const reason = `${brief(pointsPerPeriod)} points a period could be an alias: ${FEWEST_POINTS_PER_PERIOD} are needed`;
  return { ...failed('resolution'), reason, remedy: 'zoom', near: piAmplitude };
}

export function fitRabi(trace: Trace, options: FitOptions = {}): Fit<'piAmplitude', never, Figures> {
  const clean = tidySweep(trace, options);
  const signal = principalAxis(clean);
  const { x, y } = signal;
  const tooFew = pointsCheck(x, y, clean.noise ? 5 : 7);
  if (tooFew) return refused(tooFew, curvePlot(LABELS, signal));

  const [first, last] = [x[0], x[x.length - 1]];
  const reach = max(abs(first), abs(last));
  const nyquist = nyquistFrequency(x);
  const plain = robustLeastSquares({
    ...signal,
    noise: clean.noise,
    model: rabiCosine,
    starts: rabiCosine.starts(signal),
    fixed: rabiCosine.extras,
    bounds: {
      frequency: [0.02 / reach, nyquist],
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
  const piAmplitude = estimateAcross(models, piAmplitudeOf, options);
  const plot = curvePlot(LABELS, signal, solution.curve, [
    { label: 'π', x: last < reach && !spansZero ? -piAmplitude.value : piAmplitude.value },
  ]);
  const failure =
    contrastCheck('Rabi oscillation', significanceOf(solution)) ??
    turningCheck(plain.estimate(piAmplitudeOf), reach) ??
    turningCheck(piAmplitude, reach) ??
    shapeCheck('a Rabi oscillation', solution) ??
    samplingCheck(piAmplitude.value, nyquist) ??
    periodsCheck((last - first) / (2 * piAmplitude.value), 0.3) ??
    rivalCheck(PI_AMPLITUDE, plain, piAmplitudeOf) ??
    errorCheck(PI_AMPLITUDE, piAmplitude, options.largestError ?? 0.04);
  if (failure) return refused(failure, plot);
  const figures = { contrast: 2 * abs(solution.values.amplitude), noise: solution.noise };
  return { status: 'accepted', values: { piAmplitude }, figures, plot };
}
