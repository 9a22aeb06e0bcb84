// Feedback crosses the trigger network, which carries one trigger at a time, to one of 15 addresses.
// Clusters that are synchronised are taken to share one network.
import { range } from '../../../common/numbers.js';
import { pointCount } from '../../../compiler/program.js';
import { at } from '../../../compiler/swept.js';
import { DoesNotFit, FEEDBACK_LATENCY, TRIGGER_ADDRESSES, TRIGGER_SPACING } from './limits.js';
import {
  isSwept,
  lengthAt,
  mapTracks,
  occurrences,
  only,
  type RoutedProgram,
  type Track,
  type TrackEvent,
} from './routed-program.js';

/** A sequencer forgets old triggers this many nanoseconds early at most, when it is busy at the proper time. */
export const LISTEN_SLACK = 32;

/** Every acquisition of a track that gives feedback sends one, at its end. */
export interface Trigger {
  readonly address: number;
  readonly time: number;
  readonly lane: number;
}

/** The trigger at `time` is awaited. Another sent to its address between `from` and `to` would be taken for it. */
export interface Watch extends Trigger {
  readonly track: string;
  readonly from: number;
  readonly to: number;
}

export interface Traffic {
  readonly triggers: Trigger[];
  readonly watches: Watch[];
}

/** Past 15 sources an address is shared, which holds as long as no two of them are watched at once. */
export function assignAddresses(routed: RoutedProgram): RoutedProgram {
  const sources = new Set(routed.feedbackSources.values());
  let taken = 0;
  return mapTracks(routed, (track) =>
    sources.has(track.name) ? { ...track, address: (taken++ % TRIGGER_ADDRESSES) + 1 } : track,
  );
}

/** By the name of the feedback. */
export function addressesOf({ tracks, feedbackSources }: RoutedProgram): Map<string, number> {
  const byTrack = new Map(tracks.filter(({ address }) => address).map(({ name, address }) => [name, address]));
  return new Map([...feedbackSources].map(([on, name]) => [on, byTrack.get(name) ?? 0]));
}

/** Each conditional as one event, whatever it holds. */
function listeningOnly(events: readonly TrackEvent[]): TrackEvent[] {
  return events.flatMap((event): TrackEvent[] => {
    if (event.kind === 'conditional') {
      return [{ ...event, body: [{ kind: 'marker', port: '', start: 0, duration: event.duration }] }];
    }
    if (event.kind !== 'loop') return event.kind === 'listen' ? [event] : [];
    const body = listeningOnly(event.body);
    return body.length ? [{ ...event, body }] : [];
  });
}

function watchesOf(track: Track, events: TrackEvent[], point: number, addresses: Map<string, number>): Watch[] {
  const watches: Watch[] = [];
  let latest: { on: string; time: number } | undefined;
  for (const { leaf, time: local, condition, lane } of occurrences(events, point, track.name)) {
    const time = local + track.delay;
    if (leaf.kind === 'listen') latest = { on: leaf.on, time };
    if (condition === undefined) continue;
    if (latest && latest.on !== condition) {
      throw new DoesNotFit(track.name, 'feedbacks awaited at once', `2 ("${condition}" and "${latest.on}")`, 1);
    }
    if (!latest || time - latest.time < FEEDBACK_LATENCY) {
      const wait = `${latest ? time - latest.time : 0} ns`;
      const resource = `time from the end of the acquisition "${condition}" to its conditional`;
      throw new DoesNotFit(track.name, resource, wait, `at least ${FEEDBACK_LATENCY} ns`);
    }
    const from = latest.time - FEEDBACK_LATENCY - LISTEN_SLACK;
    const address = addresses.get(condition) ?? 0;
    watches.push({ address, track: track.name, lane, time: latest.time, from, to: time + lengthAt(leaf, point) });
  }
  return watches;
}

/** The traffic of each point of a segment, or of the first alone if all are alike. */
export function trafficOf(routed: RoutedProgram, segment: number): Traffic[] {
  const addresses = addressesOf(routed);
  const ends = routed.tracks.map((track) => {
    const { events } = track.parts[segment];
    const sent = track.address ? only(events, 'acquire') : [];
    return { track, sent, awaited: listeningOnly(events) };
  });
  const varies = ends.some(({ sent, awaited }) => isSwept(sent) || isSwept(awaited));
  return range(varies ? pointCount(routed.program.segments[segment]) : 1).map((point) => ({
    triggers: ends.flatMap(({ track: { name, address = 0, delay }, sent }) =>
      occurrences(sent, point, name).map(({ leaf, time, lane }) => ({
        address,
        lane,
        time: time + lengthAt(leaf, point) + delay,
      })),
    ),
    watches: ends.flatMap(({ track, awaited }) => watchesOf(track, awaited, point, addresses)),
  }));
}

function checkPoint({ triggers, watches }: Traffic, earlier: ReadonlyMap<number, number>): void {
  const sent = triggers.toSorted((a, b) => a.time - b.time);
  const timesAt = new Map([...earlier].map(([address, time]) => [address, [time]]));
  let previous = Math.max(...earlier.values());
  for (const { time, address } of sent) {
    if (time - previous < TRIGGER_SPACING) {
      const [need, limit] = [`${time - previous} ns`, `at least ${TRIGGER_SPACING} ns`];
      const advice = 'every acquisition of a line that gives feedback sends one as it ends, so stagger them';
      throw new DoesNotFit('the trigger network', 'time between triggers', need, limit, advice);
    }
    previous = time;
    timesAt.get(address)?.push(time);
  }
  for (const { track, address, from, to } of watches) {
    const heard = timesAt.get(address)?.filter((time) => time > from && time < to).length ?? 0;
    if (heard < 2) continue;
    const advice = `no other acquisition of its line may end between ${from} and ${to} ns`;
    throw new DoesNotFit(track, `triggers at address ${address} for one conditional`, heard, 1, advice);
  }
}

/** Any point may follow any other once a program is split, so each is checked against the latest triggers of all. */
export function checkTriggers(routed: RoutedProgram): RoutedProgram {
  if (routed.feedbackSources.size === 0) return routed;
  const traffic = routed.program.segments.map((_, segment) => trafficOf(routed, segment));
  const earlier = new Map<number, number>();
  routed.program.segments.forEach((segment, index) => {
    for (let point = 0; point < pointCount(segment); point++) {
      for (const { address, time } of (traffic[index][point] ?? traffic[index][0]).triggers) {
        const beforeNext = time - at(segment.duration, point);
        earlier.set(address, Math.max(beforeNext, earlier.get(address) ?? beforeNext));
      }
    }
  });
  for (const point of traffic.flat()) checkPoint(point, earlier);
  return routed;
}
