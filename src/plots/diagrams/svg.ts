// All text reaches a diagram through these functions, which escape it.
import { printable } from '../../compiler/inspect/describe.js';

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
const LONGEST_LABEL = 40;

type Attributes = Readonly<Record<string, string | number | undefined>>;
export type Position = readonly [x: number, y: number];

const escaped = (words: string): string => printable(words).replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`);
const rounded = (value: number): number => Math.round(value * 10) / 10;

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

export interface Page {
  readonly title: string;
  readonly notes?: readonly (string | false)[];
  readonly legend?: Readonly<Record<string, string>>;
  readonly width: number;
  readonly height: number;
}

export function svgDocument(
  { title, notes = [], legend = {}, width: needed, height }: Page,
  body: readonly string[],
): string {
  const [heading, subheading] = [shortened(title, 70), shortened(notes.filter(Boolean).join(' · '), 120)];
  const width = Math.ceil(Math.max(needed, 2 * MARGIN + Math.max(widthOf(heading, 16), widthOf(subheading))));
  let right = width - MARGIN;
  const keys = Object.entries(legend)
    .reverse()
    .map(([name, colour]) => {
      right -= widthOf(name) + 34;
      return line(right + 12, 24, right + 28, 24, colour, { 'stroke-width': 3 }) + text(right + 34, 28, name);
    });
  const parts = [
    tooltip(title),
    element('rect', { width, height, fill: 'white' }),
    text(MARGIN, 28, heading, { 'font-size': 16, 'font-weight': 'bold' }),
    text(MARGIN, 47, subheading, { fill: COLOURS.faint }),
    ...keys,
    ...body,
  ];
  const frame = { xmlns: 'http://www.w3.org/2000/svg', role: 'img', width, height, viewBox: `0 0 ${width} ${height}` };
  const style = { 'font-family': 'Helvetica, Arial, sans-serif', 'font-size': FONT_SIZE, fill: COLOURS.ink };
  return `${element('svg', { ...frame, ...style }, `\n${parts.join('\n')}\n`)}\n`;
}
