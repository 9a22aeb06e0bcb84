import type { CalibrationSet } from '../../calibration/calibration-set.js';
import { flatten } from '../../compiler/flatten.js';
import { choosePoint, linesOf, type PointChoice } from '../../compiler/inspect/point.js';
import { link } from '../../compiler/link.js';
import { resolveTiming } from '../../compiler/timing.js';
import type { Schedule } from '../../schedule/schedule.js';
import { COLOURS, element, HEADER_HEIGHT, line, MARGIN, shortened, svgDocument, text, widthOf } from '../svg.js';
import { type CircuitSymbol, type Frame, symbolsOf } from './circuit-symbols.js';

const MOST_DRAWN = 400;
const BOX_HEIGHT = 40;
const GAP = 18;
/** The room that each level of frames takes beside a symbol, and above it. */
const [FRAME_SIDE, FRAME_TOP] = [7, 17];

interface Placed extends CircuitSymbol {
  readonly x: number;
  readonly width: number;
  /** Of each of its wires. */
  readonly ys: readonly number[];
}

const boxWidth = ({ name, detail }: CircuitSymbol): number =>
  Math.max(BOX_HEIGHT, 14 + Math.max(widthOf(shortened(name), 14), widthOf(shortened(detail), 10)));
const roomFor = (symbol: CircuitSymbol): number =>
  Math.max(
    boxWidth(symbol),
    widthOf(shortened(symbol.delay), 10),
    ...symbol.frames.map(({ label }) => widthOf(shortened(label), 11)),
  ) +
  2 * FRAME_SIDE * symbol.frames.length;

/** Steps that start together share a column, unless they would cover each other. */
function columnsOf(symbols: readonly CircuitSymbol[], rowsOf: (symbol: CircuitSymbol) => number[]): CircuitSymbol[][] {
  const covers = (a: CircuitSymbol, b: CircuitSymbol): boolean =>
    Math.min(...rowsOf(a)) <= Math.max(...rowsOf(b)) && Math.min(...rowsOf(b)) <= Math.max(...rowsOf(a));
  const columns: CircuitSymbol[][] = [];
  for (const symbol of symbols) {
    const earliest =
      columns.findLastIndex((column) => column.some((other) => other.start < symbol.start || covers(other, symbol))) +
      1;
    columns[earliest] = [...(columns[earliest] ?? []), symbol];
  }
  return columns;
}

function drawStep({ symbol, name, detail, delay, x, width, ys }: Placed): string[] {
  const y = ys[ys.length - 1];
  const centred = { 'text-anchor': 'middle' };
  const dot = (cy: number): string => element('circle', { cx: x, cy, r: 5 });
  const parts = [
    text(x, y + BOX_HEIGHT / 2 + 13, shortened(delay), { ...centred, 'font-size': 10, fill: COLOURS.faint }),
  ];
  if (ys.length > 1) parts.push(line(x, ys[0], x, y, COLOURS.ink, { 'stroke-width': 1.5 }), dot(ys[0]));
  if (symbol === 'cz') return [...parts, dot(y)];

  const [fill, stroke] = {
    gate: ['#e8f2f9', COLOURS.i],
    pulse: ['#fcefe5', COLOURS.q],
    wait: ['white', COLOURS.faint],
    meter: ['#e5f5f0', COLOURS.acquisition],
  }[symbol];
  parts.push(
    element('rect', { x: x - width / 2, y: y - BOX_HEIGHT / 2, width, height: BOX_HEIGHT, rx: 4, fill, stroke }),
  );
  if (symbol === 'meter') {
    const d = `M${Math.round(x) - 13} ${y + 8}a13 13 0 0 1 26 0m-13 0l10 -19`;
    return [...parts, element('path', { d, fill: 'none', stroke: COLOURS.ink, 'stroke-width': 1.4 })];
  }
  return [
    ...parts,
    text(x, y + (detail ? -1 : 5), shortened(name), { ...centred, 'font-size': 14 }),
    text(x, y + 13, shortened(detail), { ...centred, 'font-size': 10 }),
  ];
}

