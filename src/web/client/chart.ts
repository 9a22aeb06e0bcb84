// Plots, drawn by uPlot. Drag to zoom, and double-click to zoom out.
import type UPlot from 'uplot';
import { displayUnit } from '../../common/units.js';
import { COLOURS_OVER_MAP, mapInterval } from '../../plots/heat-map.js';
import type { Plot, PlotAxis, PlotSeries } from '../../plots/plot.js';
import { ticksOf } from '../../plots/scale.js';
import { h } from './dom.js';
import { colourBar, drawCells } from './map-layer.js';

declare const uPlot: typeof UPlot;

export interface Series extends PlotSeries {
  readonly errors?: readonly (number | undefined)[];
}

export interface Chart extends Plot {
  readonly series: readonly Series[];
  /** Called with the x of a point that is clicked. */
  readonly onPick?: (x: number) => void;
}

const PALETTE = [1, 2, 3, 4, 5, 6].map((place) => `--series-${place}`);
const TIME_TICKS = [
  [86_400, '{MMM} {D}', '\n{YYYY}', null, null, null, null, null, 1],
  [60, '{HH}:{mm}', '\n{MMM} {D}', null, '\n{MMM} {D}', null, null, null, 1],
  [0.001, '{HH}:{mm}:{ss}', '\n{MMM} {D}', null, '\n{MMM} {D}', null, null, null, 1],
];

const fontOf = (pixels: number): string => `${pixels}px ${getComputedStyle(document.body).fontFamily}`;

const colour = (name: string): string => getComputedStyle(document.documentElement).getPropertyValue(name);

/** Among several curves, the line "X, fit" takes the colour of the points "X". A lone fit stands out from its data. */
function coloursOf({ series, map }: Chart): string[] {
  const palette = map ? COLOURS_OVER_MAP : PALETTE.map(colour);
  const isLoneFit = series.filter(({ style }) => style === 'points').length === 1;
  const owners = series.map(({ name }) => (isLoneFit ? name : name.replace(/, fit$/, '')));
  return owners.map((owner) => palette[[...new Set(owners)].indexOf(owner) % palette.length]);
}

const tickText = (tick: number): string => (tick !== 0 && Math.abs(tick) < 1e-3 ? tick.toExponential() : `${tick}`);

function axisOf(described: PlotAxis, values: readonly number[], isVertical: boolean) {
  const { label, unit, log } = described;
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const { scale, label: unitLabel } = displayUnit(largest, unit);
  const text = (value: number | null): string =>
    value === null ? '' : tickText(Number((value / scale).toPrecision(10)));
  const lines = { stroke: colour('--line'), width: 1 };
  const axis: UPlot.Axis = {
    stroke: colour('--muted'),
    grid: lines,
    ticks: lines,
    font: fontOf(12),
    labelFont: fontOf(12),
  };
  if (unit === 'time')
    return { axis: { ...axis, values: TIME_TICKS, space: 80 }, value: '{YYYY}-{MM}-{DD} {HH}:{mm}:{ss}' };
  const widest = (_: UPlot, ticks: string[] | null): number =>
    22 + 7 * Math.max(6, ...(ticks ?? []).map((t) => t.length));
  Object.assign(axis, {
    label: unitLabel ? `${label} (${unitLabel})` : label,
    labelSize: 20,
    space: isVertical ? 22 : 70,
    size: isVertical ? widest : 32,
    values: (_: UPlot, ticks: (number | null)[]) => ticks.map(text),
  });
  if (log) {
    // uPlot's own are multiples of powers of ten, of which a map's axis or a zoomed one may hold none.
    axis.splits = ({ width }, _, low, high) =>
      ticksOf(described, [low, high], isVertical ? 6 : Math.max(4, width / 90));
    axis.filter = (_, ticks) => ticks;
  }
  const value = (_: UPlot, at: number | null): string =>
    at === null ? '–' : `${Number((at / scale).toPrecision(unit === 'Hz' ? 8 : 4))} ${unitLabel}`;
  return { axis, value };
}

