import { dot, spread } from '../../common/statistics.js';

const { abs, max, min, sqrt } = Math;

export type Parameters<Name extends string> = Readonly<Record<Name, number>>;

/** `index` counts the points, so that one model can describe several curves at once. */
export type Curve = (x: number, index: number) => number;

export interface Model<Name extends string> {
  readonly parameters: readonly Name[];
  curve(values: Parameters<Name>): Curve;
  /** The derivatives in the order of `parameters`. Without it they are taken numerically. */
  gradient?(values: Parameters<Name>): (x: number, index: number) => readonly number[];
}

export interface Problem<Name extends string> {
  readonly x: readonly number[];
  readonly y: readonly number[];
  /** The standard error of each point, if known. Infinity leaves a point out. */
  readonly noise?: number | readonly number[];
  readonly model: Model<Name>;
  /** Each is refined, and the best optimum wins. */
  readonly starts: readonly Parameters<NoInfer<Name>>[];
  readonly bounds?: Readonly<Partial<Record<NoInfer<Name>, readonly [number, number]>>>;
  /** Parameters that keep their starting values. */
  readonly fixed?: readonly NoInfer<Name>[];
  /** Indices of points to leave out. */
  readonly omitted?: readonly number[];
  /** For each start; 40 by default. */
  readonly mostIterations?: number;
}

/** A numerical derivative moves the curve by about this share of the data's range. */
const PROBE = 1e-5;

/** A problem in units of its noise, over its free parameters only. */
export class WeightedProblem<Name extends string> {
  readonly free: readonly Name[];
  readonly weights: readonly number[];
  /** How many points count. */
  readonly count: number;
  /** The data's range in units of the noise. */
  readonly range: number;
  private readonly probes = new Map<Name, number>();

  constructor(readonly problem: Problem<Name>) {
    const { y, noise = 1, model, fixed = [], omitted = [] } = problem;
    this.free = model.parameters.filter((name) => !fixed.includes(name));
    const weights = y.map((_, k) => 1 / (typeof noise === 'number' ? noise : noise[k]));
    for (const index of omitted) weights[index] = 0;
    this.weights = weights;
    this.count = weights.filter((weight) => weight > 0).length;
    this.range = (spread(y) || abs(y[0]) || 1) * sqrt(dot(weights, weights) / this.count);
  }

  boundsOf(name: Name): readonly [number, number] {
    return this.problem.bounds?.[name] ?? [-Infinity, Infinity];
  }

  residuals(values: Parameters<Name>): number[] {
    const { x, y, model } = this.problem;
    const curve = model.curve(values);
    const residuals = this.weights.slice();
    for (let k = 0; k < residuals.length; k++) if (residuals[k] !== 0) residuals[k] *= y[k] - curve(x[k], k);
    return residuals;
  }

  /** One column for each free parameter. */
  jacobian(values: Parameters<Name>): number[][] {
    const { x, model } = this.problem;
    if (!model.gradient) return this.free.map((name) => this.numericColumn(values, name));
    const gradient = model.gradient(values);
    const places = this.free.map((name) => model.parameters.indexOf(name));
    const columns = places.map(() => this.weights.slice());
    for (let k = 0; k < x.length; k++) {
      const row = gradient(x[k], k);
      const weight = this.weights[k];
      for (let column = 0; column < places.length; column++) columns[column][k] = weight * row[places[column]];
    }
    return columns;
  }

  /** The step is found from the curve's response, so a parameter may have any unit and may start at zero. */
  private numericColumn(values: Parameters<Name>, name: Name): number[] {
    const [low, high] = this.boundsOf(name);
    const value = values[name];
    let probe = this.probes.get(name) ?? 1e-6 * (abs(value) || 1);
    for (let attempt = 0; ; attempt++) {
      const [from, to] = [max(low, value - probe), min(high, value + probe)];
      const before = this.residuals({ ...values, [name]: from });
      const change = this.residuals({ ...values, [name]: to }).map((after, k) => before[k] - after);
      const response = sqrt(dot(change, change) / this.count) / (PROBE * this.range);
      const isSuitable = response > 1e-2 && response < 1e2;
      if (isSuitable) this.probes.set(name, probe);
      if (isSuitable || attempt === 5) return change.map((difference) => difference / (to - from));
      probe = max(probe / (Number.isFinite(response) ? max(response, 1e-3) : 1e4), 1e-14 * abs(value));
    }
  }
}
