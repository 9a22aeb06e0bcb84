import { clamp, linspace, range } from '../common/numbers.js';
import { extent } from '../common/statistics.js';
import type { Signal } from '../datasets/signal.js';
import type { Plot, PlotAxis, PlotSeries } from '../plots/plot.js';
import type { Curve } from './solver/problem.js';

export interface PlotLabels {
  readonly title: string;
  readonly x: PlotAxis;
  readonly y?: PlotAxis;
}

/** Data with its fitted curve, if there is one. `window` is the part of the data that was fitted, by default all. */
export function curvePlot(
  { title, x: xAxis, y: yAxis = { label: 'Signal', unit: 'none' } }: PlotLabels,
  { x, y }: Signal,
  curve?: Curve,
  marks: Plot['marks'] = [],
  [from, to]: readonly [number, number] = extent(x),
): Plot {
  const frame = { title, x: xAxis, y: yAxis, marks: marks.filter((mark) => Number.isFinite(mark.x)) };
  const points = (name: string, rows: readonly number[]): PlotSeries => ({
    name,
    style: 'points',
    x: rows.map((k) => x[k]),
    y: rows.map((k) => y[k]),
  });
  const all = range(x.length);
  const bare = { ...frame, series: [points('data', all)] };
  if (!curve) return bare;
  const fitted = all.filter((k) => x[k] >= from && x[k] <= to);
  const rest = all.filter((k) => x[k] < from || x[k] > to);
  const grid = linspace(from, to, clamp(8 * fitted.length, 120, 400));
  const line: PlotSeries = { name: 'fit', style: 'line', x: grid, y: grid.map((at) => curve(at, 0)) };
  const residuals = fitted.map((k) => y[k] - curve(x[k], k));
  if (!line.y.concat(residuals).every(Number.isFinite)) return bare;
  return {
    ...frame,
    series: [{ ...points('data', fitted), residuals }, line, ...(rest.length > 0 ? [points('not fitted', rest)] : [])],
  };
}
