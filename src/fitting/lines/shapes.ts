// How each kind of line is fitted to the points around it.
import { type Complex, mean } from '../../common/numbers.js';
import { extent, spread } from '../../common/statistics.js';
import { projection, type Signal } from '../../datasets/signal.js';
import { lorentzian } from '../models/lorentzian.js';
import {
  complexLorentzian,
  complexLorentzianStarts,
  magnitudeStarts,
  resonatorMagnitude,
  stacked,
} from '../models/resonator.js';
import type { Solution } from '../solver/least-squares.js';
import type { Curve, Problem } from '../solver/problem.js';
import { alternatives, type Refined, refit, robustLeastSquares } from '../solver/robust.js';
import type { Points } from './points.js';
import type { Bump, Template } from './scan.js';

const { abs, atan2, cos, hypot, max, sin } = Math;

/** One line fitted to the points around it. Every model has the parameters `centre` and `width`. */
export interface LocalFit extends Refined<string> {
  /** The same points fitted with no line. */
  readonly background: Solution<string>;
  /** The fitted curve less the line. */
  readonly under: Curve;
  readonly height: number;
  /** The size of the background under the line. */
  readonly level: number;
  /** What the line adds to the background. */
  signalAt(x: number): Complex;
  /** For a plot: any points as one real signal, and the fit to that, with what `others` add to it there. */
  view(points: Points): Signal;
  curveAmid(x: number, others: Complex): number;
}

export interface LineShape {
  readonly template: Template;
  fit(points: Points, bump: Bump, noise?: number): LocalFit;
}

/** A line much narrower than the step is not told from a narrower one. */
function boundsFor({ x }: Points): Record<'centre' | 'width', readonly [number, number]> {
  const [low, high] = extent(x);
  const span = high - low;
  return { centre: [low - span / 2, high + span / 2], width: [(0.3 * span) / x.length, 2 * span] };
}

/** A line is rarely quite its model. Points on it are outliers only if it has many, and they are far off. */
function fitSparingCore<Name extends string>({ x }: Points, problem: Problem<Name | 'centre' | 'width'>) {
  const step = spread(x) / x.length;
  return robustLeastSquares(problem, ({ values: { centre, width }, curve }, index) => {
    const at = problem.x[index];
    if (abs(at - centre) > max(abs(width), 2.5 * step)) return false;
    const height = spread([-2, -0.5, 0, 0.5, 2].map((widths) => curve(centre + widths * width, index)));
    return abs(width) < 4 * step || abs(problem.y[index] - curve(at, index)) < 0.25 * height;
  });
}

/** What is left when the parameters that size the line are zero. `flat` is another start for that background. */
function backgroundOf<Name extends string>(
  solution: Solution<Name | 'centre' | 'width'>,
  sizes: readonly Name[],
  flat = {},
) {
  const values = { ...solution.values, ...Object.fromEntries(sizes.map((name) => [name, 0])) };
  const fixed = [...(solution.problem.fixed ?? []), ...sizes, 'centre' as const, 'width' as const];
  const starts = Object.keys(flat).length > 0 ? [values, { ...values, ...flat }] : [values];
  return {
    under: solution.problem.model.curve(values),
    background: refit(solution, { starts, fixed, mostIterations: 5 }),
  };
}

/** A qubit's line moves the signal along one direction of the I/Q plane, from state 0 towards state 1. */
export const absorptiveLine: LineShape = {
  template: 'absorptive',
  fit(points, { centre, width, amplitude }, noise) {
    const isReal = amplitude.imag === 0;
    const angle = isReal ? 0 : atan2(amplitude.imag, amplitude.real);
    const view = projection(angle);
    const signal = view(points);
    const start = { centre, width, height: isReal ? amplitude.real : hypot(amplitude.real, amplitude.imag) };
    const plain = fitSparingCore(points, {
      ...signal,
      noise,
      model: lorentzian,
      starts: [{ ...start, baseline: mean(signal.y), slope: 0, curvature: 0, asymmetry: 0 }],
      fixed: lorentzian.extras,
      bounds: boundsFor(points),
    });
    const { values } = plain;
    return {
      solution: plain,
      others: alternatives(plain, ['asymmetry']),
      ...backgroundOf(plain, ['height']),
      height: abs(values.height),
      level: abs(values.baseline),
      signalAt: (x) => {
        const size = values.height / (1 + ((2 * (x - values.centre)) / values.width) ** 2);
        return { real: size * cos(angle), imag: size * sin(angle) };
      },
      view,
      curveAmid: (x, { real, imag }) => plain.curve(x, 0) + real * cos(angle) + imag * sin(angle),
    };
  },
};

const sizeOf = ({ x, i, q }: Points): Signal => ({ x, y: i.map((real, k) => hypot(real, q[k])) });

export const resonanceCircle: LineShape = {
  template: 'dispersive',
  fit(points, bump, noise) {
    const count = points.x.length;
    const model = complexLorentzian(count);
    const widest = 2 * spread(points.x);
    const solution = fitSparingCore(points, {
      ...stacked(points),
      noise,
      model,
      starts: complexLorentzianStarts(points, bump),
      bounds: { centre: boundsFor(points).centre, width: [-widest, widest] },
      mostIterations: 25,
    });
    const { values, curve } = solution;
    const line = model.curve({ ...values, bReal: 0, bImag: 0, slope: 0 });
    return {
      solution,
      others: [],
      ...backgroundOf(solution, ['cReal', 'cImag'], {
        bReal: mean(points.i),
        bImag: mean(points.q),
        delay: 0,
        slope: 0,
      }),
      height: hypot(values.cReal, values.cImag),
      level: hypot(values.bReal, values.bImag),
      signalAt: (x) => ({ real: line(x, 0), imag: line(x, count) }),
      view: sizeOf,
      curveAmid: (x, { real, imag }) => hypot(curve(x, 0) + real, curve(x, count) + imag),
    };
  },
};

/** For points whose I is a magnitude. */
export const resonanceMagnitude: LineShape = {
  template: 'dispersive',
  fit(points, bump, noise) {
    const solution = fitSparingCore(points, {
      x: points.x,
      y: points.i,
      noise,
      model: resonatorMagnitude,
      starts: magnitudeStarts(points.i, bump),
      bounds: boundsFor(points),
    });
    const { values, curve } = solution;
    const level = abs(values.b);
    const line = resonatorMagnitude.curve({ ...values, slope: 0 });
    return {
      solution,
      others: [],
      ...backgroundOf(solution, ['cReal', 'cImag']),
      // Two circles give the same magnitude; the smaller is taken.
      height: hypot(abs(values.b + values.cReal) - level, values.cImag),
      level,
      signalAt: (x) => ({ real: line(x, 0) - level, imag: 0 }),
      view: ({ x, i }) => ({ x, y: i }),
      curveAmid: (x, { real }) => curve(x, 0) + real,
    };
  },
};
