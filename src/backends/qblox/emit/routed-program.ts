// A program between the Qblox passes: its events are sorted into tracks, each of which one sequencer plays.
import type { Action, Program } from '../../../compiler/program.js';
import { at, type Swept } from '../../../compiler/swept.js';
import type { Route } from '../hardware/route.js';
import { DoesNotFit, MEMORY } from './limits.js';
import type { Wave } from './wave-bank.js';

/** Stored samples times a gain on each path. The NCO adds `phase`. Nothing is played where `duration` is 0. */
export interface Play {
  readonly kind: 'play';
  readonly duration: Swept;
  /** One, or one for each point. */
  readonly waves: readonly Wave[];
  readonly i: Swept;
  readonly q: Swept;
  readonly phase: Swept;
}

/** The flat part of a pulse, made by raising the offset. */
export interface Level extends Omit<Play, 'kind' | 'waves'> {
  readonly kind: 'level';
}

/** The acquisition that gives the feedback `on` ends, so older triggers are to be forgotten. */
export interface Listen {
  readonly kind: 'listen';
  readonly on: string;
}

interface Placed {
  readonly start: Swept;
  readonly lane?: number;
}

export type Leaf = (Action | Play | Level | Listen) & Placed;
export type LeafOf<Kind extends Leaf['kind']> = Extract<Leaf, { kind: Kind }>;

type Nest =
  | { readonly kind: 'loop'; readonly count: Swept; readonly period: Swept }
  | { readonly kind: 'conditional'; readonly on: string; readonly duration: Swept };

export type TrackEvent = Leaf | (Nest & Placed & { readonly body: readonly TrackEvent[] });

/** What a track does in one segment. */
export interface Part {
  readonly events: readonly TrackEvent[];
  /** The frequency that the module makes as each point starts, if the segment uses the track's clock. */
  readonly frequency?: Swept;
  /** Each point's first set-frequency comes before all else, so `frequency` is never heard. */
  readonly isRetunedFirst?: boolean;
  /** The voltage offset that earlier points have left. */
  readonly held?: { readonly i: Swept; readonly q: Swept };
}

/** Where a track's frequency is made: RF = LO + IF. */
export interface Tuning {
  /** Names the LO, which other tracks may share. */
  readonly oscillator: string;
  /** The frequencies that the LO can take. */
  readonly range: readonly [number, number];
  /** The NCO stays at this frequency, and the LO alone follows the clock. */
  readonly fixedIntermediate?: number;
  /** The NCO changes frequency during the program. */
  readonly retunes: boolean;
}

export interface Track {
  /** `q0:mw-q0.01`, or the port of a marker. */
  readonly name: string;
  readonly route: Route;
  readonly isMarker: boolean;
  /** One for each segment. */
  readonly parts: readonly Part[];
  /** How much later than the earliest track it plays. */
  readonly delay: number;
  readonly tuning?: Tuning;
  readonly isModulated?: boolean;
  /** Its clock also plays on another port, and the two must stay in phase. */
  readonly sharesClock?: boolean;
  /** The trigger address to which its acquisitions report. */
  readonly address?: number;
}

export interface RoutedProgram {
  /** Gives the shots, and each segment's sweep and duration. Its events are not read. */
  readonly program: Program;
  readonly tracks: readonly Track[];
  /** The name of the track that gives each feedback for which a conditional waits. */
  readonly feedbackSources: ReadonlyMap<string, string>;
  readonly notes: readonly string[];
}

/** Rebuilds the events with each leaf replaced. A loop or conditional that is left empty is dropped. */
export function mapLeaves(events: readonly TrackEvent[], change: (leaf: Leaf) => Leaf | Leaf[]): TrackEvent[] {
  const changed: TrackEvent[] = [];
  for (const event of events) {
    if ('body' in event) {
      const body = mapLeaves(event.body, change);
      if (body.length) changed.push({ ...event, body });
      continue;
    }
    const result = change(event);
    if (Array.isArray(result)) changed.push(...result);
    else changed.push(result);
  }
  return changed;
}

