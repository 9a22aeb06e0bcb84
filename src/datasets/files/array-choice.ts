// Which of a file's arrays hold a signal, and which others lie along its axes.
import { InputError } from '../../common/errors.js';
import { type Column, checkCount, quoted } from './column.js';
import { isNamed, narrow } from './field.js';
import { type Heading, isAside, isQubitName, namedAxis, readHeading, roleOf } from './headings.js';
import { isSweepName, type Request } from './request.js';
import { stateMarkOf } from './state-columns.js';
import { type StoredArray, sizeOf, stridesOf } from './stored-array.js';

export interface ArrayAxis {
  readonly length: number;
  readonly stride: number;
  readonly dimension?: string;
}

/** An array with its name understood, and without its axes of length one. */
export interface Item extends StoredArray, Pick<Column, 'place'> {
  readonly heading: Heading;
  readonly axes: readonly ArrayAxis[];
  readonly isSweep: boolean;
  /** How surely it is a signal. */
  readonly rank: number;
}

/** The arrays of one signal. */
export interface Body {
  readonly lead: Item;
  /** In the order of the file: the lead, the others of its shape, and those that lie along some of its axes. */
  readonly items: readonly Item[];
  /** Whether its group has other signals, against other sweeps. */
  readonly isOneOfSeveral?: boolean;
}

const RANK = { none: 0, unknown: 1, named: 2, quadratures: 3 } as const;
const ASIDE_GROUP = /^(fits?|analysis|config|cfg|settings|snapshot|meta_?data|instrument settings)$/i;

function rankOf(array: StoredArray, heading: Heading, { shape, signal }: Request): number {
  if (signal?.some((name) => isNamed({ name: array.name, heading }, name))) return RANK.quadratures + 1;
  if (array.type === 'text' || array.side === 'swept' || isAside(heading)) return RANK.none;
  const role = roleOf(heading);
  const isShots = shape.axis === 'state' && stateMarkOf(heading) !== undefined;
  const isPair = array.shape.includes(2) && role === 'signal';
  if (array.type === 'complex' || role === 'i' || role === 'q' || isShots || isPair) return RANK.quadratures;
  return role ? RANK.named : RANK.unknown;
}

function itemsOf(arrays: readonly StoredArray[], request: Request): Item[] {
  const places = new Map<string, number>();
  return arrays.flatMap((array) => {
    const heading = readHeading(array.name, array.unit);
    const size = sizeOf(array.shape);
    if (size === 0 || (size === 1 && !isQubitName(heading))) return [];
    const strides = stridesOf(array);
    const axes = array.shape
      .map((length, at) => ({ length, stride: strides[at], dimension: array.dimensions?.[at] }))
      .filter(({ length }) => length > 1);
    const isSweep = array.type !== 'complex' && isSweepName(array, request);
    const place = (places.get(keyOf(array.group)) ?? 0) + 1;
    places.set(keyOf(array.group), place);
    const rank = size === 1 || isSweep ? RANK.none : rankOf(array, heading, request);
    return { ...array, heading, axes, isSweep, rank, place };
  });
}

const keyOf = (group: readonly string[]): string => group.join('/');
export const isLabelled = ({ axes }: Item): boolean => axes.every(({ dimension }) => dimension !== undefined);

/** Up to two ways in which a part's axes can be among the lead's: by their names, or else by their lengths in order. */
export function placements(part: Item, lead: Item): number[][] {
  if (isLabelled(part) && isLabelled(lead)) {
    const places = part.axes.map(({ dimension, length }) =>
      lead.axes.findIndex((axis) => axis.dimension === dimension && axis.length === length),
    );
    return places.includes(-1) ? [] : [places];
  }
  const from = (at: number, first: number, isLate: boolean): number[] | undefined => {
    if (at === part.axes.length) return [];
    const fitting = lead.axes.flatMap(({ length }, place) =>
      place >= first && length === part.axes[at].length ? place : [],
    );
    const place = isLate ? fitting.at(-1) : fitting[0];
    const rest = place === undefined ? undefined : from(at + 1, place + 1, isLate);
    return rest && [place as number, ...rest];
  };
  const [early, late] = [from(0, 0, false), from(0, 0, true)];
  return early ? (late && `${late}` !== `${early}` ? [early, late] : [early]) : [];
}

const fits = (part: Item, lead: Item): boolean => placements(part, lead).length > 0;
const sweepOf = ({ items }: Body): Item | undefined => items.find(({ isSweep }) => isSweep);

class Groups {
  readonly members = new Map<string, Item[]>();
  private readonly sweeps: Item[];

  constructor(items: readonly Item[]) {
    for (const item of items)
      if (!this.members.get(keyOf(item.group))?.push(item)) this.members.set(keyOf(item.group), [item]);
    this.sweeps = items.filter(({ isSweep }) => isSweep);
  }