function drawFrame(frame: Frame, placed: readonly Placed[]): string[] {
  const members = placed.filter(({ frames }) => frames.includes(frame));
  const levels = Math.max(...members.map(({ frames }) => frames.length - frames.indexOf(frame)));
  const edges = members.flatMap((symbol) => {
    const reach = roomFor(symbol) / 2 - FRAME_SIDE * symbol.frames.indexOf(frame);
    return [symbol.x - reach, symbol.x + reach];
  });
  const ys = members.flatMap((symbol) => symbol.ys);
  const [x, y] = [Math.min(...edges), Math.min(...ys) - BOX_HEIGHT / 2 - FRAME_TOP * levels];
  const bottom = Math.max(...ys) + BOX_HEIGHT / 2 + (members.some(({ delay }) => delay) ? 13 : 2) + 5 * levels;
  const outline = { rx: 6, fill: 'none', stroke: COLOURS.clock, 'stroke-dasharray': '4 3' };
  return [
    element('rect', { x, y, width: Math.max(...edges) - x, height: bottom - y, ...outline }),
    text(x + 6, y + 12, shortened(frame.label), { fill: COLOURS.clock, 'font-size': 11 }),
  ];
}

/** The gates and pulses of one point in ideal time, a wire for each qubit or port, as SVG. */
export function circuitDiagram(schedule: Schedule, set: CalibrationSet, choice: PointChoice = {}): string {
  const linked = link(schedule, set);
  const timed = resolveTiming(linked, 'ideal');
  const { index, segment, point, caption } = choosePoint(flatten(timed), choice);
  const all = symbolsOf(linked.sections[index].root, timed.sections[index].root, point, linesOf(segment)).sort(
    (a, b) => a.start - b.start,
  );
  const symbols = all
    .slice(0, MOST_DRAWN)
    .map((symbol) => (symbol.wires.length > 0 ? symbol : { ...symbol, wires: [''] }));
  const wires = [...new Set(symbols.flatMap((symbol) => symbol.wires))].sort((a, b) =>
    a.localeCompare(b, 'en', { numeric: true }),
  );
  const rowsOf = (symbol: CircuitSymbol): number[] => symbol.wires.map((wire) => wires.indexOf(wire));

  const levels = Math.max(0, ...symbols.map(({ frames }) => frames.length));
  const pitch = BOX_HEIGHT + 24 + (FRAME_TOP + 5) * levels;
  const yOf = (row: number): number => HEADER_HEIGHT + BOX_HEIGHT / 2 + FRAME_TOP * levels + row * pitch;
  const left = MARGIN + 8 + Math.max(0, ...wires.map((wire) => widthOf(shortened(wire), 14)));
  let right = left + GAP;
  const placed = columnsOf(symbols, rowsOf).flatMap((column) => {
    const room = Math.max(...column.map(roomFor));
    const x = right + room / 2;
    right += room + GAP;
    return column.map((symbol) => ({ ...symbol, x, width: boxWidth(symbol), ys: rowsOf(symbol).map(yOf) }));
  });

  const notes = [caption, all.length > symbols.length && `the first ${MOST_DRAWN} of ${all.length} operations`];
  return svgDocument(
    { title: schedule.name, notes, width: right + MARGIN, height: HEADER_HEIGHT + wires.length * pitch + 6 },
    [
      ...wires.flatMap((wire, row) => [
        text(MARGIN, yOf(row) + 5, shortened(wire), { 'font-size': 14 }),
        line(left, yOf(row), right, yOf(row), COLOURS.ink),
      ]),
      ...[...new Set(symbols.flatMap(({ frames }) => frames))].flatMap((frame) => drawFrame(frame, placed)),
      ...placed.flatMap(drawStep),
    ],
  );
}
