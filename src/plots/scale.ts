// From values to pixels, and the round numbers along the way. The dashboard runs this too.
import { range } from '../common/numbers.js';
import { extent } from '../common/statistics.js';
import { displayUnit } from '../common/units.js';
import type { PlotAxis } from './plot.js';

const { abs, ceil, floor, log10, max } = Math;

export type Interval = readonly [low: number, high: number];

export interface Scale {
  readonly title: string;
  readonly interval: Interval;
  /** Where the low and the high end lie. */
  readonly pixels: readonly [number, number];
  readonly ticks: readonly { readonly pixel: number; readonly words: string }[];
  /** In pixels; not finite for a value that the axis cannot show. */
  place(value: number): number;
}

/** The coordinate in which an axis is even. A stored plot has null for NaN, which must not pass for zero. */
export const along = ({ log }: PlotAxis, value: number | null): number =>
  value === null ? Number.NaN : log ? log10(value) : value;

export const valueAt = ({ log }: PlotAxis, coordinate: number): number => (log ? 10 ** coordinate : coordinate);

/** Holds every value that the axis can show, with `margin` of their spread to spare at each end. It is never empty. */
export function intervalOf(axis: PlotAxis, values: readonly (number | null)[], margin: number): Interval {
  const shown = values.map((value) => along(axis, value)).filter(Number.isFinite);
  const [least, most] = shown.length > 0 ? extent(shown) : [0, 1];
  const spare = most - least > 1e-12 * abs(most) ? margin * (most - least) : 0.05 * abs(most) || 1;
  return [valueAt(axis, least - spare), valueAt(axis, most + spare)];
}

/** As a share of a step: a tick that rounding puts just outside an end still belongs to the axis. */
const ROUNDING = 1e-9;

function roundTicks(low: number, high: number, most: number): number[] {
  const decade = 10 ** floor(log10((high - low) / most));
  const step = decade * ([1, 2, 5].find((factor) => (high - low) / (factor * decade) <= most) ?? 10);
  const first = ceil(low / step - ROUNDING);
  return range(max(0, floor(high / step + ROUNDING) - first + 1)).map((index) => (first + index) * step);
}

/** A log axis has ticks at 1, 2 and 5 if they fit, at powers of ten if it is longer, and even ones if it is shorter. */
export function ticksOf(axis: PlotAxis, [low, high]: Interval, most: number): number[] {
  if (!axis.log) return roundTicks(low, high, most);
  const [first, last] = [log10(low), log10(high)];
  const ticks = range(5)
    .flatMap((decade) => [1, 2, 5].map((factor) => factor * 10 ** (floor(first) + decade)))
    .filter((tick) => tick >= low && tick <= high);
  if (ticks.length < 3) return roundTicks(low, high, most);
  const holdsTwoPowers = floor(last) > ceil(first);
  if (!holdsTwoPowers || (last - first < 3 && ticks.length <= most + 1)) return ticks;
  return roundTicks(first, last, most)
    .filter(Number.isInteger)
    .map((power) => 10 ** power);
}

export function scaleOf(axis: PlotAxis, interval: Interval, pixels: Scale['pixels'], mostTicks: number): Scale {
  const [low, high] = interval.map((end) => along(axis, end));
  const place = (value: number) => pixels[0] + ((along(axis, value) - low) / (high - low)) * (pixels[1] - pixels[0]);
  const values = ticksOf(axis, interval, mostTicks);
  const unit = displayUnit(max(0, ...values.map(abs)), axis.unit);
  const ticks = values.map((value) => {
    const number = Number((value / unit.scale).toPrecision(12));
    const words = number !== 0 && (abs(number) < 1e-3 || abs(number) >= 1e6) ? number.toExponential() : `${number}`;
    return { pixel: place(value), words: words.replace(/^-/, '−') };
  });
  return { title: unit.label === '' ? axis.label : `${axis.label} (${unit.label})`, interval, pixels, ticks, place };
}
