import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { clamp, type Estimate, range } from '../../common/numbers.js';
import { dot } from '../../common/statistics.js';
import { descend, type Optimum } from './descend.js';
import { type Curve, type Parameters, type Problem, WeightedProblem } from './problem.js';

const { abs, max, min, sqrt } = Math;

/** A parameter, or anything computed from the parameters. */
export type Wanted<Name extends string> = Name | ((values: Parameters<Name>) => number);

export interface Rival<Name extends string> {
  readonly values: Parameters<Name>;
  /** How much worse it fits than the best, as χ². */
  readonly excess: number;
}

/** No data is taken to be more precise than this share of its range. */
const NOISE_FLOOR = 1e-6;

/** The inverse of JᵀJ. A parameter that the data does not determine gets a huge variance, never an exception. */
function invertCurvature(columns: readonly (readonly number[])[]): number[][] {
  if (columns.length === 0) return [];
  const lengths = columns.map((column) => sqrt(dot(column, column)));
  const isUsable = lengths.map((length) => length > 0 && length < Infinity);
  const correlation = new Matrix(columns.length, columns.length);
  columns.forEach((column, a) => {
    correlation.set(a, a, 1 + 1e-12);
    for (let b = 0; b < a; b++) {
      const overlap = isUsable[a] && isUsable[b] ? dot(column, columns[b]) / lengths[a] / lengths[b] : 0;
      correlation.set(a, b, overlap).set(b, a, overlap);
    }
  });
  const cholesky = new CholeskyDecomposition(correlation);
  const inverse = cholesky.isPositiveDefinite() ? cholesky.solve(Matrix.eye(columns.length)) : undefined;
  return lengths.map((_, a) =>
    lengths.map((_, b) => {
      if (inverse && isUsable[a] && isUsable[b]) return inverse.get(a, b) / lengths[a] / lengths[b];
      return a === b ? 1e100 : 0;
    }),
  );
}

/** The best optimum of a problem, and how far it can be trusted. */
export class Solution<Name extends string> {
  readonly problem: Problem<Name>;
  readonly values: Parameters<Name>;
  readonly curve: Curve;
  /** In units of the given noise, or of the signal if none was given. */
  readonly chiSquared: number;
  readonly degreesOfFreedom: number;
  /** The residuals in the same units as `chiSquared`; 0 at omitted points. */
  readonly weightedResiduals: readonly number[];
  /** The variance of a weighted residual. Given noise is a floor: a worse scatter overrules it. */
  readonly variance: number;
  /** Where the other starts ended, the best first. */
  readonly rivals: readonly Rival<Name>[];
  private linearised?: { columns: number[][]; inverse: number[][] };

  constructor(
    private readonly weighted: WeightedProblem<Name>,
    [best, ...others]: readonly Optimum<Name>[],
  ) {
    this.problem = weighted.problem;
    this.values = best.values;
    this.curve = this.problem.model.curve(best.values);
    this.chiSquared = best.chiSquared;
    this.weightedResiduals = best.residuals;
    const freedom = weighted.count - weighted.free.length;
    this.degreesOfFreedom = freedom;
    // Dividing by two fewer than the degrees of freedom gives the variance of Student's t.
    this.variance =
      this.problem.noise === undefined
        ? max(
            freedom > 0 ? best.chiSquared / max(freedom - 2, freedom / 3) : Infinity,
            (NOISE_FLOOR * weighted.range) ** 2,
          )
        : max(1, best.chiSquared / max(freedom, 1));
    this.rivals = others.map(({ values, chiSquared }) => ({
      values,
      excess: (chiSquared - best.chiSquared) / this.variance,
    }));
  }

  /** The data less the curve. */
  get residuals(): number[] {
    return this.problem.y.map((y, k) => y - this.curve(this.problem.x[k], k));
  }

  /** The scatter of a typical point, in the signal's units. */
  get noise(): number {
    const { weights, count } = this.weighted;
    return sqrt((this.variance * count) / dot(weights, weights));
  }

