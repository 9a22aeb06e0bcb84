// Multiplexed qubits would all send their triggers at once, so each lane starts a little later than the one before.
import { mean, range } from '../../../common/numbers.js';
import { collapse, larger, plus, type Swept, valuesOf } from '../../../compiler/swept.js';
import { TRIGGER_SPACING } from './limits.js';
import type { RoutedProgram } from './routed-program.js';
import { type Traffic, trafficOf } from './triggers.js';

/** Delays that differ from point to point cannot be looped over, so they must shorten a point by this share. */
const WORTHWHILE_SAVING = 0.1;

/** Open intervals of delay that are ruled out. Only how many cover a delay matters, so their ends are kept apart. */
class Barred {
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];

  add(from: number, to: number): void {
    if (to <= 0) return;
    this.starts.push(from);
    this.ends.push(to);
  }

  leastFree(): number {
    const [starts, ends] = [new Float64Array(this.starts).sort(), new Float64Array(this.ends).sort()];
    let delay = 0;
    for (let passed = 0; passed < starts.length && starts[passed] < delay; passed++) delay = ends[passed];
    return delay;
  }
}

/** Rules out the delays of `lane` at which it would disturb the lanes that already have one. */
function barClashes({ triggers, watches }: Traffic, lane: number, delays: readonly number[], barred: Barred): void {
  const placed = triggers.filter((trigger) => trigger.lane < lane);
  for (const own of triggers.filter((trigger) => trigger.lane === lane)) {
    for (const other of placed) {
      const lead = other.time + delays[other.lane] - own.time;
      barred.add(lead - TRIGGER_SPACING, lead + TRIGGER_SPACING);
    }
    for (const { address, lane: other, from, to } of watches) {
      if (other < lane && address === own.address)
        barred.add(from + delays[other] - own.time, to + delays[other] - own.time);
    }
  }
  for (const own of watches.filter((watch) => watch.lane === lane)) {
    for (const other of placed) {
      const time = other.time + delays[other.lane];
      if (own.address === other.address) barred.add(time - own.to, time - own.from);
    }
  }
}

/** For each lane in turn, the least delay that serves all of these points. */
function delaysFor(points: readonly Traffic[], lanes: number): number[] {
  const delays: number[] = [];
  for (let lane = 0; lane < lanes; lane++) {
    const barred = new Barred();
    for (const point of points) barClashes(point, lane, delays, barred);
    delays.push(barred.leastFree());
  }
  return delays;
}

function chooseDelays(points: readonly Traffic[], lanes: number, duration: Swept): Swept[] {
  const constant = delaysFor(points, lanes);
  if (points.length === 1) return constant;
  const bound = (1 - WORTHWHILE_SAVING) * (mean(valuesOf(duration)) + Math.max(...constant)) - mean(valuesOf(duration));
  if (bound <= 0) return constant;
  const own = points.map((point) => delaysFor([point], lanes));
  if (mean(own.map((delays) => Math.max(...delays))) >= bound) return constant;
  return range(lanes).map((lane) => collapse(own.map((delays) => delays[lane])));
}

/** How far the first trigger, or the watch for it, would reach back into the point before. */
function reachBack(points: readonly Traffic[]): number {
  let reach = 0;
  for (const { triggers, watches } of points) {
    for (const { time } of triggers) reach = Math.max(reach, TRIGGER_SPACING - time);
    for (const { from } of watches) reach = Math.max(reach, -from);
  }
  return reach;
}

export function staggerLanes(routed: RoutedProgram): RoutedProgram {
  if (routed.feedbackSources.size === 0) return routed;
  const latestTrack = Math.max(...routed.tracks.map(({ delay }) => delay));
  const plans = routed.program.segments.map(({ duration }, segment) => {
    const points = trafficOf(routed, segment);
    const lanes = 1 + points.reduce((most, { triggers }) => triggers.reduce((a, b) => Math.max(a, b.lane), most), 0);
    if (lanes === 1) return { delays: [], duration };
    const lead = reachBack(points) + latestTrack;
    const delays = chooseDelays(points, lanes, duration).map((delay) => plus(delay, lead));
    return { delays, duration: plus(duration, delays.reduce(larger)) };
  });
  const segments = routed.program.segments.map((segment, index) => ({ ...segment, duration: plans[index].duration }));
  const tracks = routed.tracks.map((track) => ({
    ...track,
    parts: track.parts.map((part, index) => ({
      ...part,
      events: part.events.map((event) => ({
        ...event,
        start: plus(event.start, plans[index].delays[event.lane ?? 0] ?? 0),
      })),
    })),
  }));
  return { ...routed, program: { ...routed.program, segments }, tracks };
}
