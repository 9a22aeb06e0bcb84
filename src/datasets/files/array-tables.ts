// From arrays of any shape to tables with a row for each point, in which each axis is a column.
import { InputError } from '../../common/errors.js';
import { range } from '../../common/numbers.js';
import { leastBy } from '../../common/statistics.js';
import { type Body, chooseBodies, type Item, isLabelled, placements } from './array-choice.js';
import { type Column, checkSize, type Label, quoted, type Table, tally } from './column.js';
import { isAside, isQubitName, isSetting, namedAxis, readHeading, roleOf } from './headings.js';
import type { Request } from './request.js';
import { stateOf } from './state-columns.js';
import { type StoredArray, sizeOf, stridesOf } from './stored-array.js';

/** An array, and the axes of the signal along which its own lie. */
interface Part {
  readonly item: Item;
  readonly places: readonly number[];
}

/** An axis whose entries are columns, such as I and Q. */
interface Spread {
  readonly axis: number;
  readonly names?: readonly string[];
  /** Whether only its length says that it is I and Q. */
  readonly isAssumed?: boolean;
}

/** Any list of settings can be this short by chance, so it takes a name to be an axis. */
const SHORT_AXIS = 4;
const IQ_DIMENSION = /^(re_?im|real_?imag|i_?q|quadratures?|complex)$/i;
const OUTER_SWEEP = /^y_?(pts|points)$/i;
const POPULATION = /pop|prob/i;

const lastName = (path = ''): string => path.split('/').at(-1) ?? '';

/** Two axes of one length cannot be told apart by it, so `--sweep NAME:2` says which is swept. */
function partsOf({ lead, items }: Body, { sweep = '', shape }: Request): Part[] {
  const wanted = Number(/:(\d)$/.exec(sweep)?.[1]) - 1;
  return items.flatMap((item): Part[] => {
    const ways = placements(item, lead);
    if (item.axes.length >= lead.axes.length) return [{ item, places: ways[0] ?? [0] }];
    const { heading, isSweep, type } = item;
    const isNamedAxis =
      isSweep ||
      isSetting(heading) ||
      isQubitName(heading) ||
      namedAxis(heading) !== undefined ||
      heading.unit?.base === 'dB' ||
      OUTER_SWEEP.test(item.name);
    const isLikely = isLabelled(item) ? item.side === 'swept' : type === 'text' || sizeOf(item.shape) > SHORT_AXIS;
    if (isAside(heading) || type === 'complex' || !(isNamedAxis || isLikely)) return [];
    if (ways.length === 1 || !isSweep) {
      const other = ways.find(([place]) => place !== wanted);
      return [{ item, places: ways.length > 1 && other ? other : ways[0] }];
    }
    // Two states come before I and Q.
    const chosen = ways.find(([place]) => place === wanted) ?? (shape.axis === 'state' && ways[0]);
    if (chosen) return [{ item, places: chosen }];
    const choices = ways.map(([place]) => `--sweep ${item.name}:${place + 1}`).join(' or ');
    throw new InputError(`${quoted(item.name)} fits two axes of ${quoted(lead.name)}: say which with ${choices}`);
  });
}

class Layout {
  readonly lengths: number[];
  readonly signals: Part[];

  constructor(
    readonly lead: Item,
    readonly parts: readonly Part[],
  ) {
    this.lengths = lead.axes.map(({ length }) => length);
    this.signals = parts.filter(({ item, places }) => places.length === this.lengths.length && item.rank > 0);
  }

  along(axis: number): Part[] {
    return this.parts.filter(
      ({ item, places }) => `${places}` === `${axis}` && (item.rank === 0 || this.lengths.length > 1),
    );
  }

  /** The axes for which the file has no values. */
  get free(): number[] {
    return range(this.lengths.length).filter((axis) => this.along(axis).length === 0);
  }

