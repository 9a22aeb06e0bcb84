// Any plot as a self-contained SVG picture, with a colour bar beside a map and a strip of residuals below a fit.
import { extent } from '../common/statistics.js';
import { COLOURS_OVER_MAP, colourInterval, type MapPlot, mapInterval, PALETTE, shadesOf } from './heat-map.js';
import { boxOf, drawFrame, drawGrid, drawTicksBelow, drawTitleBelow, LABEL_ROOM } from './panel.js';
import type { Plot, PlotSeries } from './plot.js';
import { pngAddress } from './png.js';
import { intervalOf, type Scale, scaleOf } from './scale.js';
import { COLOURS, element, line, rounded, svgDocument, text, widthOf } from './svg.js';

const WIDTH = 720;
const LEFT = LABEL_ROOM + 4;
/** Each from its low end to its high end, in pixels. */
const ACROSS = [LEFT, WIDTH - 32] as const;
const BAR = [WIDTH - LABEL_ROOM - 18, WIDTH - LABEL_ROOM - 4] as const;
const ACROSS_MAP = [LEFT, BAR[0] - 16] as const;
const MAIN = [340, 56] as const;
const STRIP = [422, 352] as const;
/** The share of the data's spread that is left free at each end of an axis. */
const SPARE = 0.04;
const SERIES_COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9'];
const MOST_DOTS = 4000;

/** Over a map it has a white edge, which shows on every colour. */
function drawSeries({ style, x: xs, y: ys }: PlotSeries, x: Scale, y: Scale, colour: string, hasEdge = false): string {
  const stride = Math.ceil(xs.length / MOST_DOTS);
  const spots = xs
    .flatMap((at, k) => (k % stride === 0 ? [[x.place(at), y.place(ys[k])]] : []))
    .filter((spot) => spot.every(Number.isFinite))
    .map((spot) => spot.map(rounded).join(' '));
  if (spots.length === 0) return '';
  const d = style === 'line' ? `M${spots.join('L')}` : spots.map((spot) => `M${spot}h.01`).join('');
  const width = style === 'line' ? 1.8 : xs.length > 300 ? 3 : 5;
  const round = { 'stroke-linecap': 'round', 'stroke-linejoin': 'round' };
  const path = (stroke: string, extra: number): string =>
    element('path', { d, fill: 'none', stroke, 'stroke-width': width + extra, ...round });
  return (hasEdge ? path('white', 2) : '') + path(colour, 0);
}

/** A series named `NAME, fit` shares the colour and the legend entry of the series `NAME`. */
function colouring({ series, map }: Plot) {
  const colours = map ? COLOURS_OVER_MAP : SERIES_COLOURS;
  const leaders = series.filter(({ name }) => !series.some((other) => name === `${other.name}, fit`));
  const colourOf = (one: PlotSeries): string => {
    const own = leaders.indexOf(one);
    const place = own >= 0 ? own : leaders.findIndex(({ name }) => one.name === `${name}, fit`);
    return colours[Math.max(0, place) % colours.length];
  };
  return { colourOf, legend: leaders.map((one) => ({ name: one.name, style: one.style, colour: colourOf(one) })) };
}

function drawMarks({ marks = [], map }: Plot, x: Scale): string[] {
  const [[left, right], [bottom, top]] = [x.pixels, MAIN];
  return marks.flatMap(({ label, x: value }, index) => {
    const [at, baseline] = [x.place(value), top + 15 + 14 * (index % 8)];
    if (!(at >= left && at <= right)) return [];
    const width = widthOf(label) + 4;
    const [shift, anchor, start] = at > (left + right) / 2 ? [-5, 'end', at - 3 - width] : [5, 'start', at + 3];
    const backing = element('rect', { x: start, y: baseline - 11, width, height: 14, rx: 2, fill: 'white' });
    return [
      map ? line(at, top, at, bottom, 'white') + backing : '',
      line(at, top, at, bottom, COLOURS.ink, { 'stroke-dasharray': '4 3' }),
      text(at + shift, baseline, label, { 'text-anchor': anchor }),
    ];
  });
}

/** The cells are one image with a pixel for each of the panel's, so the file's size has a bound whatever the map's. */
function drawMap(plot: MapPlot, x: Scale, y: Scale): string[] {
  const image = (box: ReturnType<typeof boxOf>, shades: Uint8Array, width: number): string =>
    element('image', { ...box, preserveAspectRatio: 'none', href: pngAddress(shades, width, PALETTE) });
  const box = boxOf(x, y);
  const cells = shadesOf(
    plot,
    { size: box.width, place: (value) => x.place(value) - box.x },
    { size: box.height, place: (value) => y.place(value) - box.y },
  );
  const [bar, z] = [{ pixels: BAR }, scaleOf(plot.map, colourInterval(plot.map), MAIN, 7)];
  const everyShade = Uint8Array.from(PALETTE.keys()).slice(1).reverse();
  return [image(box, cells, box.width), image(boxOf(bar, z), everyShade, 1), ...drawFrame(bar, z, 'right')];
}

function residualScale({ series, y: { unit } }: Plot): Scale | undefined {
  const residuals = series.flatMap((one) => one.residuals ?? []);
  if (residuals.length === 0) return undefined;
  const axis = { label: 'Residual', unit };
  const reach = Math.max(...extent(residuals.filter(Number.isFinite)).map(Math.abs));
  return scaleOf(axis, intervalOf(axis, [-reach, reach], SPARE), STRIP, 4);
}

/** `caption` goes under the picture, a line for each item: the values, or the reason for a refusal. */
export function plotToSvg(plot: Plot, caption: readonly string[] = []): string {
  const { title, series, map } = plot;
  const { colourOf, legend } = colouring(plot);
  const spanned = (side: 'x' | 'y') =>
    map
      ? mapInterval({ ...plot, map }, side)
      : intervalOf(
          plot[side],
          series.flatMap((one) => one[side]),
          SPARE,
        );
  const x = scaleOf(plot.x, spanned('x'), map ? ACROSS_MAP : ACROSS, 8);
  const y = scaleOf(plot.y, spanned('y'), MAIN, 7);
  const strip = residualScale(plot);
  const lowest = strip ?? y;
  const [bottom] = lowest.pixels;
  return svgDocument({ title, legend, caption, width: WIDTH, height: bottom + 50 }, [
    ...(map ? drawMap({ ...plot, map }, x, y) : drawGrid(x, y)),
    ...drawFrame(x, y),
    ...series.map((one) => drawSeries(one, x, y, colourOf(one), map !== undefined)).reverse(),
    ...drawMarks(plot, x),
    ...(strip ? [...drawGrid(x, strip), ...drawFrame(x, strip)] : []),
    ...series.map((one) =>
      strip && one.residuals ? drawSeries({ ...one, y: one.residuals }, x, strip, colourOf(one)) : '',
    ),
    ...drawTicksBelow(x, lowest),
    drawTitleBelow(x, bottom + 37),
  ]);
}
