import { levenbergMarquardt } from 'ml-levenberg-marquardt';
import { clamp } from '../../common/numbers.js';
import { dot } from '../../common/statistics.js';
import type { Parameters, WeightedProblem } from './problem.js';

const { max, sqrt } = Math;

export interface Optimum<Name extends string> {
  readonly values: Parameters<Name>;
  /** Weighted. */
  readonly residuals: readonly number[];
  readonly chiSquared: number;
}

/** A step that gains less than this share of one point's variance ends the descent. */
const NEGLIGIBLE_GAIN = 2e-3;
const LARGEST_DAMPING = 1e4;

function evaluate<Name extends string>(problem: WeightedProblem<Name>, values: Parameters<Name>): Optimum<Name> {
  const residuals = problem.residuals(values);
  const chiSquared = dot(residuals, residuals);
  return { values, residuals, chiSquared: Number.isNaN(chiSquared) ? Infinity : chiSquared };
}

interface Direction<Name> {
  readonly name: Name;
  readonly column: readonly number[];
  readonly length: number;
}

/** The parameters that move the curve and are not pressed against a bound. */
function openDirections<Name extends string>(problem: WeightedProblem<Name>, at: Optimum<Name>): Direction<Name>[] {
  return problem.jacobian(at.values).flatMap((column, index) => {
    const name = problem.free[index];
    const length = sqrt(dot(column, column));
    const [low, high] = problem.boundsOf(name);
    const isPressed = dot(column, at.residuals) > 0 ? at.values[name] >= high : at.values[name] <= low;
    return length > 0 && length < Infinity && !isPressed ? [{ name, column, length }] : [];
  });
}

/** The problem near one place, with a row for each direction in place of one for each point. */
interface Linearised<Name> {
  readonly directions: readonly Direction<Name>[];
  readonly rows: number[][];
  readonly targets: number[];
}

/**
 * R and Qᵀr of the scaled Jacobian's QR factors, which have the same least-squares steps as the whole. The library
 * allocates an array for every row that it is given, and for a trace that costs more than the arithmetic.
 */
function linearise<Name extends string>(problem: WeightedProblem<Name>, at: Optimum<Name>): Linearised<Name> {
  const directions = openDirections(problem, at);
  const rows: number[][] = [];
  const targets: number[] = [];
  directions.forEach(({ column, length }, a) => {
    const above = rows.map((row) => row[a]);
    const row = directions.map((other, b) =>
      b < a
        ? 0
        : dot(column, other.column) / length / other.length -
          dot(
            above,
            rows.map((earlier) => earlier[b]),
          ),
    );
    const scale = row[a] > 1e-14 ? 1 / sqrt(row[a]) : 0;
    targets.push(scale * (dot(column, at.residuals) / length - dot(above, targets)));
    rows.push(row.map((entry) => scale * entry));
  });
  // The library wants two rows at least.
  return { directions, rows: [...rows, directions.map(() => 0)], targets: [...targets, 0] };
}

/**
 * One step of the library, in coordinates where every parameter moves the curve equally. Left to run by itself it
 * damps all parameters alike whatever their units, keeps uphill steps, and never notices that it has arrived.
 */
function step<Name extends string>(
  problem: WeightedProblem<Name>,
  from: Optimum<Name>,
  { directions, rows, targets }: Linearised<Name>,
  damping: number,
): Optimum<Name> {
  const { parameterValues: moves } = levenbergMarquardt(
    { x: rows.map((_, row) => row), y: targets },
    (trial) => (row) => dot(rows[row], trial),
    {
      initialValues: directions.map(() => 0),
      minValues: directions.map(() => -Infinity),
      maxValues: directions.map(() => Infinity),
      jacobianFunction: () => (row) => rows[row],
      damping,
      maxIterations: 1,
      errorTolerance: 0,
    },
  );
  const values: Record<Name, number> = { ...from.values };
  directions.forEach(({ name, length }, index) => {
    values[name] = clamp(values[name] + moves[index] / length, ...problem.boundsOf(name));
  });
  return evaluate(problem, values);
}

/** The nearest optimum downhill of a start. */
export function descend<Name extends string>(problem: WeightedProblem<Name>, start: Parameters<Name>): Optimum<Name> {
  const inside: Record<Name, number> = { ...start };
  for (const name of problem.free) inside[name] = clamp(start[name], ...problem.boundsOf(name));
  let best = evaluate(problem, inside);
  if (best.chiSquared === Infinity) return best;
  const exact = problem.count * (1e-12 * problem.range) ** 2;
  let damping = 1e-4;
  let local: Linearised<Name> | undefined;
  for (let left = problem.problem.mostIterations ?? 40; left > 0; left--) {
    local ??= linearise(problem, best);
    if (local.directions.length === 0 || best.chiSquared <= exact || damping > LARGEST_DAMPING) break;
    const trial = step(problem, best, local, damping);
    const gain = (problem.count * (best.chiSquared - trial.chiSquared)) / best.chiSquared;
    if (gain > 0) [best, local] = [trial, undefined];
    if (gain > -NEGLIGIBLE_GAIN && gain < NEGLIGIBLE_GAIN) break;
    damping = gain > 0 ? max(damping / 10, 1e-11) : max(damping * 10, 1e-4);
  }
  return best;
}
