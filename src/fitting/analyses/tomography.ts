// The rotation of a target's Bloch vector from +Z, for each state of its control.
import { type Complex, type Estimate, linspace, sum } from '../../common/numbers.js';
import { pickRows, rowsByValue } from '../../datasets/rows.js';
import type { Plot, PlotAxis } from '../../plots/plot.js';
import { leastSquares, type Solution } from '../solver/least-squares.js';
import type { Model } from '../solver/problem.js';

const { PI, cos, sin, exp, hypot, sqrt, max } = Math;

const AXES = ['X', 'Y', 'Z'];
/** The root mean square by which the data may miss the model, beyond their noise. */
const MOST_MISFIT = 0.2;
const LEAST_CONTRAST = 0.5;
/** The χ² by which the best rotation must beat a different one. */
const LEAST_LEAD = 16;

type Parameter = 'x' | 'y' | 'z' | 'contrast' | 'offset' | 'decay';

/** Each list has an entry for each point. */
export interface TomographyScan {
  /** The angle by which the control was turned: 0 or π. */
  readonly prepared: readonly number[];
  /** A pulse's length, or a count of gates. */
  readonly steps: readonly number[];
  /** Which part of the target's Bloch vector was read: 0, 1 or 2 for X, Y or Z. */
  readonly axes: readonly number[];
  readonly parts: readonly number[];
  /** The standard error of a point. */
  readonly noise: number;
}

type Trajectory = Omit<TomographyScan, 'prepared' | 'noise'>;

const blochModel = (axes: readonly number[]): Model<Parameter> => ({
  parameters: ['x', 'y', 'z', 'contrast', 'offset', 'decay'],
  curve({ x, y, z, contrast, offset, decay }) {
    const rate = hypot(x, y, z) || 1;
    const [along, across] = [[x, y, z].map((part) => (part * z) / rate ** 2), [y / rate, -x / rate, 0]];
    return (step, index) => {
      const axis = axes[index];
      const turned =
        along[axis] + ((axis === 2 ? 1 : 0) - along[axis]) * cos(rate * step) + across[axis] * sin(rate * step);
      return offset + contrast * exp(-decay * step) * turned;
    };
  },
});

/** The best few rotations about axes in the equator, up to `reach` radians a step. */
function startsOf({ steps, axes, parts }: Trajectory, reach: number): Record<Parameter, number>[] {
  const longest = max(...steps);
  const candidates = linspace(0.1 / longest, reach, Math.ceil(5 * reach * longest)).map((rate) => {
    const overlap = (axis: number, wave: (angle: number) => number): number =>
      sum(steps.map((step, k) => (axes[k] === axis ? parts[k] * wave(rate * step) : 0)));
    const [x, y] = [-overlap(1, sin), overlap(0, sin)];
    const size = hypot(x, y) || 1;
    return { x: (rate * x) / size, y: (rate * y) / size, score: size + overlap(2, cos) };
  });
  return candidates
    .filter(({ score }, k) => !(score < candidates[k - 1]?.score || score < candidates[k + 1]?.score))
    .sort((a, b) => b.score - a.score)
    .slice(0, 3)
    .map(({ x, y }) => ({ x, y, z: 0, contrast: 1, offset: 0, decay: 0 }));
}

function problemWith(solution: Solution<Parameter>, noise: number, longest: number): string | undefined {
  const misfit = noise * sqrt(max(0, solution.chiSquared / solution.degreesOfFreedom - 1.5));
  if (!(misfit <= MOST_MISFIT)) {
    return `the target does not follow one rotation: it strays by ${misfit.toFixed(2)}, and ${MOST_MISFIT} is allowed`;
  }
  const { x, y, contrast } = solution.values;
  if (!(contrast >= LEAST_CONTRAST)) {
    return `the target's Bloch vector is ${contrast.toFixed(2)} long, and ${LEAST_CONTRAST} is needed`;
  }
  const rival = solution.rivals.find(
    ({ values, excess }) => excess < LEAST_LEAD && hypot(values.x - x, values.y - y) * longest > 1,
  );
  return rival && `two rotations fit about equally (Δχ² = ${rival.excess.toFixed(1)}, and ${LEAST_LEAD} is needed)`;
}

