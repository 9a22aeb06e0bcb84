import { levenbergMarquardt } from 'ml-levenberg-marquardt';
import { clamp, range } from '../../common/numbers.js';
import { dot } from '../statistics.js';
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

/**
 * One step of the library, in coordinates where every parameter moves the curve equally. Left to run by itself it
 * damps all parameters alike whatever their units, keeps uphill steps, and never notices that it has arrived.
 */
function step<Name extends string>(
  problem: WeightedProblem<Name>,
  from: Optimum<Name>,
  directions: readonly Direction<Name>[],
  damping: number,
): Optimum<Name> {
  let trial = from;
  const row = directions.map(() => 0);
  const change = (moves: number[]) => {
    if (moves.every((move) => move === 0)) return () => 0;
    const values: Record<Name, number> = { ...from.values };
    directions.forEach(({ name, length }, index) => {
      values[name] = clamp(values[name] + moves[index] / length, ...problem.boundsOf(name));
    });
    trial = evaluate(problem, values);
    return (point: number) => from.residuals[point] - trial.residuals[point];
  };
  const jacobianFunction = () => (point: number) => {
    for (let k = 0; k < row.length; k++) row[k] = directions[k].column[point] / directions[k].length;
    return row;
  };
  levenbergMarquardt({ x: from.residuals.map((_, point) => point), y: from.residuals as number[] }, change, {
    initialValues: row,
    minValues: row.map(() => -Infinity),
    maxValues: row.map(() => Infinity),
    jacobianFunction,
    damping,
    maxIterations: 1,
    errorTolerance: 0,
  });
  return trial;
}

/** The nearest optimum downhill of a start. */
export function descend<Name extends string>(problem: WeightedProblem<Name>, start: Parameters<Name>): Optimum<Name> {
  const inside: Record<Name, number> = { ...start };
  for (const name of problem.free) inside[name] = clamp(start[name], ...problem.boundsOf(name));
  let best = evaluate(problem, inside);
  if (best.chiSquared === Infinity || best.residuals.length < 2) return best;
  const exact = problem.count * (1e-12 * problem.range) ** 2;
  let damping = 1e-4;
  let directions: Direction<Name>[] | undefined;
  for (const _ of range(problem.problem.mostIterations ?? 40)) {
    directions ??= openDirections(problem, best);
    if (directions.length === 0 || best.chiSquared <= exact || damping > LARGEST_DAMPING) break;
    const trial = step(problem, best, directions, damping);
    const gain = (problem.count * (best.chiSquared - trial.chiSquared)) / best.chiSquared;
    if (gain > 0) [best, directions] = [trial, undefined];
    if (gain > -NEGLIGIBLE_GAIN && gain < NEGLIGIBLE_GAIN) break;
    damping = gain > 0 ? max(damping / 10, 1e-11) : max(damping * 10, 1e-4);
  }
  return best;
}
