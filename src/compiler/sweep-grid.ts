import { InputError } from '../common/errors.js';
import { MOST_SWEEP_POINTS, type SweepAxis } from '../schedule/schedule.js';
import { Budget } from './limits.js';
import { pointCount } from './program.js';

export interface SweepGrid {
  readonly shape: number[];
  readonly softwareAxes: number;
  /** Each parameter's value at every point of the whole grid. */
  readonly columns: Map<string, Float64Array>;
}

function axisLength({ parameters }: SweepAxis): number {
  const lists = Object.entries(parameters);
  const length = lists[0]?.[1].length;
  if (!length) throw new InputError('a sweep axis needs a parameter with at least one value');
  if (lists.some(([, values]) => values.length !== length)) {
    const lengths = lists.map(([name, values]) => `${name} has ${values.length}`);
    throw new InputError(`zipped parameters need the same number of values: ${lengths.join(', ')}`);
  }
  return length;
}

export function sweepGrid(axes: readonly SweepAxis[], budget = new Budget()): SweepGrid {
  const shape = axes.map(axisLength);
  const points = pointCount({ shape });
  if (points > MOST_SWEEP_POINTS)
    throw new InputError(`a sweep of ${points} points is over the limit of ${MOST_SWEEP_POINTS}`);
  const softwareAxes = axes.filter((axis) => axis.time === 'software').length;
  if (axes.slice(softwareAxes).some((axis) => axis.time === 'software')) {
    throw new InputError('a sweep in software time cannot be nested inside one in hardware time');
  }
  budget.spend(axes.flatMap((axis) => Object.keys(axis.parameters)).length, points);
  const columns = new Map<string, Float64Array>();
  axes.forEach(({ parameters }, axis) => {
    const stride = pointCount({ shape: shape.slice(axis + 1) });
    for (const [name, values] of Object.entries(parameters)) {
      if (columns.has(name)) throw new InputError(`${name} is swept by two axes`);
      if (!values.every(Number.isFinite)) throw new InputError(`the sweep of ${name} has a value that is not finite`);
      const column = new Float64Array(points);
      for (let point = 0; point < points; point++) column[point] = values[Math.floor(point / stride) % values.length];
      columns.set(name, column);
    }
  });
  return { shape, softwareAxes, columns };
}