function plotOf(title: string, axis: PlotAxis, trajectory: Trajectory, { curve }: Solution<Parameter>): Plot {
  const grid = linspace(0, max(...trajectory.steps), 200);
  const series = rowsByValue(trajectory.axes).flatMap(([part, rows]) => {
    const { steps: x, parts: y } = pickRows(trajectory, rows);
    const [name, fitted] = [AXES[part], (step: number) => curve(step, rows[0])];
    return [
      { name, style: 'points', x, y, residuals: y.map((value, k) => value - fitted(x[k])) },
      { name: `${name}, fit`, style: 'line', x: grid, y: grid.map(fitted) },
    ] as const;
  });
  return { title, x: axis, y: { label: 'Target’s Bloch vector', unit: 'none' }, series };
}

/** A rotation vector, in radians for each unit of the steps. `real` is about X and `imag` about Y. */
export interface Rotation extends Complex {
  readonly z: number;
}

export interface Tomography {
  /** Half the difference of the two rotations: ZX, ZY and ZZ. */
  readonly conditional: Rotation;
  /** Their mean: IX, IY and IZ. */
  readonly common: Rotation;
  /** The standard errors of either's part along the conditional axis, and across it. */
  readonly errors: { readonly along: number; readonly across: number };
  readonly problem?: string;
  readonly plots: Plot[];
}

/**
 * For each state of the control, the Bloch vector turns from +Z about a fixed vector Ω by the angle |Ω|·step, and
 * shrinks exponentially. The starts are the three best rotations about an axis in the equator, from a grid of rates up
 * to `reach` radians a step.
 */
export function fitTomography(
  { prepared, noise, ...points }: TomographyScan,
  { title, x: axis, reach }: { readonly title: string; readonly x: PlotAxis; readonly reach: number },
): Tomography {
  const longest = max(...points.steps);
  const halves = rowsByValue(prepared)
    .sort(([a], [b]) => a - b)
    .map(([, rows]) => pickRows(points, rows));
  const solutions = halves.map((half) =>
    leastSquares({
      x: half.steps,
      y: half.parts,
      noise,
      model: blochModel(half.axes),
      starts: startsOf(half, reach),
      bounds: { x: [-reach, reach], y: [-reach, reach], z: [-reach / 4, reach / 4], decay: [0, 3 / longest] },
    }),
  );
  const [zero, one] = solutions.map(({ values }) => values);
  const combined = (sign: number): Rotation => ({
    real: (zero.x + sign * one.x) / 2,
    imag: (zero.y + sign * one.y) / 2,
    z: (zero.z + sign * one.z) / 2,
  });
  const azimuth = Math.atan2(zero.y - one.y, zero.x - one.x);
  const errorAt = (angle: number): number =>
    hypot(...solutions.map((solution) => solution.estimate(({ x, y }) => x * cos(angle) + y * sin(angle)).error)) / 2;
  return {
    conditional: combined(-1),
    common: combined(1),
    errors: { along: errorAt(azimuth), across: errorAt(azimuth + PI / 2) },
    problem: solutions.map((solution) => problemWith(solution, noise, longest)).find(Boolean),
    plots: solutions.map((solution, state) => plotOf(`${title}, control in ${state}`, axis, halves[state], solution)),
  };
}

/** The size of the conditional rotation, and the angle of its axis from X. */
export function polarOf({ conditional: { real, imag }, errors }: Tomography): { size: Estimate; azimuth: Estimate } {
  const size = hypot(real, imag);
  return {
    size: { value: size, error: errors.along },
    azimuth: { value: Math.atan2(imag, real), error: errors.across / size },
  };
}

/** The six terms by their Pauli names, each times `scale`. */
export function pauliTerms({ conditional, common }: Tomography, scale: number): Record<string, number> {
  const named = (first: string, { real, imag, z }: Rotation): [string, number][] =>
    [real, imag, z].map((part, axis) => [`${first}${AXES[axis]}`, scale * part]);
  return Object.fromEntries([...named('Z', conditional), ...named('I', common)]);
}
