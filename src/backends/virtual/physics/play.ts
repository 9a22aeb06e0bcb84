// What one port carries: a list of plays that do not overlap. Times are nanoseconds from the start of a shot.

import { add, argument, complex, magnitude, polar } from '../../../common/complex.js';
import { InputError } from '../../../common/errors.js';
import type { Waveform } from '../../../operations/waveform.js';

const { PI, cos, sin, floor, max, min } = Math;

/** Radians a nanosecond for each Hz. */
export const ANGULAR = 2e-9 * PI;

export interface Play {
  readonly start: number;
  readonly duration: number;
  /** Flat without one. Equal shapes are one object, by which propagators are cached. */
  readonly shape?: Waveform;
  readonly amplitude: number;
  /** The carrier's phase at the start. */
  readonly phase: number;
  readonly frequency: number;
  /** The feedback that must be 1 for it to be played. */
  readonly condition?: string;
}

export const endOf = ({ start, duration }: Play): number => start + duration;

/** The phase, within one turn, that an oscillator gains in this many nanoseconds. */
export function phaseGained(frequency: number, nanoseconds: number): number {
  const turns = frequency * nanoseconds * 1e-9;
  return 2 * PI * (turns - floor(turns));
}

export function clip(play: Play, from: number, to: number): Play {
  if (play.start >= from && endOf(play) <= to) return play;
  const [first, last] = [max(0, from - play.start), min(play.duration, to - play.start)];
  const { shape, amplitude, frequency, condition } = play;
  return {
    start: play.start + first,
    duration: last - first,
    shape: shape && { i: shape.i.subarray(first, last), q: shape.q.subarray(first, last) },
    amplitude,
    phase: play.phase + phaseGained(frequency, first),
    frequency,
    condition,
  };
}

/** A shaped play as a run of flat ones. */
export function flatPieces(play: Play): Play[] {
  const { shape } = play;
  if (!shape) return [play];
  const pieces: Play[] = [];
  for (let first = 0, last = 1; first < play.duration; last++) {
    if (shape.i[last] === shape.i[first] && shape.q[last] === shape.q[first]) continue;
    const piece = clip(play, play.start + first, play.start + last);
    const sample = complex(shape.i[first], shape.q[first]);
    const amplitude = piece.amplitude * magnitude(sample);
    pieces.push({ ...piece, shape: undefined, amplitude, phase: piece.phase + argument(sample) });
    first = last;
  }
  return pieces;
}

/** The first index at which `isReached` holds, given that it holds from there on. */
export function firstIndex<Item>(items: readonly Item[], isReached: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isReached(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function playsBetween(plays: readonly Play[], from: number, to: number): Play[] {
  const found: Play[] = [];
  if (to <= from) return found;
  for (let index = firstIndex(plays, (play) => endOf(play) > from); plays[index]?.start < to; index++) {
    found.push(clip(plays[index], from, to));
  }
  return found;
}

/** The sum of plays over one interval, as samples on a carrier of this frequency and no phase. */
export function sampledAt(plays: readonly Play[], frequency: number): Waveform {
  const { duration } = plays[0];
  const [i, q] = [new Float64Array(duration), new Float64Array(duration)];
  for (const play of plays) {
    for (let t = 0; t < duration; t++) {
      const angle = play.phase + ANGULAR * (play.frequency - frequency) * (t + 0.5);
      const [x, y] = play.shape ? [play.shape.i[t], play.shape.q[t]] : [1, 0];
      i[t] += play.amplitude * (x * cos(angle) - y * sin(angle));
      q[t] += play.amplitude * (x * sin(angle) + y * cos(angle));
    }
  }
  return { i, q };
}

function sumOf(plays: readonly Play[]): Play {
  const [first] = plays;
  if (plays.length === 1) return first;
  if (plays.some((play) => play.condition !== first.condition)) {
    throw new InputError('the virtual chip cannot play a conditional pulse over another on the same port');
  }
  if (plays.some((play) => play.shape || play.frequency !== first.frequency)) {
    return { ...first, shape: sampledAt(plays, first.frequency), amplitude: 1, phase: 0 };
  }
  const total = plays.map((play) => polar(play.amplitude, play.phase)).reduce(add);
  return { ...first, amplitude: magnitude(total), phase: argument(total) };
}

/** Cuts plays wherever one starts or ends, and gives those that sound in each piece. */
export function simultaneous(plays: readonly Play[]): Play[][] {
  const edges = [...new Set(plays.flatMap((play) => [play.start, endOf(play)]))].sort((a, b) => a - b);
  let [sounding, next]: [Play[], number] = [[], 0];
  return edges.slice(1).flatMap((to, index) => {
    const from = edges[index];
    sounding = sounding.filter((play) => endOf(play) > from);
    while (plays[next]?.start <= from) sounding.push(plays[next++]);
    return sounding.length ? [sounding.map((play) => clip(play, from, to))] : [];
  });
}

/** In time order, with those that overlap added together. */
export function mix(plays: Play[]): Play[] {
  const isInOrder = (): boolean => plays.every((play, index) => index === 0 || endOf(plays[index - 1]) <= play.start);
  if (isInOrder()) return plays;
  plays.sort((a, b) => a.start - b.start);
  return isInOrder() ? plays : simultaneous(plays).map(sumOf);
}