const mapSpan = ({ map, ...chart }: Chart, side: 'x' | 'y'): readonly number[] =>
  map ? mapInterval({ ...chart, map }, side) : [];

/** uPlot wants one sorted x for all series, so each point gets a row of its own, as do a map's two edges. */
function aligned(chart: Chart): UPlot.AlignedData {
  const { series } = chart;
  const rows = [...series, { x: mapSpan(chart, 'x'), y: [] }]
    .flatMap(({ x, y }, column) => x.map((at, index) => ({ at, column, value: y[index] })))
    .filter(({ at }) => Number.isFinite(at) && (!chart.x.log || at > 0))
    .sort((a, b) => a.at - b.at);
  return [
    rows.map(({ at }) => at),
    ...series.map((_, own) => rows.map((row) => (row.column === own ? row.value : null))),
  ];
}

/** A curve is drawn in its own order, which for a circle in the I/Q plane is not that of x. */
function curvePath({ x, y }: Series): UPlot.Series.PathBuilder {
  return (plot) => {
    const stroke = new Path2D();
    for (const [index, at] of x.entries())
      stroke.lineTo(plot.valToPos(at, 'x', true), plot.valToPos(y[index], 'y', true));
    return { stroke };
  };
}

function drawExtras(plot: UPlot, { series, marks = [], map }: Chart, colours: readonly string[]): void {
  const { ctx, bbox } = plot;
  const stroke = (x: number, from: number, to: number): void => {
    ctx.beginPath();
    ctx.moveTo(x, from);
    ctx.lineTo(x, to);
    ctx.stroke();
  };
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.lineWidth = devicePixelRatio;
  series.forEach(({ x, y, errors = [] }, own) => {
    ctx.strokeStyle = colours[own];
    for (const [index, error = 0] of errors.entries()) {
      const [low, high] = [-error, error].map((side) => plot.valToPos(y[index] + side, 'y', true));
      stroke(plot.valToPos(x[index], 'x', true), low, high);
    }
  });
  Object.assign(ctx, { fillStyle: colour('--text'), textBaseline: 'top', lineJoin: 'round' });
  ctx.font = fontOf(12 * devicePixelRatio);
  for (const [row, { label, x }] of marks.entries()) {
    const at = plot.valToPos(x, 'x', true);
    const side = at > bbox.left + bbox.width * 0.7 ? -1 : 1;
    const words = [
      label,
      at + 5 * side * devicePixelRatio,
      bbox.top + (2 + 14 * (row % 4)) * devicePixelRatio,
    ] as const;
    ctx.textAlign = side > 0 ? 'left' : 'right';
    if (map) {
      // An edge in the page's colour shows on every colour of the map.
      Object.assign(ctx, { strokeStyle: colour('--card'), lineWidth: 3 * devicePixelRatio }).setLineDash([]);
      stroke(at, bbox.top, bbox.top + bbox.height);
      ctx.strokeText(...words);
    }
    Object.assign(ctx, { strokeStyle: colour('--muted'), lineWidth: devicePixelRatio });
    ctx.setLineDash([4 * devicePixelRatio]);
    stroke(at, bbox.top, bbox.top + bbox.height);
    ctx.fillText(...words);
  }
  ctx.restore();
}

function padded(values: readonly number[], share: number): [number, number] {
  const finite = values.filter(Number.isFinite);
  const [low, high] = [Math.min, Math.max].map((pick) => finite.reduce((a, b) => pick(a, b), finite[0] ?? 0));
  const margin = (high - low) * share || Math.abs(low) * 1e-7 || 1;
  return [low - margin, high + margin];
}

