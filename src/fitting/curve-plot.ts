import { clamp, linspace } from '../common/numbers.js';
import type { Plot, PlotAxis, PlotSeries } from './plot.js';
import type { Signal } from './preprocess.js';
import type { Curve } from './solver/problem.js';
import { extent } from './statistics.js';

export interface PlotLabels {
  readonly title: string;
  readonly x: PlotAxis;
  readonly y?: PlotAxis;
}

/** Data with its fitted curve, if there is one. The curve is drawn over `window`, by default all of the data. */
export function curvePlot(
  { title, x: xAxis, y: yAxis = { label: 'Signal', unit: 'none' } }: PlotLabels,
  { x, y }: Signal,
  curve?: Curve,
  marks: Plot['marks'] = [],
  [from, to]: readonly [number, number] = extent(x),
): Plot {
  const data: PlotSeries = { name: 'data', style: 'points', x, y };
  const plot = { title, x: xAxis, y: yAxis, series: [data], marks: marks.filter((mark) => Number.isFinite(mark.x)) };
  if (!curve) return plot;
  const grid = linspace(from, to, clamp(4 * x.length, 120, 400));
  const line: PlotSeries = { name: 'fit', style: 'line', x: grid, y: grid.map((at) => curve(at, 0)) };
  const residuals = y.map((value, k) => (x[k] < from || x[k] > to ? 0 : value - curve(x[k], k)));
  if (![...line.y, ...residuals].every(Number.isFinite)) return plot;
  return { ...plot, series: [{ ...data, residuals }, line] };
}
