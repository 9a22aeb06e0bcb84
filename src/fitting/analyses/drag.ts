import { type Estimate, linspace, range } from '../../common/numbers.js';
import { extent, leastBy } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import { alignWithPrincipalAxis, type Signal, tidySweep } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import {
  type CheckResult,
  contrastCheck,
  contrastOf,
  errorCheck,
  failed,
  misfitOf,
  pointsCheck,
  refused,
  rivalCheck,
  shapeCheck,
  significanceOf,
  windowCheck,
} from '../checks.js';
import { curvePlot } from '../curve-plot.js';
import type { Figures, Fit, FitOptions } from '../fit.js';
import { lorentzian } from '../models/lorentzian.js';
import { nyquistFrequency } from '../models/periodogram.js';
import { polynomial, type ValleyParameter, valley } from '../models/shapes.js';
import type { Solution } from '../solver/least-squares.js';
import type { Curve, Parameters } from '../solver/problem.js';
import { alternatives, estimateAcross, refine, robustLeastSquares } from '../solver/robust.js';
import { allowForSideDrift } from '../solver/side-drift.js';

const { PI, abs, ceil, floor, hypot } = Math;

export const DRAG_VARIANTS = ['extremum', 'minimum', 'zero-crossing'] as const;
export type DragVariant = (typeof DRAG_VARIANTS)[number];

export interface DragOptions extends FitOptions {
  /** What marks the answer; `extremum` by default. I/Q has no up or down, so there `minimum` means `extremum`. */
  readonly variant?: DragVariant;
  /** Of several answers in the sweep, take the nearest to this. Without it, several are refused. */
  readonly near?: number;
}

const LABELS = { title: 'DRAG', x: { label: 'DRAG coefficient', unit: 'none' } };
const DRAG = { label: 'the DRAG coefficient', unit: 'none' };
/** A turning point needs data on both sides: this share of the sweep. */
const TURNING_MARGIN = 0.06;

/** A tilted parabola is a moved parabola, so no fit can see a drift. The error allows for this share of the contrast. */
const UNSEEN_TILT = 0.015;

const FEWEST_BUMP_POINTS = 15;

interface Reading {
  readonly solution: Solution<string>;
  readonly drag: Estimate;
  /** Every answer in the sweep. */
  readonly answers: readonly number[];
  readonly window: readonly [number, number];
  readonly failure?: CheckResult;
}

/** `across` is the quadrature that holds no signal. */
type NoisySignal = Signal & Pick<FitOptions, 'noise'> & { readonly across?: readonly number[] };

function readTurningPoint(signal: NoisySignal, onlyMinima: boolean, options: DragOptions): Reading {
  const { near, interleaved } = options;
  const [low, high] = extent(signal.x);
  const span = high - low;
  const plain = robustLeastSquares({
    ...signal,
    model: valley,
    starts: valley.starts(signal),
    fixed: valley.extras,
    bounds: { wavenumber: [0.3 / span, 2 * PI * nyquistFrequency(signal.x)], skew: [-0.8 / span, 0.8 / span] },
  });
  const models = refine(plain, valley.extras);
  const { position, wavenumber, curvature } = models.solution.values;
  const turnAt = (index: number) => position + (index * PI) / wavenumber;
  const first = floor(((low - position) * wavenumber) / PI) - 1;
  const indices = range(ceil((span * wavenumber) / PI) + 4)
    .map((index) => first + index)
    .filter((index) => !onlyMinima || (index % 2 === 0) === curvature > 0);
  const chosen = leastBy(indices, (index) => abs(turnAt(index) - (near ?? (low + high) / 2)));
  const wanted = (values: Parameters<ValleyParameter>) => values.position + (chosen * PI) / values.wavenumber;
  const window = [low + TURNING_MARGIN * span, high - TURNING_MARGIN * span] as const;
  const { value, error } = allowForSideDrift(
    estimateAcross(models, wanted, options),
    models.solution,
    wanted,
    interleaved ? undefined : signal.across,
  );
  const tiltShift = interleaved ? 0 : (UNSEEN_TILT * contrastOf(models.solution)) / (span * abs(curvature));
  return {
    solution: models.solution,
    drag: { value, error: hypot(error, tiltShift) },
    answers: indices.map(turnAt).filter((turn) => turn > window[0] && turn < window[1]),
    window,
    failure: rivalCheck(DRAG, plain, wanted),
  };
}