  /** One whose labels or name say that it is I and Q. */
  private namedSpread(): Spread | undefined {
    for (const [axis, { length, dimension }] of this.lead.axes.entries()) {
      const labels = length === 2 ? this.along(axis).find(({ item }) => item.type === 'text') : undefined;
      const names = labels?.item.read().texts;
      if (names?.every((name) => roleOf(readHeading(name)))) return { axis, names };
      if (length === 2 && IQ_DIMENSION.test(lastName(dimension))) return { axis, names: ['I', 'Q'] };
    }
    return undefined;
  }

  spread({ shape }: Request): Spread | undefined {
    if (this.lengths.length < 2) return undefined;
    const named = this.namedSpread();
    if (named) return named;
    const isOpen = ({ item }: Part) =>
      item.type === 'real' && (roleOf(item.heading) ?? 'signal') === 'signal' && !POPULATION.test(item.name);
    const isPlain = this.signals.every(isOpen) && !isLabelled(this.lead);
    const isSweptAlong = (axis: number) => this.parts.some(({ item, places }) => item.isSweep && places.includes(axis));
    const pair = this.free.findLast((axis) => this.lengths[axis] === 2 && !isSweptAlong(axis));
    const narrowest = leastBy(this.free.toReversed(), (axis) => this.lengths[axis]);
    const isLone = this.signals.length <= 1 && this.free.length > 1 && !this.parts.some(({ item }) => item.isSweep);
    // With no axis beside it, an array is itself a table, whose shorter side counts the columns.
    if (isLone && shape.axis !== 'state') return { axis: narrowest };
    if (isLone && this.lengths.length === 2 && isPlain) return { axis: narrowest };
    return isPlain && pair !== undefined ? { axis: pair, names: ['I', 'Q'], isAssumed: true } : undefined;
  }
}

/** What an axis with no values counts. Shots and random sequences belong to one trace, and anything else parts them. */
function indexNames(layout: Layout, axes: readonly number[], { shape }: Request): Map<number, string> {
  const { lead, lengths, parts } = layout;
  const names = new Map(axes.map((axis) => [axis, lastName(lead.axes[axis].dimension)]));
  const unnamed = () => axes.filter((axis) => names.get(axis) === '');
  const isSwept = (axis: number) => parts.some(({ item, places }) => item.isSweep && places.includes(axis));
  const longest = leastBy(
    unnamed().filter((axis) => shape.axis === 'state' || !isSwept(axis)),
    (axis) => -lengths[axis],
  );
  if (shape.axis === 'depth') names.set(longest, 'sequence');
  if (shape.axis === 'state' || /shots?/i.test(lead.name)) names.set(longest, 'shot');
  const hasStates =
    parts.some(({ item }) => item.isSweep) || lead.group.slice(1).some((name) => stateOf(name) !== undefined);
  const states = unnamed().findLast((axis) => lengths[axis] <= 3) ?? unnamed().findLast((axis) => lengths[axis] === 4);
  if (shape.axis === 'state' && !hasStates && states !== undefined && layout.signals.length <= 2)
    names.set(states, 'prepared_state');
  const rest = unnamed();
  for (const axis of rest) names.set(axis, rest.length === 1 ? 'trace' : `axis${axis + 1}`);
  return names;
}

function labelsOf({ lead, isOneOfSeveral }: Body): Label[] {
  const groups = lead.group.map((group) => {
    const [, name = 'group', text = group] = /^(\w+)=(.+)$/.exec(group) ?? [];
    return { name, value: name !== 'group' && Number.isFinite(Number(text)) ? Number(text) : text };
  });
  return isOneOfSeveral ? [...groups, { name: 'signal', value: lead.name }] : groups;
}

