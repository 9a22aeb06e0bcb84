// What a chart needs beyond uPlot to be a heat map.
import type UPlot from 'uplot';
import { formatQuantity } from '../../common/units.js';
import { colourInterval, type MapPlot, PALETTE, shadesOf, VIRIDIS } from '../../plots/heat-map.js';
import type { PlotMap } from '../../plots/plot.js';
import { h } from './dom.js';

/** Paints the cells that are in view, at the screen's own resolution. */
export function drawCells(plot: UPlot, chart: MapPlot): void {
  const { left, top, width, height } = plot.bbox;
  const side = (scale: 'x' | 'y', start: number, size: number) => ({
    size: Math.max(1, Math.round(size)),
    place: (value: number) => plot.valToPos(value, scale, true) - Math.round(start),
  });
  const [x, y] = [side('x', left, width), side('y', top, height)];
  const image = new ImageData(x.size, y.size);
  const colours = new Uint32Array(Uint8Array.from(PALETTE.flat()).buffer);
  const pixels = new Uint32Array(image.data.buffer);
  shadesOf(chart, x, y).forEach((shade, pixel) => {
    pixels[pixel] = colours[shade];
  });
  plot.ctx.putImageData(image, Math.round(left), Math.round(top));
}

export function colourBar(map: PlotMap): HTMLElement {
  const [low, high] = colourInterval(map);
  // Three digits, and more where the ends would otherwise read alike.
  const digits = 3 + Math.max(0, Math.floor(Math.log10(Math.abs(high) / (high - low))));
  const bar = h('span', { class: 'scale' });
  bar.style.background = `linear-gradient(90deg, ${VIRIDIS.join()})`;
  const [from, to] = [low, high].map((end) => formatQuantity(end, map.unit, digits));
  const label = map.log ? `${map.label}, on a log scale` : map.label;
  return h('div', { class: 'colour-bar' }, h('span', {}, label), h('span', {}, from, bar, to));
}
