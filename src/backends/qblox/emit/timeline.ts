// One point of one track as a list of moments, each of which becomes one real-time instruction.
import { at } from '../../../compiler/swept.js';
import { checkFits, OffGrid, SHORTEST_INSTRUCTION } from './limits.js';
import { isClockOperation, type Leaf, lengthAt, type TrackEvent } from './routed-program.js';
import { LISTEN_SLACK } from './triggers.js';

export interface Cue {
  time: number;
  readonly leaf: Leaf;
  /** The end of a level, a marker or a trigger count, and not its start. */
  readonly isEnd: boolean;
  readonly condition: string | undefined;
}

export interface Moment {
  time: number;
  cues: Cue[];
}

/** The moments from `from` up to `to` are played `count` times. Later times are told as if they were played once. */
export interface Repeat {
  readonly from: number;
  readonly to: number;
  readonly count: number;
}

export interface Timeline {
  readonly moments: readonly Moment[];
  /** Outer ones come before those that they hold. */
  readonly repeats: readonly Repeat[];
  readonly end: number;
}

/** The first and last turns of a loop meet their neighbours, so only those between are repeated. */
const FEWEST_TURNS = 4;
const MOST_CUES = 1_000_000;

function endOf(leaf: Leaf, length: number): number | undefined {
  if (leaf.kind === 'level' || leaf.kind === 'marker') return length;
  // The instruction that stops the count takes the last of the window, as in Quantify.
  return leaf.kind === 'acquire' && leaf.protocol === 'trigger-count' ? length - SHORTEST_INSTRUCTION : undefined;
}

class Collector {
  readonly cues: Cue[] = [];
  readonly repeats: Repeat[] = [];

  constructor(
    private readonly where: string,
    private readonly point: number,
    private readonly usesLoops: boolean,
  ) {}

  /** `mayRepeat` is false inside a loop that something else overlaps. */
  collect(events: readonly TrackEvent[], origin: number, mayRepeat: boolean, condition?: string): void {
    for (const event of events) {
      const time = origin + at(event.start, this.point);
      if (!('body' in event)) this.add(event, time, condition);
      else {
        const isAlone = mayRepeat && this.isAlone(event, events);
        if (event.kind === 'conditional') this.collect(event.body, time, isAlone, event.on);
        else this.loop(event, time, isAlone, condition);
      }
    }
  }

  private isAlone(event: TrackEvent, siblings: readonly TrackEvent[]): boolean {
    const from = at(event.start, this.point);
    const to = from + lengthAt(event, this.point);
    return siblings.every((other) => {
      const start = at(other.start, this.point);
      return other === event || start >= to || start + lengthAt(other, this.point) <= from;
    });
  }

  private loop(loop: TrackEvent & { kind: 'loop' }, start: number, isAlone: boolean, condition?: string): void {
    const [count, period] = [at(loop.count, this.point), at(loop.period, this.point)];
    const isInTurn = (event: TrackEvent): boolean => {
      const time = at(event.start, this.point);
      return time >= 0 && time <= period;
    };
    const play = (turn: number): void => this.collect(loop.body, start + turn * period, isAlone, condition);
    if (count === 0) return;
    const before = this.cues.length;
    play(0);
    if (this.cues.length === before) return;
    if (this.usesLoops && isAlone && count >= FEWEST_TURNS && period > 0 && loop.body.every(isInTurn)) {
      this.repeats.push({ from: start + period, to: start + 2 * period, count: count - 2 });
      for (const turn of [1, count - 1]) play(turn);
      return;
    }
    checkFits(this.where, 'operations of an unrolled loop', this.cues.length + count * loop.body.length, MOST_CUES);
    for (let turn = 1; turn < count; turn++) play(turn);
  }

  private add(leaf: Leaf, time: number, condition?: string): void {
    const length = 'duration' in leaf ? at(leaf.duration, this.point) : undefined;
    if (length === 0) return;
    this.cues.push({ time, leaf, isEnd: false, condition });
    const end = length && endOf(leaf, length);
    if (end === undefined) return;
    // Lowering a marker that was never raised does no harm.
    this.cues.push({ time: time + end, leaf, isEnd: true, condition: leaf.kind === 'marker' ? undefined : condition });
  }
}

/** Maps a true time to the time that it has when each repeat is played once. */
function shortening(repeats: readonly Repeat[]): (time: number) => number {
  const skips = repeats.map(({ from, to, count }) => ({
    until: from + count * (to - from),
    by: (count - 1) * (to - from),
  }));
  return (time) => skips.reduce((shortened, { until, by }) => (time >= until ? shortened - by : shortened), time);
}

function merge(cues: readonly Cue[]): Moment[] {
  const moments: Moment[] = [];
  let last: Moment | undefined;
  for (const cue of cues) {
    if (last?.time === cue.time) last.cues.push(cue);
    else {
      last = { time: cue.time, cues: [cue] };
      moments.push(last);
    }
  }
  return moments;
}

