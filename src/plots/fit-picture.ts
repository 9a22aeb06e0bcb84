// Any plot as a self-contained SVG picture, with a strip of residuals below where it has them.
import { range } from '../common/numbers.js';
import { extent } from '../common/statistics.js';
import { displayUnit } from '../common/units.js';
import type { Plot, PlotAxis, PlotSeries } from './plot.js';

const { abs, ceil, floor, log10, max } = Math;

const WIDTH = 720;
const [LEFT, RIGHT] = [78, WIDTH - 32];
const MAIN = { top: 56, bottom: 340 };
const STRIP = { top: 352, bottom: 422 };
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9'];
const MOST_DOTS = 4000;
const CHARACTER_WIDTH = 6.6;

interface Scale {
  readonly title: string;
  readonly ticks: readonly { readonly value: number; readonly text: string }[];
  /** In pixels; not finite for a value that the axis cannot show. */
  place(value: number): number;
}

const escaped = (text: string) =>
  text.replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, ' ').replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

const pixel = (value: number) => Number(value.toFixed(1));

function label(x: number, y: number, text: string, attributes = ''): string {
  return `<text x="${pixel(x)}" y="${pixel(y)}" ${attributes}>${escaped(text)}</text>`;
}

function roundTicks(low: number, high: number, most: number): number[] {
  const decade = 10 ** floor(log10((high - low) / most));
  const step = decade * ([1, 2, 5].find((factor) => (high - low) / (factor * decade) <= most) ?? 10);
  const first = ceil(low / step);
  return range(max(0, floor(high / step) - first + 1)).map((index) => (first + index) * step);
}

/** `low` and `high` are powers of ten. */
function logTicks(low: number, high: number, most: number): number[] {
  if (high - low >= 3)
    return roundTicks(low, high, most)
      .filter(Number.isInteger)
      .map((power) => 10 ** power);
  const ticks = range(4)
    .flatMap((decade) => [1, 2, 5].map((factor) => factor * 10 ** (floor(low) + decade)))
    .filter((tick) => log10(tick) >= low && log10(tick) <= high);
  return ticks.length >= 3 ? ticks : roundTicks(10 ** low, 10 ** high, most);
}

function scaleOf(axis: PlotAxis, values: readonly number[], from: number, to: number, mostTicks: number): Scale {
  const along = axis.log ? log10 : (value: number) => value;
  const shown = values.map(along).filter(Number.isFinite);
  const [least, most] = shown.length > 0 ? extent(shown) : [0, 1];
  const margin = most - least > 1e-12 * abs(most) ? 0.04 * (most - least) : 0.05 * abs(most) || 1;
  const [low, high] = [least - margin, most + margin];
  const ticks = (axis.log ? logTicks : roundTicks)(low, high, mostTicks);
  const unit = displayUnit(max(0, ...ticks.map(abs)), axis.unit);
  const textOf = (value: number) => {
    const number = Number((value / unit.scale).toPrecision(12));
    return number !== 0 && (abs(number) < 1e-3 || abs(number) >= 1e6) ? number.toExponential() : `${number}`;
  };
  return {
    title: unit.label === '' ? axis.label : `${axis.label} (${unit.label})`,
    ticks: ticks.map((value) => ({ value, text: textOf(value).replace(/^-/, '−') })),
    place: (value) => from + ((along(value) - low) / (high - low)) * (to - from),
  };
}

function panel(x: Scale, y: Scale, { top, bottom }: typeof MAIN): string[] {
  const grid = [
    ...x.ticks.map(({ value }) => `M${pixel(x.place(value))} ${top}V${bottom}`),
    ...y.ticks.map(({ value }) => `M${LEFT} ${pixel(y.place(value))}H${RIGHT}`),
  ];
  return [
    `<path d="${grid.join('')}" stroke="#e6e6e6"/>`,
    `<rect x="${LEFT}" y="${top}" width="${RIGHT - LEFT}" height="${bottom - top}" fill="none" stroke="#888"/>`,
    ...y.ticks.map(({ value, text }) => label(LEFT - 6, y.place(value) + 4, text, 'text-anchor="end"')),
    label(-(top + bottom) / 2, 16, y.title, 'text-anchor="middle" transform="rotate(-90)"'),
  ];
}

