// Levenberg–Marquardt by the library, on parameters that are scaled to move the curve equally.
import { levenbergMarquardt } from 'ml-levenberg-marquardt';
import { clamp, range } from '../../common/numbers.js';
import { dot } from '../../common/statistics.js';
import type { Parameters, WeightedProblem } from './problem.js';

const { abs, log10, max, sqrt } = Math;

export interface Optimum<Name extends string> {
  readonly values: Parameters<Name>;
  /** Weighted. */
  readonly residuals: readonly number[];
  readonly chiSquared: number;
}

/** A step that gains less than this share of one point's variance ends the descent. */
const NEGLIGIBLE_GAIN = 2e-3;
/** Residuals under this share of the data's range are rounding errors. */
const ROUNDING = 1e-12;
/**
 * The length of each scaled column of the Jacobian. The library's damping never falls under 1e-7, which must be tiny
 * beside this length's square, or parameters that nearly stand in for each other would only creep.
 */
const COLUMN_LENGTH = 100;
const DAMPING = { least: 1e-7, first: 1, most: 1e8, factor: 10 };

function evaluate<Name extends string>(problem: WeightedProblem<Name>, values: Parameters<Name>): Optimum<Name> {
  const residuals = problem.residuals(values);
  const chiSquared = dot(residuals, residuals);
  return { values, residuals, chiSquared: Number.isNaN(chiSquared) ? Infinity : chiSquared };
}

interface Direction<Name> {
  readonly name: Name;
  readonly column: readonly number[];
  /** The change of the parameter that the library sees as 1. */
  readonly unit: number;
}

/** The parameters that move the curve and are not pressed against a bound. */
function openDirections<Name extends string>(problem: WeightedProblem<Name>, at: Optimum<Name>): Direction<Name>[] {
  if (at.chiSquared === Infinity || at.chiSquared <= problem.count * (ROUNDING * problem.range) ** 2) return [];
  return problem.jacobian(at.values).flatMap((column, index) => {
    const name = problem.free[index];
    const unit = COLUMN_LENGTH / sqrt(dot(column, column));
    const [low, high] = problem.boundsOf(name);
    const isPressed = dot(column, at.residuals) > 0 ? at.values[name] >= high : at.values[name] <= low;
    return unit > 0 && unit < Infinity && !isPressed ? [{ name, column, unit }] : [];
  });
}

/** The same parameters, each with a unit within a factor of ten. */
function areAlike<Name>(these: readonly Direction<Name>[], those: readonly Direction<Name>[]): boolean {
  const isAlike = ({ name, unit }: Direction<Name>, a: number) =>
    name === those[a].name && abs(log10(unit / those[a].unit)) < 1;
  return these.length === those.length && these.every(isAlike);
}

interface Descent<Name extends string> {
  best: Optimum<Name>;
  /** At `best`. There are none once the descent has arrived. */
  directions: readonly Direction<Name>[];
  damping: number;
  stepsLeft: number;
}

/** Notes where a step led, and says whether that was downhill. */
function noteStep<Name extends string>(
  problem: WeightedProblem<Name>,
  descent: Descent<Name>,
  trial: Optimum<Name>,
): boolean {
  const { best, damping } = descent;
  const gain = (problem.count * (best.chiSquared - trial.chiSquared)) / best.chiSquared;
  const isDownhill = gain > 0;
  descent.stepsLeft--;
  descent.damping = isDownhill
    ? max(damping / DAMPING.factor, DAMPING.least)
    : max(damping * DAMPING.factor, DAMPING.first);
  if (isDownhill) descent.best = trial;
  if (abs(gain) < NEGLIGIBLE_GAIN || descent.stepsLeft <= 0 || descent.damping > DAMPING.most) descent.directions = [];
  else if (isDownhill) descent.directions = openDirections(problem, trial);
  return isDownhill;
}

/**
 * The linearised problem in one row for each direction, and one for what no direction explains. It has the same
 * steps and the same χ² as the problem of all the points, which the library would copy several times in each step.
 */
