// The one SVG writer. All text reaches a picture through these functions, which escape it.
import { printable } from '../compiler/inspect/describe.js';

export const COLOURS = {
  ink: '#1f2933',
  faint: '#66727f',
  grid: '#dde2e7',
  i: '#0072b2',
  q: '#d55e00',
  acquisition: '#00805e',
  clock: '#8a4fa8',
} as const;

export const MARGIN = 20;
export const HEADER_HEIGHT = 64;
const FONT_SIZE = 12;
const LINE_HEIGHT = 17;
const LONGEST_LABEL = 40;

type Attributes = Readonly<Record<string, string | number | undefined>>;
export type Position = readonly [x: number, y: number];

const escaped = (words: string): string =>
  printable(words.replace(/[\t\n\r]/g, ' ')).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
export const rounded = (value: number): number => Math.round(value * 10) / 10;

export function element(name: string, attributes: Attributes, ...children: readonly string[]): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${typeof value === 'number' ? rounded(value) : escaped(value)}"`,
  );
  return `<${name}${written.join('')}>${children.join('')}</${name}>`;
}

export const shortened = (words: string, most = LONGEST_LABEL): string =>
  words.length > most ? `${words.slice(0, most - 1)}…` : words;

/** A generous guess, since the viewer picks the font. */
export const widthOf = (words: string, size = FONT_SIZE): number => words.length * size * 0.6;

export function text(x: number, y: number, words: string, attributes: Attributes = {}): string {
  return element('text', { x, y, ...attributes }, escaped(words));
}

/** Shown when the pointer rests on the element that holds it. */
export const tooltip = (words: string): string => element('title', {}, escaped(words));

export function polyline(positions: readonly Position[], stroke: string, attributes: Attributes = {}): string {
  const points = positions.map(([x, y]) => `${rounded(x)},${rounded(y)}`).join(' ');
  return element('polyline', { points, stroke, fill: 'none', 'stroke-linejoin': 'round', ...attributes });
}

export function line(
  x1: number,
  y1: number,
  x2: number,
  y2: number,
  stroke: string,
  attributes: Attributes = {},
): string {
  return element('line', { x1, y1, x2, y2, stroke, ...attributes });
}

/** The samples to draw across `columns` pixels: the lowest and highest of each, so that no peak is lost. */
export function extremes(values: ArrayLike<number>, columns: number): number[] {
  const stride = Math.ceil(values.length / Math.max(1, columns));
  const kept: number[] = [];
  for (let first = 0; first < values.length; first += stride) {
    let [low, high] = [first, first];
    for (let index = first; index < Math.min(first + stride, values.length); index++) {
      if (values[index] < values[low]) low = index;
      if (values[index] > values[high]) high = index;
    }
    kept.push(...new Set([Math.min(low, high), Math.max(low, high)]));
  }
  return kept;
}

/** An entry of the legend. */
export interface Key {
  readonly name: string;
  readonly colour: string;
  /** `line` by default. */
  readonly style?: 'points' | 'line';
}

export const IQ_KEYS: readonly Key[] = [
  { name: 'I', colour: COLOURS.i },
  { name: 'Q', colour: COLOURS.q },
];

export interface Page {
  readonly title: string;
  readonly notes?: readonly (string | false)[];
  readonly legend?: readonly Key[];
  /** Under the body, a paragraph for each item. */
  readonly caption?: readonly string[];
  readonly width: number;
  /** Of the header and the body. */
  readonly height: number;
}

const NOTES_BASELINE = 47;
const SWATCH_WIDTH = 20;

/** The keys follow the notes, and go on in further rows when the page is too narrow. */
function drawLegend(legend: readonly Key[], start: number, width: number): { keys: string[]; extraHeight: number } {
  let [x, y] = [start, NOTES_BASELINE];
  const keys = legend.map(({ name, colour, style }) => {
    const room = SWATCH_WIDTH + widthOf(shortened(name));
    if (x + room > width - MARGIN) [x, y] = [MARGIN, y + LINE_HEIGHT];
    const swatch =
      style === 'points'
        ? element('circle', { cx: x + 9, cy: y - 4, r: 3, fill: colour })
        : line(x, y - 4, x + 15, y - 4, colour, { 'stroke-width': 2.5 });
    const key = swatch + text(x + SWATCH_WIDTH, y, shortened(name));
    x += room + 12;
    return key;
  });
  return { keys, extraHeight: y - NOTES_BASELINE };
}

/** Breaks at spaces, and inside a word only if it is longer than a line. */
function wrapped(paragraph: string, width: number): string[] {
  // Running text is narrower than the generous guess of `widthOf`.
  const most = Math.floor(width / (0.55 * FONT_SIZE));
  return paragraph.match(new RegExp(`\\S.{0,${most - 1}}(?=\\s|$)|\\S{${most}}`, 'gu')) ?? [];
}

/** A self-contained picture. The body's coordinates start at the page's corner, and leave `HEADER_HEIGHT` free. */
export function svgDocument(
  { title, notes = [], legend = [], caption = [], ...size }: Page,
  body: readonly string[],
): string {
  const [heading, subheading] = [shortened(title, 70), shortened(notes.filter(Boolean).join(' · '), 120)];
  const width = Math.ceil(Math.max(size.width, 2 * MARGIN + Math.max(widthOf(heading, 16), widthOf(subheading))));
  const { keys, extraHeight } = drawLegend(legend, MARGIN + (subheading ? widthOf(subheading) + 12 : 0), width);
  const lines = caption.flatMap((paragraph) => wrapped(paragraph, width - 2 * MARGIN));
  const captionTop = size.height + extraHeight;
  const height = captionTop + LINE_HEIGHT * lines.length;
  const parts = [
    tooltip(title),
    element('rect', { width, height, fill: 'white' }),
    text(MARGIN, 28, heading, { 'font-size': 16, 'font-weight': 'bold' }),
    text(MARGIN, NOTES_BASELINE, subheading, { fill: COLOURS.faint }),
    ...keys,
    element('g', { transform: `translate(0 ${extraHeight})` }, body.filter(Boolean).join('\n')),
    ...lines.map((words, index) => text(MARGIN, captionTop + 7 + LINE_HEIGHT * index, words)),
  ];
  const frame = { xmlns: 'http://www.w3.org/2000/svg', role: 'img', width, height, viewBox: `0 0 ${width} ${height}` };
  const style = { 'font-family': 'Helvetica, Arial, sans-serif', 'font-size': FONT_SIZE, fill: COLOURS.ink };
  return `${element('svg', { ...frame, ...style }, `\n${parts.join('\n')}\n`)}\n`;
}
