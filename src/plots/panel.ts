// The grid, frame and labels of the rectangle that two scales span.
import type { Scale } from './scale.js';
import { COLOURS, element, line, text } from './svg.js';

const CENTRED = { 'text-anchor': 'middle' };
const middleOf = ({ pixels: [from, to] }: Scale): number => (from + to) / 2;

export function boxOf({ pixels: [left, right] }: Pick<Scale, 'pixels'>, { pixels: [bottom, top] }: Scale) {
  return { x: left, y: top, width: right - left, height: bottom - top };
}

export function drawGrid(x: Scale, y: Scale): string[] {
  return [
    ...x.ticks.map(({ pixel }) => line(pixel, y.pixels[0], pixel, y.pixels[1], COLOURS.grid)),
    ...y.ticks.map(({ pixel }) => line(x.pixels[0], pixel, x.pixels[1], pixel, COLOURS.grid)),
  ];
}

/** The room beside a frame that the ticks and the title of y take. */
export const LABEL_ROOM = 74;
const TICK_LENGTH = 4;

/** The outline, with the ticks and title of y on one side. */
export function drawFrame(x: Pick<Scale, 'pixels'>, y: Scale, side: 'left' | 'right' = 'left'): string[] {
  const [edge, outwards, anchor] = side === 'left' ? [x.pixels[0], -1, 'end'] : [x.pixels[1], 1, 'start'];
  const transform = `translate(${edge + outwards * (LABEL_ROOM - 12) + 4} ${middleOf(y)}) rotate(-90)`;
  return [
    element('rect', { ...boxOf(x, y), fill: 'none', stroke: COLOURS.faint }),
    ...y.ticks.flatMap(({ pixel, words }) => [
      line(edge, pixel, edge + outwards * TICK_LENGTH, pixel, COLOURS.faint),
      text(edge + outwards * (TICK_LENGTH + 2), pixel + 4, words, { 'text-anchor': anchor }),
    ]),
    text(0, 0, y.title, { ...CENTRED, transform }),
  ];
}

export function drawTicksBelow(x: Scale, { pixels: [bottom] }: Scale): string[] {
  return x.ticks.flatMap(({ pixel, words }) => [
    line(pixel, bottom, pixel, bottom + TICK_LENGTH, COLOURS.faint),
    text(pixel, bottom + 17, words, CENTRED),
  ]);
}

export const drawTitleBelow = (x: Scale, baseline: number): string => text(middleOf(x), baseline, x.title, CENTRED);