  /** Axes may be kept further out than the signal, or else in a group of their own, of which the nearest is taken. */
  bodyOf(lead: Item): Body {
    const items = (this.members.get(keyOf(lead.group)) ?? []).filter((item) => fits(item, lead));
    const add = (group: readonly string[]) => {
      const names = new Set(items.map(({ name }) => name));
      const outer = (this.members.get(keyOf(group)) ?? []).filter(
        ({ rank, name }) => rank < RANK.named && !names.has(name),
      );
      items.unshift(...outer.filter((item) => fits(item, lead)).map((item) => ({ ...item, place: undefined })));
    };
    for (let depth = lead.group.length - 1; depth >= 0; depth--) add(lead.group.slice(0, depth));
    if (!sweepOf({ lead, items })) {
      const shared = ({ group }: Item) => group.filter((name, depth) => name === lead.group[depth]).length;
      const [nearest] = this.sweeps.filter((sweep) => fits(sweep, lead)).sort((a, b) => shared(b) - shared(a));
      if (nearest) add(nearest.group);
    }
    return { lead, items };
  }
}

/** An axis that is longer than this, and has no values, counts shots. */
const MOST_UNLABELLED = 64;

/** Compared in order. A mean is taken before its raw shots, and otherwise a whole map before one of its traces. */
function meritOf(body: Body): number[] {
  const { lead, items } = body;
  const hasSweep = sweepOf(body) !== undefined && items.length > 1;
  const isAlong = ({ axes, rank }: Item, length: number) =>
    rank < RANK.named && axes.some((axis) => axis.length === length);
  const isGiven = ({ length }: ArrayAxis) =>
    length <= MOST_UNLABELLED || items.some((item) => item !== lead && isAlong(item, length));
  const isMean = hasSweep && /avg|mean/i.test(lead.name);
  return [hasSweep, lead.rank, isMean, hasSweep && lead.axes.every(isGiven), sizeOf(lead.shape)].map(Number);
}

function byMerit(bodies: readonly Body[]): Body[] {
  const merits = new Map(bodies.map((body) => [body, meritOf(body)]));
  const lead = (a: readonly number[] = [], b: readonly number[] = []) =>
    b.map((own, at) => own - a[at]).find(Boolean) ?? 0;
  return bodies.toSorted((a, b) => lead(merits.get(a), merits.get(b)));
}

/** A group's best signal, and any as good that is measured against another sweep. */
function bodiesIn(members: readonly Item[], groups: Groups, { shape }: Request): Body[] {
  const shapeOf = ({ axes }: Item) => `${axes.map(({ length, dimension }) => dimension ?? length)}`;
  const leads = new Map(
    members
      .filter(({ axes }) => axes.length > 0)
      .reverse()
      .sort((a, b) => a.rank - b.rank)
      .map((item) => [shapeOf(item), item]),
  );
  checkCount(leads.size, 'columns');
  const [best, ...rest] = byMerit([...leads.values()].map((lead) => groups.bodyOf(lead)));
  if (!best) return [];
  if (shape.axis === 'state') {
    // After post-selection each state has its own number of shots.
    const isShots = (item: Item) => item.axes.length === 1 && stateMarkOf(item.heading) !== undefined;
    const ragged = isShots(best.lead) ? members.filter((item) => isShots(item) && !best.items.includes(item)) : [];
    return [{ ...best, items: [...best.items, ...ragged] }];
  }
  const taken = new Set([undefined, sweepOf(best)?.name]);
  const others = rest.filter((body) => {
    const sweep = sweepOf(body)?.name;
    return body.lead.rank === best.lead.rank && !taken.has(sweep) && taken.add(sweep);
  });
  return others.length === 0 ? [best] : [best, ...others].map((body) => ({ ...body, isOneOfSeveral: true }));
}

/** The signals of a file: one for each group that is as likely to hold a trace as the best. */
export function chooseBodies(arrays: readonly StoredArray[], request: Request): readonly Body[] {
  const items = itemsOf(arrays, request);
  const groups = new Groups(items);
  const all = [...groups.members.values()].flatMap((members) => bodiesIn(members, groups, request));
  const bodies = narrow(
    all,
    ({ lead }: Body) => lead.rank > RANK.none,
    ({ lead }: Body) => lead.rank > RANK.quadratures,
    ({ lead }: Body) => !lead.group.some((name) => ASIDE_GROUP.test(name)),
    (body: Body) => request.shape.axis === 'state' || sweepOf(body) !== undefined,
    ({ lead }: Body) => lead.rank >= RANK.named,
    ({ lead }: Body) => !namedAxis(lead.heading),
  );
  const [[first], sweep] = [bodies, items.find(({ isSweep }) => isSweep)];
  const isAstray = first?.lead.rank === RANK.quadratures && first.items.every(({ rank }) => rank === RANK.quadratures);
  if (isAstray && sweep && request.shape.axis !== 'state' && roleOf(first.lead.heading) !== 'signal') {
    const [own, other] = [sweep, first.lead].map(
      ({ name, shape }) => `${quoted(name)} has ${shape.join(' × ')} points`,
    );
    throw new InputError(`the sweep does not fit the signal: ${own}, and ${other}`);
  }
  return bodies;
}
