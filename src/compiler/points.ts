// Reading a program point by point.
import { sum } from '../common/numbers.js';
import type { BinMode, Envelope, Protocol } from '../operations/operation.js';
import { MOST_ACTIONS_UNROLLED, refuseAbove } from './limits.js';
import {
  type AcquireAction,
  type Action,
  type Program,
  type ProgramEvent,
  pointCount,
  type Segment,
} from './program.js';
import { at, plus, type Swept, times } from './swept.js';

/** What uploading and starting one job costs. */
export const JOB_OVERHEAD_SECONDS = 0.25;

export function totalOverPoints(segment: Segment, swept: Swept): number {
  return typeof swept === 'number' ? swept * pointCount(segment) : sum(swept);
}

export function shotNanoseconds(program: Program): number {
  return sum(program.segments.map((segment) => totalOverPoints(segment, segment.duration)));
}

/** How long the program keeps the instrument busy when it is played as one job. */
export function instrumentSeconds(program: Program): number {
  return program.shots * shotNanoseconds(program) * 1e-9 + JOB_OVERHEAD_SECONDS;
}

export function durationOf(event: ProgramEvent | Action): Swept {
  if (event.kind === 'loop') return times(event.count, event.period);
  return 'duration' in event ? event.duration : 0;
}

export function envelopeAt(envelope: Envelope<Swept>, point: number): Envelope<number> {
  if (envelope.shape === 'gaussian') return { shape: 'gaussian', drag: at(envelope.drag ?? 0, point) };
  return envelope.shape === 'flat-top' ? { shape: 'flat-top', rise: at(envelope.rise, point) } : envelope;
}

/** How many actions and turns of loops there are, with loops counted in full. `pick` can narrow counts to one point. */
export function stepsIn(events: readonly ProgramEvent[], pick = (count: Swept): Swept => count): Swept {
  return events.reduce<Swept>((total, event) => {
    const once = 'body' in event ? plus(1, stepsIn(event.body, pick)) : 1;
    return plus(total, event.kind === 'loop' ? times(pick(event.count), once) : once);
  }, 0);
}

export interface Occurrence {
  /** Its swept fields are read with `at(field, point)`. */
  readonly action: Action;
  /** Nanoseconds from the start of the point. */
  readonly time: number;
  /** The feedback that must be 1 for it to be played. */
  readonly condition?: string;
}

/** All that happens at one point, with loops unrolled, in time order. */
export function occurrencesAt(events: readonly ProgramEvent[], point: number): Occurrence[] {
  const steps = stepsIn(events, (count) => at(count, point));
  refuseAbove(MOST_ACTIONS_UNROLLED, at(steps, point), 'too many operations to unroll in one point');
  const occurrences: Occurrence[] = [];
  const visit = (body: readonly ProgramEvent[], origin: number, condition?: string): void => {
    for (const event of body) {
      const time = origin + at(event.start, point);
      if (event.kind === 'conditional') visit(event.body, time, event.on);
      else if (event.kind !== 'loop') occurrences.push({ action: event, time, condition });
      else {
        for (let turn = 0; turn < at(event.count, point); turn++) {
          visit(event.body, time + turn * at(event.period, point), condition);
        }
      }
    }
  };
  visit(events, 0);
  return occurrences.sort((a, b) => a.time - b.time);
}

export interface ChannelLayout {
  readonly protocol: Protocol;
  readonly binMode: BinMode;
  /** The values that one shot yields in each segment: one an acquisition, or one a nanosecond of a trace. */
  readonly binsBySegment: readonly number[];
}

/** The channels that a segment fills, each with its first acquisition and its bins at each point. */
export function binsOf(segment: Segment): Map<string, { readonly first: AcquireAction; readonly count: Swept }> {
  const bins: ReturnType<typeof binsOf> = new Map();
  const visit = (events: readonly ProgramEvent[], repeats: Swept): void => {
    for (const event of events) {
      if (event.kind === 'loop') visit(event.body, times(repeats, event.count));
      if (event.kind !== 'acquire' || event.channel === null) continue;
      const { first = event, count = 0 } = bins.get(event.channel) ?? {};
      const more = times(repeats, event.protocol === 'trace' ? event.duration : 1);
      bins.set(event.channel, { first, count: plus(count, more) });
    }
  };
  visit(segment.events, 1);
  return bins;
}

/** The channels that a program fills. Within a shot, a channel's bins are in time order. */
export function channelsOf(program: Program): Map<string, ChannelLayout> {
  const channels = new Map<string, ChannelLayout & { binsBySegment: number[] }>();
  program.segments.forEach((segment, index) => {
    for (const [channel, { first, count }] of binsOf(segment)) {
      const { protocol, binMode } = first;
      const layout = channels.get(channel) ?? { protocol, binMode, binsBySegment: program.segments.map(() => 0) };
      layout.binsBySegment[index] = totalOverPoints(segment, count);
      channels.set(channel, layout);
    }
  });
  return channels;
}