function tableOfBody(body: Body, request: Request, spend: (cells: number) => void): Table {
  const layout = new Layout(body.lead, partsOf(body, request));
  const { lead, lengths } = layout;
  const spread = layout.spread(request);
  const rowShape = lengths.map((length, axis) => (axis === spread?.axis ? 1 : length));
  const rowStrides = stridesOf({ shape: rowShape });
  const width = spread ? lengths[spread.axis] : 1;
  checkSize(sizeOf(rowShape), Math.max(width, layout.parts.length));
  const entryOf = (row: number, axis: number) => Math.floor(row / rowStrides[axis]) % rowShape[axis];

  const columnsOf = ({ item, places }: Part): Column[] => {
    const spreadAt = spread ? places.indexOf(spread.axis) : -1;
    const isWhole = places.length === lengths.length;
    if (spreadAt >= 0 && !isWhole) return [];
    const isFlat = lengths.length === 1 && isWhole;
    const rows = isFlat ? item.axes[0].length : sizeOf(rowShape);
    checkSize(rows, 0);
    spend(rows * (spreadAt < 0 ? 1 : width));
    const cells = item.read();
    const offsetOf = (row: number) =>
      places.reduce((at, axis, own) => at + entryOf(row, axis) * item.axes[own].stride, 0);
    const offsets = isFlat ? range(rows) : range(rows).map(offsetOf);
    const isMeasured = isLabelled(item) && item.rank > 0;
    const side = item.side ?? (!isWhole ? 'swept' : isMeasured ? 'measured' : undefined);
    return range(spreadAt < 0 ? 1 : width).map((entry) => {
      const shift = spreadAt < 0 ? 0 : entry * item.axes[spreadAt].stride;
      const gather = <Cell>(from: ArrayLike<Cell>) => offsets.map((offset) => from[offset + shift]);
      const part = spread?.names?.[entry];
      return {
        name: spreadAt < 0 ? item.name : part === undefined ? '' : `${item.name} ${part}`.trim(),
        unit: item.unit,
        values: gather(cells.values),
        imaginary: cells.imaginary && gather(cells.imaginary),
        texts: cells.texts && gather(cells.texts),
        side,
        isAssumed: spreadAt >= 0 && spread?.isAssumed,
        place: isFlat && body.items.every(({ place }) => place) ? item.place : undefined,
      };
    });
  };

  const columns = layout.parts.flatMap(columnsOf);
  const counted = lengths.length > 1 ? layout.free.filter((axis) => axis !== spread?.axis) : [];
  const names = indexNames(layout, counted, request);
  spend(counted.length * sizeOf(rowShape));
  const indices = counted.map((axis): Column => {
    const name = names.get(axis) ?? '';
    const values = range(sizeOf(rowShape)).map((row) => entryOf(row, axis));
    return { name, values, side: /state/i.test(name) ? 'swept' : 'index' };
  });
  const isPairOpen = spread?.names && !isLabelled(lead) && counted.some((axis) => lengths[axis] === 2);
  const isStateOpen =
    [...names.values()].includes('prepared_state') && counted.filter((axis) => lengths[axis] <= 3).length > 1;
  const unplaced = body.items.find(
    (item) => spread?.isAssumed && sizeOf(item.shape) === 2 && !layout.parts.some((part) => part.item === item),
  );
  const warnings = [
    ...(unplaced
      ? [`the axis of length 2 of ${quoted(lead.name)} was read as I and Q, and not as ${quoted(unplaced.name)}`]
      : []),
    ...(isPairOpen
      ? [`${quoted(lead.name)} has more than one axis of length 2, and the last was read as I and Q`]
      : []),
    ...(isStateOpen ? [`more than one axis of ${quoted(lead.name)} could be the state, and the last was taken`] : []),
  ];
  return { labels: labelsOf(body), columns: [...columns, ...indices], warnings };
}

export function arrayTables(arrays: readonly StoredArray[], request: Request): Table[] {
  const spend = tally('cells');
  const tables = chooseBodies(arrays, request).map((body) => tableOfBody(body, request, spend));
  if (tables.length === 0) throw new InputError('it holds no array of numbers');
  return tables;
}
