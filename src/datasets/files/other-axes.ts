// The columns that part a table's rows into traces: its powers, biases and repeats.
import { range } from '../../common/numbers.js';
import { extent } from '../../common/statistics.js';
import { pick, rowsByValue } from '../rows.js';
import type { Axis } from '../trace.js';
import type { Label } from './column.js';
import { countDistinct, FEWEST_POINTS, type Field, isStepped, varies } from './field.js';
import { isAside, isCounter, isRepeat, isSetting } from './headings.js';

export interface Rows {
  readonly labels: readonly Label[];
  readonly rows: readonly number[];
  /** Whether these are all the rows of the repeats that follow. */
  readonly isPooled?: boolean;
}

/** More repeats than this are shots, each of which says nothing alone. */
const MOST_REPEATS = 100;

type Groups = [value: Label['value'], rows: number[]][];

function groupsOf({ texts, values }: Field, rows: readonly number[]): Groups {
  const groups = rowsByValue<Label['value']>(pick<Label['value']>(texts ?? values, rows));
  return groups.map(([value, own]) => [value, pick(rows, own)]);
}

/** Whether every group has each of its swept values equally often, which no measured outcome brings about. */
function isGrid(groups: Groups, x: readonly number[]): boolean {
  const counts = groups.flatMap(([, rows]) => rowsByValue(pick(x, rows)).map(([, same]) => same.length));
  const [fewest, most] = extent(counts);
  return fewest === most;
}

/** The rows for each value of a field, if each of those is a trace. */
function partedBy(field: Field, x: readonly number[], rows: readonly number[], axis: Axis): Groups | undefined {
  const groups = groupsOf(field, rows);
  if (groups.length < 2 || rows.length < FEWEST_POINTS * groups.length) return undefined;
  const isConstant = (own: readonly number[]) => own.every((row) => x[row] === x[own[0]]);
  if (groups.filter(([, own]) => isConstant(own)).length > groups.length / 2) return undefined;
  if (field.side === 'swept' || field.side === 'index') return groups;
  const isRegular = isStepped(field) || isGrid(groups, x);
  // A setting may move the sweep with it, as a flux bias moves a resonance.
  const isMoved = isSetting(field.heading) && isStepped(field) && overlaps(groups, x);
  const repeats = rows.length / new Set(pick(x, rows)).size;
  const isRepeatedAnyway = (axis === 'state' || axis === 'depth') && !isSetting(field.heading) && !field.texts;
  return isMoved || (isRegular && repeats >= 1.5 && !isRepeatedAnyway) ? groups : undefined;
}

/** Parts that do not overlap are the segments of one sweep. */
function overlaps(groups: Groups, x: readonly number[]): boolean {
  const windows = groups.map(([, rows]) => extent(pick(x, rows))).sort(([a], [b]) => a - b);
  return windows.some(([low], at) => at > 0 && low < windows[at - 1][1]);
}

/** Without the unit, and without the number that Quantify gives it. */
function labelOf({ name, place }: Field, value: Label['value']): Label {
  const words = name.replace(/^x\d+: |[([].*/g, '').match(/[\p{L}\p{N}]+/gu);
  return { name: words?.join('_') ?? `column${place}`, value };
}

/** Settings are tried first, so that they name the traces, and bare counts last. */
function orderOf(field: Field): number {
  if (isSetting(field.heading)) return 0;
  return isRepeat(field.heading) ? 3 : field.side === 'index' ? 2 : 1;
}

/** `unused` are the fields that are neither the sweep nor the signal. Shots and random sequences part nothing. */
export function partRows(x: readonly number[], unused: readonly Field[], axis: Axis): Rows[] {
  const isParting = (field: Field) => {
    const { heading, side, fault, texts } = field;
    if (side === 'measured' || (fault && !texts) || (isAside(heading) && side !== 'swept')) return false;
    if (!varies(field) || countDistinct(field) * FEWEST_POINTS > x.length) return false;
    if (isRepeat(heading)) return axis !== 'depth' && countDistinct(field) <= MOST_REPEATS;
    return !isCounter(heading) || (side === 'swept' && heading.unit !== undefined);
  };
  const fields = unused.filter(isParting);
  fields.sort((a, b) => orderOf(a) - orderOf(b) || countDistinct(a) - countDistinct(b));
  const all: Rows = { labels: [], rows: range(x.length) };
  let parts = [all];
  let isOnlyRepeats = true;
  for (const field of fields) {
    const before = parts.length;
    parts = parts.flatMap((part): Rows | Rows[] => {
      const groups = partedBy(field, x, part.rows, axis);
      return groups?.map(([value, rows]) => ({ labels: [...part.labels, labelOf(field, value)], rows })) ?? part;
    });
    if (parts.length > before && !isRepeat(field.heading)) isOnlyRepeats = false;
  }
  return isOnlyRepeats && parts.length > 1 ? [{ ...all, isPooled: true }, ...parts] : parts;
}