/** Curves of several repetitions, averaged, cancel everywhere but at the answer and leave one dip or peak. */
function readBump(signal: NoisySignal, options: DragOptions): Reading {
  const window = extent(signal.x);
  const span = window[1] - window[0];
  const bounds = { width: [(3 * span) / signal.x.length, span / 2] } as const;
  const solution = robustLeastSquares({
    ...signal,
    model: lorentzian,
    starts: lorentzian.starts(signal),
    fixed: lorentzian.extras,
    bounds,
  });
  const drag = estimateAcross({ solution, others: alternatives(solution, ['asymmetry']) }, 'centre', options);
  const margin = solution.values.width / 2;
  return { solution, drag, answers: [drag.value], window: [window[0] + margin, window[1] - margin] };
}

function readExtremum(signal: NoisySignal, onlyMinima: boolean, options: DragOptions): Reading {
  const turning = readTurningPoint(signal, onlyMinima, options);
  if (signal.x.length < FEWEST_BUMP_POINTS || (turning.answers.length === 1 && misfitOf(turning.solution) === 0))
    return turning;
  const bump = readBump(signal, options);
  const isBetter = bump.solution.variance < 0.5 * turning.solution.variance;
  return isBetter && !(onlyMinima && bump.solution.values.height > 0) ? bump : turning;
}

/** By the secant method. */
function rootNear(curve: Curve, start: number, step: number): number {
  let [before, x] = [start - step, start];
  for (let round = 0; round < 8 && abs(x - before) > 1e-12 * step; round++) {
    [before, x] = [x, x - (curve(x, 0) * (x - before)) / (curve(x, 0) - curve(before, 0))];
  }
  return x;
}

function readZeroCrossing(signal: NoisySignal, options: DragOptions): Reading {
  const window = extent(signal.x);
  const model = polynomial(5, window);
  const line = robustLeastSquares({ ...signal, model, starts: model.starts(signal), fixed: model.extras });
  const models = refine(line, model.extras);
  const { solution } = models;
  const grid = linspace(...window, 200);
  const step = grid[1] - grid[0];
  const answers = grid.filter((x, k) => k > 0 && solution.curve(x, 0) > 0 !== solution.curve(grid[k - 1], 0) > 0);
  const start = leastBy(answers, (x) => abs(x - (options.near ?? 0)));
  const drag =
    start === undefined
      ? { value: rootNear(line.curve, window[1], step), error: Infinity }
      : estimateAcross(models, (values) => rootNear(model.curve(values), start, step), options);
  return { solution, drag, answers, window };
}

function uniqueCheck(answers: readonly number[], variant: DragVariant): CheckResult {
  if (answers.length < 2) return undefined;
  const listed = answers.slice(0, 4).map((answer) => formatQuantity(answer, 'none', 3));
  const reason = `the sweep holds more than one ${variant}: ${listed.join(', ')}${answers.length > 4 ? ', …' : ''}`;
  return { ...failed('rival'), reason, remedy: 'zoom' };
}

/** `largestError` is a share of the sweep. */
export function fitDrag(trace: Trace, options: DragOptions = {}): Fit<'drag', never, Figures> {
  const { variant = 'extremum', near, largestError = 0.04 } = options;
  const clean = alignWithPrincipalAxis(tidySweep(trace, options));
  const signal = { x: clean.x, y: clean.i, across: clean.q, noise: clean.noise };
  const isCrossing = variant === 'zero-crossing';
  const tooFew = pointsCheck(signal.x, signal.y, (isCrossing ? 2 : 4) + (clean.noise ? 0 : 3));
  if (tooFew) return refused(tooFew, curvePlot(LABELS, signal));

  const reading = isCrossing
    ? readZeroCrossing(signal, options)
    : readExtremum(signal, variant === 'minimum' && !clean.q, options);
  const { solution, drag, answers, window } = reading;
  const plot = curvePlot(LABELS, signal, solution.curve, [{ label: variant, x: drag.value }]);
  const [low, high] = extent(signal.x);
  const failure =
    contrastCheck('dependence on the DRAG coefficient', significanceOf(solution)) ??
    shapeCheck('a smooth DRAG curve', solution) ??
    (near === undefined ? uniqueCheck(answers, variant) : undefined) ??
    windowCheck({ ...DRAG, label: `the ${variant}` }, drag, window) ??
    reading.failure ??
    errorCheck(DRAG, drag, largestError, high - low);
  if (failure) return refused(failure, plot);
  return {
    status: 'accepted',
    values: { drag },
    figures: { contrast: contrastOf(solution), noise: solution.noise },
    plot,
  };
}
