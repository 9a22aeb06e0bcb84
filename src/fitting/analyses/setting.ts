// The right setting of a pulse parameter, as the place of a feature in a sweep of it.
import { type Estimate, linspace } from '../../common/numbers.js';
import { extent, leastBy, spread } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import type { Signal } from '../../datasets/signal.js';
import {
  type CheckResult,
  contrastCheck,
  contrastOf,
  errorCheck,
  failed,
  type Measurand,
  pointsCheck,
  refused,
  shapeCheck,
  significanceOf,
  windowCheck,
} from '../checks.js';
import { curvePlot, type PlotLabels } from '../curve-plot.js';
import type { Figures, Fit, FitOptions } from '../fit.js';
import { lookalikeCheck } from '../lookalikes.js';
import { polynomial } from '../models/shapes.js';
import type { Solution } from '../solver/least-squares.js';
import type { Curve } from '../solver/problem.js';
import { estimateAcross, refine, robustLeastSquares } from '../solver/robust.js';

const { abs } = Math;

export interface SettingOptions extends FitOptions {
  /** Of several answers in the sweep, take the nearest to this. Without it, several are refused. */
  readonly near?: number;
}

/** Sorted by x. `across` is the quadrature that holds no signal. */
export type NoisySignal = Signal & Pick<FitOptions, 'noise'> & { readonly across?: readonly number[] };

export interface Location {
  readonly solution: Solution<string>;
  readonly setting: Estimate;
  /** Every answer in the sweep. */
  readonly answers: readonly number[];
  /** Where an answer can be trusted. */
  readonly window: readonly [number, number];
  readonly failure?: CheckResult;
}

export interface Feature {
  readonly name: string;
  /** When their noise is known. */
  readonly fewestPoints: number;
  locate(signal: NoisySignal, options: SettingOptions): Location;
}

/** By the secant method. */
function rootNear(curve: Curve, start: number, step: number): number {
  let [before, x] = [start - step, start];
  for (let round = 0; round < 8 && abs(x - before) > 1e-12 * step; round++) {
    [before, x] = [x, x - (curve(x, 0) * (x - before)) / (curve(x, 0) - curve(before, 0))];
  }
  return x;
}

/**
 * The root of a straight line, with those terms up to the fifth power that the data asks for. It is linear, so it
 * starts from zero. The curve is trusted beyond each end of the sweep by `overhang` times the span.
 */
export function zeroCrossing(overhang = 0): Feature {
  const locate = (signal: NoisySignal, options: SettingOptions): Location => {
    const [low, high] = extent(signal.x);
    const model = polynomial(5, [low, high]);
    const line = robustLeastSquares({ ...signal, model, starts: model.starts(signal), fixed: model.extras });
    const models = refine(line, model.extras);
    const { solution } = models;
    const window = [low - overhang * (high - low), high + overhang * (high - low)] as const;
    const grid = linspace(...window, 200);
    const step = grid[1] - grid[0];
    const answers = grid.filter((x, k) => k > 0 && solution.curve(x, 0) > 0 !== solution.curve(grid[k - 1], 0) > 0);
    const start = leastBy(answers, (x) => abs(x - (options.near ?? 0)));
    const setting =
      start === undefined
        ? { value: rootNear(line.curve, high, step), error: Infinity }
        : estimateAcross(models, (values) => rootNear(model.curve(values), start, step), options);
    return { solution, setting, answers, window };
  };
  return { name: 'zero-crossing', fewestPoints: 2, locate };
}

function uniqueCheck(answers: readonly number[], feature: string): CheckResult {
  if (answers.length < 2) return undefined;
  const listed = answers.slice(0, 4).map((answer) => formatQuantity(answer, 'none', 3));
  const reason = `the sweep holds more than one ${feature}: ${listed.join(', ')}${answers.length > 4 ? ', …' : ''}`;
  return { ...failed('rival'), reason, remedy: 'zoom' };
}

/** `largestError` is a share of the sweep. */
export function fitSetting(
  signal: NoisySignal,
  { name, fewestPoints, locate }: Feature,
  { measurand, ...labels }: PlotLabels & { readonly measurand: Measurand },
  options: SettingOptions,
): Fit<'setting', never, Figures> {
  const tooFew = pointsCheck(signal.x, signal.y, fewestPoints + (signal.noise ? 0 : 3));
  if (tooFew) return refused(tooFew, curvePlot(labels, signal));

  const location = locate(signal, options);
  const { solution, setting, answers, window } = location;
  const plot = curvePlot(labels, signal, solution.curve, [{ label: name, x: setting.value }]);
  const failure =
    contrastCheck(`dependence on ${measurand.label}`, significanceOf(solution)) ??
    shapeCheck(`a smooth function of ${measurand.label}`, solution) ??
    (options.near === undefined ? uniqueCheck(answers, name) : undefined) ??
    windowCheck({ ...measurand, label: `the ${name}` }, setting, window) ??
    location.failure ??
    errorCheck(measurand, setting, options.largestError ?? 0.04, spread(signal.x));
  const refusal = lookalikeCheck(`smooth function of ${measurand.label}`, solution, failure, options);
  if (refusal) return refused(refusal, plot);
  const figures = { contrast: contrastOf(solution), noise: solution.noise };
  return { status: 'accepted', values: { setting }, figures, plot };
}