/** A map fills its frame. Points keep a margin, with room for their error bars. */
function scalesOf(chart: Chart): UPlot.Scales {
  const [x, y] = [chart.x, chart.y].map(({ log }): UPlot.Scale => (log ? { distr: 3 } : {}));
  x.time = chart.x.unit === 'time';
  if (chart.map) {
    const [bottom, top] = mapSpan(chart, 'y');
    return { x: { ...x, range: (_, low, high) => [low, high] }, y: { ...y, range: () => [bottom, top] } };
  }
  const reach = Math.max(0, ...chart.series.flatMap(({ errors = [] }) => errors.map((error) => error ?? 0)));
  if (!chart.x.log) x.range = (_, low, high) => padded([low, high], 0.02);
  if (!chart.y.log) y.range = (_, low, high) => padded([low - reach, high + reach], 0.08);
  return { x, y };
}

function optionsFor(chart: Chart, height: number): UPlot.Options {
  const { series, map, onPick } = chart;
  const colours = coloursOf(chart);
  const [xs, ys] = (['x', 'y'] as const).map((side) => [
    ...series.flatMap((own) => own[side]),
    ...mapSpan(chart, side),
  ]);
  const [x, y] = [axisOf(chart.x, xs, false), axisOf(chart.y, ys, true)];
  const size = xs.length > 1500 ? 3 : 5;
  const pick = (plot: UPlot): void =>
    plot.over.addEventListener(
      'click',
      () => typeof plot.cursor.idx === 'number' && onPick?.(plot.data[0][plot.cursor.idx]),
    );
  return {
    width: 600,
    height,
    padding: [8, 24, 0, 0],
    scales: scalesOf(chart),
    axes: [x.axis, y.axis],
    series: [
      { label: chart.x.label, value: x.value },
      ...series.map((own, index): UPlot.Series => {
        const edge = map ? { size: size + 3, width: 1, stroke: 'white' } : { size, width: 0 };
        const points = { show: own.style === 'points', ...edge, fill: colours[index] };
        const paths = own.style === 'line' ? curvePath(own) : () => null;
        return { label: own.name, stroke: colours[index], width: 2, value: y.value, points, paths };
      }),
    ],
    legend: { show: series.length > 0 || !map },
    hooks: {
      drawAxes: [(plot) => map && drawCells(plot, { ...chart, map })],
      draw: [(plot) => drawExtras(plot, chart, colours)],
      ready: [pick],
    },
  };
}

/** It is drawn once it has a width, follows that width, and is destroyed when it leaves the page. */
export function chartOf(chart: Chart, height: number, overrides: Partial<UPlot.Options> = {}): HTMLElement {
  const subject = chart.map ? `a map of ${chart.map.label} by ${chart.y.label} and` : `${chart.y.label} against`;
  const element = h('div', {
    class: 'chart',
    role: 'img',
    'aria-label': `${chart.title}: ${subject} ${chart.x.label}`,
  });
  element.style.minHeight = `${height}px`;
  let plot: UPlot | undefined;
  const observer = new ResizeObserver(([{ contentRect }]) => {
    if (element.isConnected) {
      plot ??= new uPlot({ ...optionsFor(chart, height), ...overrides }, aligned(chart), element);
      if (plot.width !== contentRect.width) plot.setSize({ width: contentRect.width, height });
      return;
    }
    plot?.destroy();
    observer.disconnect();
  });
  observer.observe(element);
  return element;
}

/** A fit, with a map's colour bar above it and its residuals beneath it. The two charts zoom together. */
export function plotOf(plot: Plot, key: string, height: number): HTMLElement[] {
  const series = plot.series.flatMap(({ residuals, ...own }) => (residuals ? [{ ...own, y: residuals }] : []));
  const cursor = { sync: { key } };
  const main = [...(plot.map ? [colourBar(plot.map)] : []), chartOf(plot, height, { cursor })];
  if (series.length === 0) return main;
  const residuals = { title: 'Residuals', x: plot.x, y: { label: 'Residual', unit: plot.y.unit }, series };
  return [...main, chartOf(residuals, 130, { cursor, legend: { show: false } })];
}
