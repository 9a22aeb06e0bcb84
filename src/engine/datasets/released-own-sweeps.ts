// The sweep of a lab's own scan in store format 2, where its plot shows a point for each bin.
import { mean } from '../../common/numbers.js';
import { dot } from '../../common/statistics.js';
import type { ChannelData } from '../../compiler/slice.js';
import type { Labels } from '../../datasets/dataset.js';
import { magnitude, principalAxis } from '../../datasets/signal.js';
import type { ReleasedFit } from './released-sweeps.js';

/** A plotted signal that was made from the bins follows them all but exactly. */
const LEAST_CORRELATION = 0.99;

const isRising = (values: readonly number[]): boolean =>
  values.every((value, at) => at === 0 || value >= values[at - 1]);

function correlation(...series: [readonly number[], readonly number[]]): number {
  const [a, b] = series.map((values) => values.map((value) => value - mean(values)));
  return Math.abs(dot(a, b)) / Math.sqrt(dot(a, a) * dot(b, b));
}

/** Whether the signal is a usual reading of the bins, in their order. */
function follows(signal: readonly number[], bins: ChannelData): boolean {
  const trace = { x: signal, i: [...bins.i], q: [...bins.q] };
  const readings = [trace.i, trace.q, magnitude(trace).y, principalAxis(trace).y];
  return readings.some((reading) => correlation(signal, reading) >= LEAST_CORRELATION);
}

/** `today` are the labels of the scan that the experiment plays now, which give the names. */
export function plottedLayout(
  { plots, data, values }: Pick<ReleasedFit, 'plots' | 'data' | 'values'>,
  today?: Labels,
): Pick<Labels, 'channels' | 'sections'> | undefined {
  const [channel = { name: values.target, protocol: 'integrated', binMode: 'average' } as const, ...more] =
    today?.channels ?? [];
  const bins = Object.hasOwn(data, channel.name) ? data[channel.name] : undefined;
  const plot = plots.find(({ series }) =>
    series?.some(({ style, x }) => style === 'points' && x.length === bins?.i.length),
  );
  const points = plot?.series.find(({ style, x }) => style === 'points' && x.length === bins?.i.length);
  if (!bins || !plot || !points?.x.every(Number.isFinite) || more.length > 0 || channel.binMode !== 'average')
    return undefined;

  const [section] = today?.sections ?? [];
  const present = section?.axes.length === 1 ? section.axes[0].coordinates[0] : undefined;
  // The library's fits sort their points, so a plot may show a falling sweep the other way round.
  const isTurned = present !== undefined && isRising(points.x) && !isRising(present.values);
  const orders = [isTurned, !isTurned].map((turn) => (list: readonly number[]) => (turn ? list.toReversed() : list));
  const isSteady = present !== undefined && [present.values, present.values.toReversed()].some(isRising);
  const order = orders.find((ordered) => follows(ordered(points.y), bins)) ?? (isSteady ? orders[0] : undefined);
  if (!order) return undefined;

  const { label, unit = 'none' } = plot.x;
  const name = present && [unit, 'none'].includes(present.unit) ? present.name : label;
  const axes = [{ coordinates: [{ name, unit, values: order(points.x) }] }];
  return { channels: [channel], sections: [{ name: section?.name, axes, bins: [1] }] };
}
