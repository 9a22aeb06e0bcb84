import { clamp } from '../../common/numbers.js';
import { frequencyText, timeText } from '../../compiler/inspect/describe.js';
import { heldOffset } from '../../compiler/inspect/offsets.js';
import { type ChosenPoint, choosePoint, isOnLine, linesOf, type PointChoice } from '../../compiler/inspect/point.js';
import { durationOf, type Occurrence, occurrencesAt } from '../../compiler/points.js';
import type { Program, ProgramEvent } from '../../compiler/program.js';
import { at } from '../../compiler/swept.js';
import { COLOURS, HEADER_HEIGHT, IQ_KEYS, MARGIN, shortened, svgDocument, widthOf } from '../svg.js';
import { drawRow, ROW_HEIGHT, type Row } from './pulse-row.js';
import { TimeAxis } from './time-axis.js';

const MOST_DRAWN = 400;

/** Drops the turns of loops that come after all that is drawn, so that a long loop is never unrolled. */
function firstTurns(events: readonly ProgramEvent[], point: number, turns: number): ProgramEvent[] {
  return events.map((event) => {
    if (!('body' in event)) return event;
    const body = firstTurns(event.body, point, turns);
    if (event.kind === 'conditional') return { ...event, body };
    const perTurn = occurrencesAt(body, point).length;
    return { ...event, body, count: Math.min(at(event.count, point), Math.ceil(turns / perTurn), turns) };
  });
}

function rowsOf(program: Program, chosen: ChosenPoint, occurrences: readonly Occurrence[]): Row[] {
  const { segment, point } = chosen;
  const lines = linesOf(segment).sort((a, b) => a.port.localeCompare(b.port, 'en', { numeric: true }));
  const rows = lines.map((line) => ({
    names: [line.port, line.clock, frequencyText(at(segment.clocks[line.clock], point))],
    occurrences: occurrences.filter(({ action }) =>
      'port' in action ? isOnLine(action, line) : action.clock === line.clock,
    ),
    heldOffset: heldOffset(program, chosen, line),
  }));
  const markerPort = ({ action }: Occurrence): string[] => (action.kind === 'marker' ? [action.port] : []);
  const markers = [...new Set(occurrences.flatMap(markerPort))].map((port) => ({
    names: [port, 'marker'],
    occurrences: occurrences.filter((occurrence) => markerPort(occurrence).includes(port)),
    heldOffset: { real: 0, imag: 0 },
  }));
  return [...rows, ...markers];
}

/** The envelopes, acquisitions and clock operations of one point, a row for each port and clock, as SVG. */
export function pulseDiagram(program: Program, choice: PointChoice = {}): string {
  const chosen = choosePoint(program, choice);
  const { segment, point } = chosen;
  const listed = occurrencesAt(firstTurns(segment.events, point, MOST_DRAWN + 1), point);
  const occurrences = listed.slice(0, MOST_DRAWN);
  const isWhole = listed.length === occurrences.length;
  const spans = occurrences.map(({ action, time }) => ({
    start: time,
    end: time + at(durationOf(action), point),
    varies: action.kind === 'pulse' && action.envelope.shape !== 'square',
  }));
  const duration = isWhole ? at(segment.duration, point) : Math.max(...spans.map(({ end }) => end));

  const rows = rowsOf(program, chosen, occurrences);
  const left = MARGIN + 44 + Math.max(0, ...rows.flatMap(({ names }) => names.map((name) => widthOf(shortened(name)))));
  const busiest = Math.max(0, ...rows.map((row) => row.occurrences.length));
  const axis = new TimeAxis(spans, duration, left, left + clamp(24 * busiest, 800, 4000));
  const top = HEADER_HEIGHT + 10;
  const bottom = top + rows.length * ROW_HEIGHT + 4;
  const notes = [
    chosen.caption,
    timeText(at(segment.duration, point)),
    !isWhole && `the first ${MOST_DRAWN} operations`,
  ];
  const legend = [...IQ_KEYS, { name: 'acquisition', colour: COLOURS.acquisition }];
  return svgDocument({ title: program.name, notes, legend, width: axis.right + 44, height: bottom + 56 }, [
    ...axis.drawTicks(top, bottom),
    ...rows.flatMap((row, index) => drawRow(row, point, duration, axis, top + index * ROW_HEIGHT)),
    ...axis.drawCuts(top, bottom),
  ]);
}
