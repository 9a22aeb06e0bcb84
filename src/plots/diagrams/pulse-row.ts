// One line of a pulse diagram.
import type { Complex } from '../../common/numbers.js';
import { formatQuantity } from '../../common/units.js';
import { actionDetail, timeText } from '../../compiler/inspect/describe.js';
import { pulseSamples } from '../../compiler/inspect/waveforms.js';
import { durationOf, type Occurrence } from '../../compiler/points.js';
import { at } from '../../compiler/swept.js';
import type { Waveform } from '../../operations/waveform.js';
import {
  COLOURS,
  element,
  extremes,
  line,
  MARGIN,
  type Position,
  polyline,
  shortened,
  text,
  tooltip,
  widthOf,
} from '../svg.js';
import type { TimeAxis } from './time-axis.js';

export const ROW_HEIGHT = 116;
const [ZERO, SWING, WINDOW_TOP] = [56, 34, 95];

export interface Row {
  /** The port, and under it the clock and its frequency. */
  readonly names: readonly string[];
  readonly occurrences: readonly Occurrence[];
  readonly heldOffset: Complex;
}

/** A pulse or a marker on the offset under it, or an offset alone. One sample stands for a level. */
interface Shape extends Waveform {
  readonly start: number;
  readonly end: number;
  readonly base: Complex;
  readonly source?: Occurrence;
}

const NO_OFFSET: Complex = { real: 0, imag: 0 };
const level = ({ real, imag }: Complex): Waveform => ({ i: Float64Array.of(real), q: Float64Array.of(imag) });

function shapesOf({ occurrences, heldOffset }: Row, point: number, duration: number): Shape[] {
  const shapes: Shape[] = [];
  let [offset, since] = [heldOffset, 0];
  const closeOffset = (end: number): void => {
    if (offset.real !== 0 || offset.imag !== 0) shapes.push({ ...level(offset), start: since, end, base: NO_OFFSET });
  };
  for (const source of occurrences) {
    const { action, time } = source;
    const end = time + at(durationOf(action), point);
    if (action.kind === 'offset') {
      closeOffset(time);
      [offset, since] = [{ real: at(action.i, point), imag: at(action.q, point) }, time];
    } else if (end > time && (action.kind === 'pulse' || action.kind === 'marker')) {
      const samples = action.kind === 'pulse' ? pulseSamples(action, point) : level({ real: 1, imag: 0 });
      shapes.push({ ...samples, start: time, end, base: offset, source });
    }
  }
  closeOffset(duration);
  return shapes;
}

const reach = (values: Float64Array, base: number): number =>
  values.reduce((peak, value) => Math.max(peak, Math.abs(value + base)), 0);

function described({ action, time, condition }: Occurrence, point: number): string {
  const when = `${action.kind} at ${timeText(time)}${condition === undefined ? '' : ` if ${condition} was 1`}`;
  return tooltip([when, actionDetail(action, point)].filter(Boolean).join(': '));
}

function drawShape(shape: Shape, point: number, axis: TimeAxis, y: (value: number) => number): string {
  const { start, end, source } = shape;
  const [left, right] = [axis.x(start), axis.x(end)];
  const dashes = source?.condition === undefined ? undefined : '4 2';
  const curve = (values: Float64Array, base: number, colour: string): string => {
    const top: Position[] =
      values.length === 1
        ? [left, right].map((x) => [x, y(base + values[0])])
        : extremes(values, right - left).map((t) => [axis.x(start + t), y(base + values[t])]);
    const style = { fill: colour, 'fill-opacity': '0.18', 'stroke-width': 1.4, 'stroke-dasharray': dashes };
    return polyline([[left, y(base)], ...top, [right, y(base)]], colour, style);
  };
  const hasQ = reach(shape.q, 0) > 1e-9;
  const hasI = reach(shape.i, 0) > 1e-9 || !hasQ;
  const curves = [
    hasQ ? curve(shape.q, shape.base.imag, COLOURS.q) : '',
    hasI ? curve(shape.i, shape.base.real, COLOURS.i) : '',
  ];
  return element('g', {}, source ? described(source, point) : '', ...curves);
}

/** Acquisitions are bars under the line, and clock operations are flags over it. */
function drawNotes(occurrences: readonly Occurrence[], point: number, axis: TimeAxis, top: number): string[] {
  let taken = -Infinity;
  return occurrences.flatMap((occurrence) => {
    const { action, time } = occurrence;
    const x = axis.x(time);
    if (action.kind === 'acquire') {
      const width = Math.max(1, axis.x(time + at(action.duration, point)) - x);
      const bar = { x, y: top + WINDOW_TOP, width, height: 14, rx: 2, fill: COLOURS.acquisition, stroke: 'white' };
      const name = width / 2 > widthOf(action.protocol, 10) ? action.protocol : '';
      return [
        element('rect', bar, described(occurrence, point)),
        text(x + 4, bar.y + 10.5, name, { fill: 'white', 'font-size': 10 }),
      ];
    }
    if ('port' in action) return [];
    const detail = actionDetail(action, point);
    const words = { 'reset-phase': 'φ = 0', 'shift-phase': `Δφ = ${detail}`, 'set-frequency': `f = ${detail}` }[
      action.kind
    ];
    const hasRoom = x >= taken && x + widthOf(words, 10) < axis.right + 40;
    if (hasRoom) taken = x + widthOf(words, 10);
    const flag = line(x, top + (hasRoom ? 6 : 20), x, top + ZERO, COLOURS.clock, { 'stroke-dasharray': '2 2' });
    const label = hasRoom ? text(x + 4, top + 15, words, { fill: COLOURS.clock, 'font-size': 10 }) : '';
    return element('g', {}, described(occurrence, point), flag, label);
  });
}

export function drawRow(row: Row, point: number, duration: number, axis: TimeAxis, top: number): string[] {
  const shapes = shapesOf(row, point, duration);
  const peak = Math.max(0, ...shapes.flatMap(({ i, q, base }) => [reach(i, base.real), reach(q, base.imag)]));
  const y = (value: number): number => top + ZERO - (SWING * value) / (peak || 1);
  const scale = { 'text-anchor': 'end', 'font-size': 10, fill: COLOURS.faint };
  return [
    ...row.names.map((name, index) =>
      text(
        MARGIN,
        top + ZERO - 10 + 15 * index,
        shortened(name),
        index === 0 ? { 'font-weight': 'bold' } : { fill: COLOURS.faint },
      ),
    ),
    ...[...new Set([0, peak, -peak])].map((value) =>
      text(axis.left - 6, y(value) + 3, formatQuantity(value, 'none', 2), scale),
    ),
    line(axis.left, y(0), axis.right, y(0), COLOURS.faint),
    ...shapes.map((shape) => drawShape(shape, point, axis, y)),
    ...drawNotes(row.occurrences, point, axis, top),
  ];
}