export function mapTrack(track: Track, change: (leaf: Leaf) => Leaf | Leaf[]): Track {
  return { ...track, parts: track.parts.map((part) => ({ ...part, events: mapLeaves(part.events, change) })) };
}

export function mapTracks(routed: RoutedProgram, change: (track: Track) => Track): RoutedProgram {
  return { ...routed, tracks: routed.tracks.map(change) };
}

export function only(events: readonly TrackEvent[], ...kinds: Leaf['kind'][]): TrackEvent[] {
  return mapLeaves(events, (leaf) => (kinds.includes(leaf.kind) ? leaf : []));
}

export function someLeaf(events: readonly TrackEvent[], test: (leaf: Leaf) => boolean): boolean {
  return events.some((event) => ('body' in event ? someLeaf(event.body, test) : test(event)));
}

export function forEachLeaf(events: readonly TrackEvent[], visit: (leaf: Leaf) => void): void {
  for (const event of events) {
    if ('body' in event) forEachLeaf(event.body, visit);
    else visit(event);
  }
}

const kindsByEvents = new WeakMap<readonly TrackEvent[], readonly Leaf['kind'][]>();

/** Many passes ask, and a long sequence is searched once. */
function kindsIn(events: readonly TrackEvent[]): readonly Leaf['kind'][] {
  const known = kindsByEvents.get(events);
  if (known) return known;
  const kinds: Leaf['kind'][] = [];
  forEachLeaf(events, ({ kind }) => {
    if (!kinds.includes(kind)) kinds.push(kind);
  });
  kindsByEvents.set(events, kinds);
  return kinds;
}

export function has(track: Track, ...kinds: Leaf['kind'][]): boolean {
  return track.parts.some(({ events }) => kindsIn(events).some((kind) => kinds.includes(kind)));
}

export const isClockOperation = (leaf: Leaf): boolean => 'clock' in leaf && !('port' in leaf);

export const waveAt = ({ waves }: Play, point: number): Wave => waves[waves.length > 1 ? point : 0];

export function lengthAt(event: TrackEvent, point: number): number {
  if (event.kind === 'loop') return at(event.count, point) * at(event.period, point);
  return 'duration' in event ? at(event.duration, point) : 0;
}

export interface Occurrence {
  readonly leaf: Leaf;
  readonly time: number;
  readonly condition?: string;
  readonly lane: number;
}

const MOST_OCCURRENCES = 8 * MEMORY.bins;

/** The leaves of one point in time order, with loops unrolled. `where` is named if they are too many. */
export function occurrences(events: readonly TrackEvent[], point: number, where: string): Occurrence[] {
  const found: Occurrence[] = [];
  const visit = (event: TrackEvent, origin: number, lane: number, condition?: string): void => {
    const time = origin + at(event.start, point);
    if (event.kind === 'conditional') for (const inner of event.body) visit(inner, time, lane, event.on);
    else if (event.kind === 'loop') {
      const [count, period] = [at(event.count, point), at(event.period, point)];
      const need = found.length + count * event.body.length;
      if (need > MOST_OCCURRENCES) throw new DoesNotFit(where, 'events in one point', need, MOST_OCCURRENCES);
      for (let turn = 0; turn < count; turn++) {
        for (const inner of event.body) visit(inner, time + turn * period, lane, condition);
      }
    } else found.push({ leaf: event, time, condition, lane });
  };
  for (const event of events) visit(event, 0, event.lane ?? 0);
  return found.length > 1 ? found.sort((a, b) => a.time - b.time) : found;
}

/** Whether any field differs from point to point. */
export function isSwept(events: readonly TrackEvent[]): boolean {
  const isList = (field: unknown): boolean => Array.isArray(field) && field.length > 1;
  return events.some((event) =>
    'body' in event ? hasSweptTimes([event]) || isSwept(event.body) : Object.values(event).some(isList),
  );
}

export function hasSweptTimes(events: readonly TrackEvent[]): boolean {
  return events.some((event) => {
    const lengths = event.kind === 'loop' ? [event.count, event.period] : 'duration' in event ? [event.duration] : [];
    return [event.start, ...lengths].some(Array.isArray) || ('body' in event && hasSweptTimes(event.body));
  });
}