  /** In the order of the model's parameters; 0 for a fixed one. */
  get covariance(): number[][] {
    const places = this.problem.model.parameters.map((name) => this.weighted.free.indexOf(name));
    const { inverse } = this.linearise();
    return places.map((a) => places.map((b) => (a < 0 || b < 0 ? 0 : inverse[a][b] * this.variance)));
  }

  /** How many neighbouring points err together: 1 unless the residuals are clearly correlated. */
  get correlationLength(): number {
    const residuals = this.weightedResiduals;
    if (!(this.chiSquared > 0.25 * this.variance * this.degreesOfFreedom)) return 1;
    const correlation = dot(residuals.slice(1), residuals) / this.chiSquared;
    if (!(correlation > 2 / sqrt(this.weighted.count))) return 1;
    return min((1 + correlation) / (1 - correlation), max(1, this.degreesOfFreedom / 4));
  }

  /** How much of each point's own noise the curve follows, from 0 to 1. */
  get leverages(): number[] {
    const { columns, inverse } = this.linearise();
    return this.weightedResiduals.map((_, k) => {
      let leverage = 0;
      for (let a = 0; a < columns.length; a++) {
        for (let b = 0; b < columns.length; b++) leverage += columns[a][k] * inverse[a][b] * columns[b][k];
      }
      return clamp(leverage, 0, 1);
    });
  }

  /** With its standard error, for independent noise. */
  estimate(wanted: Wanted<Name>): Estimate {
    const gradient = this.gradientOf(wanted);
    const variance =
      dot(
        gradient,
        this.linearise().inverse.map((row) => dot(row, gradient)),
      ) * this.variance;
    const value = typeof wanted === 'string' ? this.values[wanted] : wanted(this.values);
    return { value, error: variance >= 0 ? sqrt(variance) : Infinity };
  }

  /** As `estimate`, with the error widened for correlated residuals, and for noise that is largest where it matters. */
  cautiousEstimate(wanted: Wanted<Name>): Estimate {
    const { value, error } = this.estimate(wanted);
    const { columns, inverse } = this.linearise();
    const gradient = this.gradientOf(wanted);
    const response = inverse.map((row) => dot(row, gradient));
    let sandwich = 0;
    this.weightedResiduals.forEach((residual, k) => {
      let influence = 0;
      for (let a = 0; a < columns.length; a++) influence += response[a] * columns[a][k];
      sandwich += (influence * residual) ** 2;
    });
    return { value, error: sqrt(max(error ** 2, sandwich || 0) * this.correlationLength) };
  }

  private gradientOf(wanted: Wanted<Name>): number[] {
    const { free } = this.weighted;
    if (typeof wanted === 'string') return free.map((name) => (name === wanted ? 1 : 0));
    const { columns } = this.linearise();
    return range(free.length).map((index) => {
      const [name, value] = [free[index], this.values[free[index]]];
      const natural = this.weighted.range / sqrt(dot(columns[index], columns[index]));
      const probe = max(1e-6 * min(natural, abs(value) || natural), 1e-11 * abs(value));
      const at = (moved: number) => wanted({ ...this.values, [name]: moved });
      return probe < Infinity ? (at(value + probe) - at(value - probe)) / (2 * probe) : 0;
    });
  }

  private linearise(): { columns: number[][]; inverse: number[][] } {
    if (!this.linearised) {
      const columns = this.weighted.jacobian(this.values);
      this.linearised = { columns, inverse: invertCurvature(columns) };
    }
    return this.linearised;
  }
}

/** Fits a model in whatever units it has. Convergence is not acceptance: pass the solution through gates. */
export function leastSquares<Name extends string>(problem: Problem<Name>): Solution<Name> {
  if (problem.starts.length === 0) throw new RangeError('a fit needs at least one start');
  const weighted = new WeightedProblem(problem);
  const optima = problem.starts.map((start) => descend(weighted, start));
  return new Solution(
    weighted,
    optima.sort((a, b) => a.chiSquared - b.chiSquared || 0),
  );
}