function drawn({ style, x: xs, y: ys }: PlotSeries, x: Scale, y: Scale, colour: string): string {
  const stride = ceil(xs.length / MOST_DOTS);
  const spots = xs
    .flatMap((at, k) => (k % stride === 0 ? [[x.place(at), y.place(ys[k])]] : []))
    .filter((spot) => spot.every(Number.isFinite))
    .map((spot) => spot.map(pixel).join(' '));
  if (spots.length === 0) return '';
  const path = style === 'line' ? `M${spots.join('L')}` : spots.map((spot) => `M${spot}h.01`).join('');
  const width = style === 'line' ? 1.8 : xs.length > 300 ? 3 : 5;
  return `<path d="${path}" fill="none" stroke="${colour}" stroke-width="${width}" stroke-linecap="round" stroke-linejoin="round"/>`;
}

/** A series named `NAME, fit` shares the colour and the legend entry of the series `NAME`. */
function leadingSeries(series: readonly PlotSeries[]): PlotSeries[] {
  return series.filter(({ name }) => !series.some((other) => name === `${other.name}, fit`));
}

function colourAmong(leaders: readonly PlotSeries[], one: PlotSeries): string {
  const own = leaders.indexOf(one);
  return COLOURS[
    max(0, own >= 0 ? own : leaders.findIndex(({ name }) => one.name === `${name}, fit`)) % COLOURS.length
  ];
}

function legend(series: readonly PlotSeries[]): string[] {
  let x = LEFT;
  return series.map(({ name, style }, index) => {
    const start = x;
    x += 36 + CHARACTER_WIDTH * name.length;
    const swatch =
      style === 'line' ? `d="M${start} 42h14" stroke-width="2"` : `d="M${start + 7} 42h.01" stroke-width="6"`;
    return `<path ${swatch} stroke="${COLOURS[index % COLOURS.length]}" stroke-linecap="round"/>${label(start + 19, 46, name)}`;
  });
}

function marksOf({ marks = [] }: Plot, x: Scale): string[] {
  return marks.flatMap((mark, index) => {
    const at = x.place(mark.x);
    if (!(at >= LEFT && at <= RIGHT)) return [];
    const [shift, anchor] = at > (LEFT + RIGHT) / 2 ? [-5, 'end'] : [5, 'start'];
    const line = `<path d="M${pixel(at)} ${MAIN.top}V${MAIN.bottom}" stroke="#555" stroke-dasharray="4 3"/>`;
    return [line, label(at + shift, MAIN.top + 15 + 14 * (index % 8), mark.label, `text-anchor="${anchor}"`)];
  });
}

/** `caption` goes under the picture, a line for each item: the values, or the reason for a refusal. */
export function plotToSvg(plot: Plot, caption: readonly string[] = []): string {
  const { series } = plot;
  const leaders = leadingSeries(series);

  const x = scaleOf(
    plot.x,
    series.flatMap((one) => one.x),
    LEFT,
    RIGHT,
    8,
  );
  const y = scaleOf(
    plot.y,
    series.flatMap((one) => one.y),
    MAIN.bottom,
    MAIN.top,
    7,
  );
  const residuals = series.flatMap((one) => one.residuals ?? []);
  const reach = max(...extent(residuals.filter(Number.isFinite)).map(abs));
  const strip =
    residuals.length > 0 &&
    scaleOf({ label: 'Residual', unit: plot.y.unit }, [-reach, reach], STRIP.bottom, STRIP.top, 4);
  const { bottom } = strip ? STRIP : MAIN;
  const lines = caption.flatMap((text) => text.match(/\S.{0,98}(?=\s|$)|\S{99}/g) ?? []);
  const height = bottom + 50 + 17 * lines.length;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img" font-family="system-ui, sans-serif" font-size="12" fill="#222">`,
    `<title>${escaped(plot.title)}</title>`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    label(LEFT, 24, plot.title, 'font-size="15" font-weight="600"'),
    ...legend(leaders),
    ...panel(x, y, MAIN),
    ...series.map((one) => drawn(one, x, y, colourAmong(leaders, one))).reverse(),
    ...marksOf(plot, x),
    ...(strip ? panel(x, strip, STRIP) : []),
    ...series.map((one) =>
      strip && one.residuals ? drawn({ ...one, y: one.residuals }, x, strip, colourAmong(leaders, one)) : '',
    ),
    ...x.ticks.map(({ value, text }) => label(x.place(value), bottom + 17, text, 'text-anchor="middle"')),
    label((LEFT + RIGHT) / 2, bottom + 37, x.title, 'text-anchor="middle"'),
    ...lines.map((text, index) => label(LEFT, bottom + 57 + 17 * index, text)),
    '</svg>\n',
  ]
    .filter((part) => part !== '')
    .join('\n');
}