function condensed<Name extends string>({ best, directions }: Descent<Name>, scaled: readonly Direction<Name>[]) {
  const rows = range(scaled.length + 1).map(() => scaled.map(() => 0));
  const residuals = rows.map(() => 0);
  // Cholesky's factor of JᵀJ, and the residuals in its basis.
  directions.forEach(({ column }, a) => {
    const { unit } = scaled[a];
    const lessEarlier = (product: number, other: (row: number) => number) => {
      let rest = product;
      for (let row = 0; row < a; row++) rest -= rows[row][a] * other(row);
      return rest;
    };
    const overlap = (b: number) =>
      lessEarlier(dot(column, directions[b].column) * unit * scaled[b].unit, (row) => rows[row][b]);
    const pivot = sqrt(max(overlap(a), 0) + DAMPING.least / 10);
    for (let b = a + 1; b < scaled.length; b++) rows[a][b] = overlap(b) / pivot;
    residuals[a] = lessEarlier(dot(column, best.residuals) * unit, (row) => residuals[row]) / pivot;
    rows[a][a] = pivot;
  });
  residuals[scaled.length] = sqrt(max(0, best.chiSquared - dot(residuals, residuals)));
  return { rows, residuals };
}

/**
 * Lets the library iterate for as long as it goes downhill and its scaling holds. By itself it would go on from an
 * uphill step, and never notice that it has arrived. It does stop at a curve of NaN, so that is how it is told to.
 */
function iterate<Name extends string>(problem: WeightedProblem<Name>, descent: Descent<Name>): void {
  const { best: origin, directions: scaled } = descent;
  const [minValues, maxValues] = [0, 1].map((end) =>
    scaled.map(({ name, unit }) => (problem.boundsOf(name)[end] - origin.values[name]) / unit),
  );
  const valuesAt = (moves: readonly number[]): Parameters<Name> => {
    const values: Record<Name, number> = { ...origin.values };
    scaled.forEach(({ name, unit }, a) => {
      const [low, high] = problem.boundsOf(name);
      // Rounding must not leave a parameter just short of its bound, where it would not count as pressed.
      values[name] =
        moves[a] <= minValues[a]
          ? low
          : moves[a] >= maxValues[a]
            ? high
            : clamp(values[name] + moves[a] * unit, low, high);
    });
    return values;
  };

  let place = scaled.map(() => 0);
  let isStopped = false;
  let linear = condensed(descent, scaled);
  // The library fits the negated residuals to zeros, which spares a second weighting. It asks twice for each place.
  const curve = (moves: number[]) => {
    if (moves.some((move, a) => move !== place[a])) {
      place = [...moves];
      isStopped =
        !noteStep(problem, descent, evaluate(problem, valuesAt(moves))) || !areAlike(scaled, descent.directions);
      if (!isStopped) linear = condensed(descent, scaled);
    }
    return (k: number) => (isStopped ? Number.NaN : -linear.residuals[k]);
  };

  const points = range(scaled.length + 1);
  levenbergMarquardt({ x: points, y: points.map(() => 0) }, curve, {
    initialValues: place,
    minValues,
    maxValues,
    jacobianFunction: () => (k: number) => linear.rows[k],
    damping: descent.damping,
    dampingStepDown: DAMPING.factor,
    improvementThreshold: 0,
    maxIterations: descent.stepsLeft,
    errorTolerance: 0,
  });
  if (!isStopped) descent.directions = [];
}

/** The nearest optimum downhill of a start. */
export function descend<Name extends string>(problem: WeightedProblem<Name>, start: Parameters<Name>): Optimum<Name> {
  const inside: Record<Name, number> = { ...start };
  for (const name of problem.free) inside[name] = clamp(start[name], ...problem.boundsOf(name));
  const best = evaluate(problem, inside);
  const stepsLeft = problem.problem.mostIterations ?? 40;
  const descent = { best, directions: openDirections(problem, best), damping: DAMPING.first, stepsLeft };
  while (descent.directions.length > 0) iterate(problem, descent);
  return descent.best;
}
