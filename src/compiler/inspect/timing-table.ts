import type { CalibrationSet } from '../../calibration/calibration-set.js';
import type { Schedule } from '../../schedule/schedule.js';
import { resolveControlFlow } from '../control-flow.js';
import { flatten } from '../flatten.js';
import { link } from '../link.js';
import { at } from '../swept.js';
import { resolveTiming } from '../timing.js';
import { gateOf, type TimedNode } from '../tree.js';
import { actionDetail, gateArguments, printable, timeText } from './describe.js';
import { choosePoint, type PointChoice } from './point.js';

export interface TimingRow {
  /** Seconds from the start of the point. Inside a loop, it is that of the first turn. */
  readonly start: number;
  readonly duration: number;
  readonly kind: string;
  readonly port?: string;
  readonly clock?: string;
  readonly detail: string;
  /** The gate that it came from. */
  readonly gate?: string;
  /** Its own label, or the nearest around it. */
  readonly label?: string;
  /** How many loops and conditionals enclose it. */
  readonly depth: number;
}

type Surroundings = Pick<TimingRow, 'gate' | 'label' | 'depth'> & { readonly origin: number };

function detailOf({ content, period }: TimedNode, point: number): string {
  if (content.kind === 'loop') return `${at(content.count, point)} × ${timeText(at(period, point))}`;
  if (content.kind === 'conditional') return `if ${content.on} was 1`;
  return content.kind === 'idle' || content.kind === 'block' ? '' : actionDetail(content, point);
}

function rowsOf(node: TimedNode, point: number, around: Surroundings): TimingRow[] {
  const { content, label = around.label } = node;
  const note = gateOf(node);
  const call = note && `${note.name}(${gateArguments(note, point)})`.replace(/\(\)$/, '');
  const gate = around.gate ?? (note && `${call} ${note.targets.join(', ')}`);
  const origin = around.origin + at(node.start, point);
  const depth = around.depth + (content.kind === 'block' ? 0 : 1);
  const isPlayed = content.kind !== 'loop' || at(content.count, point) > 0;
  const body = 'body' in content && isPlayed ? content.body : [];
  const inner = body.flatMap((child) => rowsOf(child, point, { gate, label, depth, origin }));
  if (content.kind === 'block') return inner;
  const row: TimingRow = {
    start: origin / 1e9,
    duration: at(node.duration, point) / 1e9,
    kind: content.kind,
    port: 'port' in content ? content.port : undefined,
    clock: 'clock' in content ? content.clock : undefined,
    detail: detailOf(node, point),
    gate,
    label,
    depth: around.depth,
  };
  return [row, ...inner];
}

/** What happens at one point, in time order. It stops short of the `check` pass, so it can show an overlap. */
export function timingTable(schedule: Schedule, set: CalibrationSet, choice: PointChoice = {}): TimingRow[] {
  const tree = resolveControlFlow(resolveTiming(link(schedule, set)));
  const { index, point } = choosePoint(flatten(tree), choice);
  return rowsOf(tree.sections[index].root, point, { depth: 0, origin: 0 }).sort((a, b) => a.start - b.start);
}

const HEADINGS = ['start (ns)', 'length (ns)', 'operation', 'port', 'clock', 'detail', 'gate', 'label'];
const NUMERIC_COLUMNS = 2;

/** The table as aligned text, without its empty columns. */
export function formatTimingTable(rows: readonly TimingRow[]): string {
  const cells = rows.map(({ start, duration, kind, port, clock, detail, gate, label, depth }) =>
    [
      Math.round(start * 1e9),
      Math.round(duration * 1e9),
      '  '.repeat(depth) + kind,
      port,
      clock,
      detail,
      gate,
      label,
    ].map((cell) => printable(`${cell ?? ''}`)),
  );
  const widths = HEADINGS.map((_, column) => cells.reduce((width, row) => Math.max(width, row[column].length), 0));
  const lineOf = (row: readonly string[]): string =>
    row
      .flatMap((cell, column) => {
        if (widths[column] === 0) return [];
        const width = Math.max(widths[column], HEADINGS[column].length);
        return column < NUMERIC_COLUMNS ? cell.padStart(width) : cell.padEnd(width);
      })
      .join('  ')
      .trimEnd();
  return `${[HEADINGS, ...cells].map(lineOf).join('\n')}\n`;
}
