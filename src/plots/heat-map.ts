// From a map's cells to coloured pixels, for the SVG writer and the dashboard alike.
import { clamp, range } from '../common/numbers.js';
import type { Plot, PlotAxis, PlotMap } from './plot.js';
import { along, type Interval, intervalOf, valueAt } from './scale.js';

/** Eleven stops along viridis, whose lightness rises evenly, so that it reads the same in grey or without colour vision. */
export const VIRIDIS = '#440154 #482475 #414487 #355f8d #2a788e #21918c #22a884 #44bf70 #7ad151 #bddf26 #fde725'.split(
  ' ',
);

/** For series: none is near a colour of the map, and all show on a light page and on a dark one. */
export const COLOURS_OVER_MAP = ['#e8390e', '#e356c0', '#e69f00', '#a0785a'];

/** Few enough for a noisy map to compress, and more than the eye tells apart. */
const SHADES = 128;

/** Red, green, blue and opacity by shade. Shade 0 is clear, for a missing cell. */
export const PALETTE: readonly (readonly number[])[] = [
  [0, 0, 0, 0],
  ...range(SHADES).map((shade) => {
    const position = (shade / (SHADES - 1)) * (VIRIDIS.length - 1);
    const stop = Math.min(Math.floor(position), VIRIDIS.length - 2);
    const channels = [1, 3, 5].map((digit) => {
      const [from, to] = [stop, stop + 1].map((own) => Number.parseInt(VIRIDIS[own].slice(digit, digit + 2), 16));
      return Math.round(from + (position - stop) * (to - from));
    });
    return [...channels, 255];
  }),
];

export function cellOf({ z }: PlotMap, row: number, column: number): number | undefined {
  const value = z[row]?.[column];
  return Number.isFinite(value) ? (value as number) : undefined;
}

/** The values at the two ends of the colour bar. */
export const colourInterval = (map: PlotMap): Interval => intervalOf(map, map.z.flat(), 0);

/** Cells meet half way between their centres, and the outer ones reach as far outwards as inwards. */
function outerEdges(axis: PlotAxis, centres: readonly number[]): Interval {
  const sorted = [...new Set(centres.map((centre) => along(axis, centre)))]
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  if (sorted.length < 2) return intervalOf(axis, centres, 0);
  const [[first, second], [lastButOne, last]] = [sorted, sorted.slice(-2)];
  return [valueAt(axis, first - (second - first) / 2), valueAt(axis, last + (last - lastButOne) / 2)];
}

export type MapPlot = Plot & { readonly map: PlotMap };

/** What an axis must span to show all of a map's cells, and the series over them. */
export function mapInterval(plot: MapPlot, side: 'x' | 'y'): Interval {
  const edges = outerEdges(plot[side], plot.map[side]);
  return intervalOf(plot[side], [...edges, ...plot.series.flatMap((series) => series[side])], 0);
}

/** One side of a picture. */
export interface PixelAxis {
  readonly size: number;
  /** In pixels from the picture's top left corner. */
  place(value: number): number;
}

/** For each pixel of a side, the columns or rows whose centres lie in it, or else the nearest. None outside the map. */
function cellsByPixel(plot: MapPlot, side: 'x' | 'y', { size, place }: PixelAxis): number[][] {
  const cellsAt = new Map<number, number[]>();
  plot.map[side].forEach((centre, index) => {
    if (!Number.isFinite(along(plot[side], centre))) return;
    const at = place(centre);
    if (!cellsAt.get(at)?.push(index)) cellsAt.set(at, [index]);
  });
  const centres = [...cellsAt].map(([at, cells]) => ({ at, cells })).sort((a, b) => a.at - b.at);
  const [start, end] = outerEdges(plot[side], plot.map[side])
    .map(place)
    .sort((a, b) => a - b);
  const inside = range(size).map((): number[] => []);
  for (const { at, cells } of centres) for (const cell of cells) inside[Math.floor(at)]?.push(cell);
  let nearest = 0;
  return inside.map((cells, pixel) => {
    const middle = pixel + 0.5;
    if (cells.length > 0 || centres.length === 0 || middle < start || middle > end) return cells;
    while (nearest + 1 < centres.length && centres[nearest + 1].at - middle < middle - centres[nearest].at) nearest++;
    return centres[nearest].cells;
  });
}

/** Each pixel's place in `PALETTE`, by rows from the top. Cells that share a pixel are averaged, so none is skipped. */
export function shadesOf(plot: MapPlot, x: PixelAxis, y: PixelAxis): Uint8Array {
  const { map } = plot;
  const [low, high] = colourInterval(map).map((end) => along(map, end));
  const columnsByPixel = cellsByPixel(plot, 'x', x);
  const shades = new Uint8Array(x.size * y.size);
  cellsByPixel(plot, 'y', y).forEach((rows, down) => {
    columnsByPixel.forEach((columns, across) => {
      let [total, count] = [0, 0];
      for (const row of rows) {
        for (const column of columns) {
          const value = along(map, cellOf(map, row, column) ?? null);
          if (!Number.isFinite(value)) continue;
          total += value;
          count++;
        }
      }
      const share = (total / count - low) / (high - low);
      if (count > 0) shades[down * x.size + across] = 1 + clamp(Math.floor(share * SHADES), 0, SHADES - 1);
    });
  });
  return shades;
}