const isPlainShift = ({ leaf, condition }: Cue): boolean => leaf.kind === 'shift-phase' && condition === undefined;
const isConditional = ({ condition }: Cue): boolean => condition !== undefined;

/**
 * While a line is silent nobody can tell when its phase shifts, so a shift that is in the way of another instruction
 * is moved. Clock operations that nothing in the point follows are dropped.
 */
function moveShifts(moments: readonly Moment[], point: number, end: number, isEverSilent: boolean): Moment[] {
  const moved: Moment[] = [];
  let busyUntil = isEverSilent ? 0 : end;
  for (const [index, moment] of moments.entries()) {
    const { time, cues } = moment;
    const next = moments[index + 1];
    const isSilent = time >= busyUntil;
    const isClash = next && next.time - time < SHORTEST_INSTRUCTION && !next.cues.every(isPlainShift);
    if (time > end - SHORTEST_INSTRUCTION && isSilent) moment.cues = cues.filter(({ leaf }) => !isClockOperation(leaf));
    else if (isSilent && isClash && cues.every(isPlainShift)) {
      next.cues.unshift(...cues);
      continue;
    } else if (time - SHORTEST_INSTRUCTION >= busyUntil && cues.some(isConditional) && cues.some(isPlainShift)) {
      moved.push({ time: time - SHORTEST_INSTRUCTION, cues: cues.filter(isPlainShift) });
      moment.cues = cues.filter((cue) => !isPlainShift(cue));
    }
    for (const { leaf, isEnd } of cues) if (!isEnd) busyUntil = Math.max(busyUntil, time + lengthAt(leaf, point));
    if (moment.cues.length) moved.push(moment);
  }
  return moved;
}

/** Forgetting triggers takes an instruction of its own, at the first free time back from the proper one. */
function placeListen(moments: Moment[], cue: Cue, end: number, where: string): void {
  const proper = Math.min(Math.max(cue.time, SHORTEST_INSTRUCTION), end - SHORTEST_INSTRUCTION);
  let time = proper;
  let index = moments.findLastIndex((moment) => moment.time < time + SHORTEST_INSTRUCTION);
  for (; index >= 0 && moments[index].time > time - SHORTEST_INSTRUCTION; index--) {
    time = moments[index].time - SHORTEST_INSTRUCTION;
  }
  if (time < Math.max(proper - LISTEN_SLACK, SHORTEST_INSTRUCTION)) {
    throw new OffGrid(where, `the operations before ${proper} ns, where feedback needs an instruction`, 0);
  }
  moments.splice(index + 1, 0, { time, cues: [cue] });
}

export interface TimelineOptions {
  /** Names the track and point in errors. */
  readonly where: string;
  readonly usesLoops: boolean;
  /** False where a voltage offset may sound at any time. */
  readonly isEverSilent: boolean;
}

export function timelineOf(
  events: readonly TrackEvent[],
  point: number,
  duration: number,
  options: TimelineOptions,
): Timeline {
  const collector = new Collector(options.where, point, options.usesLoops);
  collector.collect(events, 0, true);
  let { cues, repeats } = collector;
  let end = duration;
  if (repeats.length) {
    const shorten = shortening(repeats);
    for (const cue of cues) cue.time = shorten(cue.time);
    repeats = repeats.map(({ from, to, count }) => ({ from: shorten(from), to: shorten(to), count }));
    repeats.sort((a, b) => a.from - b.from || b.to - a.to);
    end = shorten(duration);
  }
  cues.sort((a, b) => a.time - b.time);
  const listens = cues.filter(({ leaf }) => leaf.kind === 'listen');
  if (listens.length) cues = cues.filter(({ leaf }) => leaf.kind !== 'listen');
  let moments = merge(cues);
  if (cues.some(({ leaf }) => isClockOperation(leaf))) moments = moveShifts(moments, point, end, options.isEverSilent);
  for (const cue of listens) placeListen(moments, cue, end, options.where);
  const firstFrom = (time: number): number => moments.find((moment) => moment.time >= time)?.time ?? Number.NaN;
  // A moment of the last turn may have been moved or dropped, and the turn before it then has another length.
  const isPeriodic = repeats.every(({ from, to }) => firstFrom(to) - firstFrom(from) === to - from);
  return isPeriodic ? { moments, repeats, end } : timelineOf(events, point, duration, { ...options, usesLoops: false });
}

export function nameOf({ leaf: { kind }, isEnd }: Cue): string {
  const name = kind === 'play' || kind === 'level' ? 'pulse' : kind === 'acquire' ? 'acquisition' : kind;
  return `${isEnd ? 'the end of ' : ''}the ${name}`;
}

export function describe({ time, cues }: Moment): string {
  return cues.length ? `${nameOf(cues[cues.length - 1])} at ${time} ns` : 'the start of the point';
}
