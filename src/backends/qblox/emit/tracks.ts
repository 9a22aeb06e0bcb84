// Sorting a program's events into a track for each port and clock, and delaying tracks by their latency.
import { InputError } from '../../../common/errors.js';
import type { ActionEvent, Program, ProgramEvent } from '../../../compiler/program.js';
import { plus } from '../../../compiler/swept.js';
import { channelPath, type Hardware } from '../hardware/hardware.js';
import { type Route, routeOf } from '../hardware/route.js';
import { markerBit } from './markers.js';
import {
  isClockOperation,
  type Leaf,
  mapTrack,
  mapTracks,
  type RoutedProgram,
  type Track,
  type TrackEvent,
} from './routed-program.js';

/** The clock under which hardware files give a marker's options. */
const MARKER_CLOCK = 'digital';

interface Line {
  readonly name: string;
  readonly route: Route;
  readonly isMarker: boolean;
  readonly listensTo: Set<string>;
  records: boolean;
  traces: boolean;
}

function checkWiring({ name, route }: Line, action: ActionEvent): void {
  const { output, inputs } = route;
  if (action.kind === 'marker') markerBit(route);
  else if (action.kind === 'acquire') {
    if (inputs.length === 0) throw new InputError(`${name} has an acquisition, but is wired to no input`);
  } else if (!output) throw new InputError(`${name} has a pulse, but is wired to no output`);
  else if (output.mode === 'digital') {
    throw new InputError(`${name} has a pulse, but ${channelPath(output)} plays only markers`);
  }
}

class Lines {
  readonly all: Line[] = [];
  readonly sources = new Map<string, Set<string>>();
  private readonly byClock = new Map<string, Map<string, Line>>();

  constructor(private readonly hardware: Hardware) {}

  of(action: ActionEvent & { port: string }): Line {
    const [port, clock] = [action.port, 'clock' in action ? action.clock : MARKER_CLOCK];
    const byPort = this.byClock.get(clock) ?? new Map<string, Line>();
    const known = byPort.get(port);
    if (known) return known;
    const isMarker = action.kind === 'marker';
    const route = routeOf(this.hardware, port, clock);
    const name = isMarker ? port : `${port}-${clock}`;
    const line: Line = { name, route, isMarker, listensTo: new Set(), records: false, traces: false };
    this.byClock.set(clock, byPort.set(port, line));
    this.all.push(line);
    return line;
  }

  survey(events: readonly ProgramEvent[], condition?: string): void {
    for (const event of events) {
      if ('body' in event) this.survey(event.body, event.kind === 'conditional' ? event.on : condition);
      else if ('port' in event) this.note(this.of(event), event, condition);
    }
  }

  /** A loop or conditional goes to every line that has something in it. */
  distribute(events: readonly ProgramEvent[]): Map<Line, TrackEvent[]> {
    const shares = new Map<Line, TrackEvent[]>();
    const give = (line: Line, event: TrackEvent): unknown => shares.get(line)?.push(event) ?? shares.set(line, [event]);
    for (const event of events) {
      if ('body' in event) for (const [line, body] of this.distribute(event.body)) give(line, { ...event, body });
      else if ('port' in event) give(this.of(event), event);
      else for (const line of this.reachedBy(event)) give(line, event);
      if (event.kind !== 'acquire' || !event.feedback) continue;
      const { feedback: on, start, duration, lane } = event;
      for (const line of this.all) {
        if (line.listensTo.has(on)) give(line, { kind: 'listen', on, start: plus(start, duration), lane });
      }
    }
    return shares;
  }

  findListeners(events: readonly ProgramEvent[], condition?: string): void {
    for (const event of events) {
      if ('body' in event) this.findListeners(event.body, event.kind === 'conditional' ? event.on : condition);
      else if (condition !== undefined) for (const line of this.reachedBy(event)) line.listensTo.add(condition);
    }
  }

  private reachedBy(action: ActionEvent): Iterable<Line> {
    return 'port' in action ? [this.of(action)] : (this.byClock.get(action.clock)?.values() ?? []);
  }

  private note(line: Line, action: ActionEvent, condition?: string): void {
    checkWiring(line, action);
    if (action.kind === 'offset' && condition !== undefined) {
      throw new InputError(`${line.name}: a Qblox sequencer cannot make a voltage offset conditional; use a pulse`);
    }
    if (action.kind !== 'acquire') return;
    line[action.protocol === 'trace' ? 'traces' : 'records'] = true;
    const { feedback } = action;
    if (feedback) this.sources.set(feedback, (this.sources.get(feedback) ?? new Set<string>()).add(line.name));
  }
}

/** Moves some acquisitions to a sequencer of their own, whose NCO is kept in step with the first. */
export function separate(track: Track, isMoved: (leaf: Leaf) => boolean): [kept: Track, moved: Track] {
  const moved = mapTrack(track, (leaf) => (isMoved(leaf) || isClockOperation(leaf) ? leaf : []));
  return [
    { ...mapTrack(track, (leaf) => (isMoved(leaf) ? [] : leaf)), sharesClock: true },
    { ...moved, parts: moved.parts.map((part) => ({ ...part, held: undefined })), sharesClock: true },
  ];
}

function feedbackSources({ all, sources }: Lines): Map<string, string> {
  const heard = new Map<string, string>();
  for (const on of new Set(all.flatMap((line) => [...line.listensTo]))) {
    const names = [...(sources.get(on) ?? [])];
    if (names.length !== 1) {
      throw new InputError(`the feedback "${on}" must come from one port and clock, not from: ${names.join(', ')}`);
    }
    const ends = all.filter((line) => line.name === names[0] || line.listensTo.has(on));
    if (new Set(ends.map(({ route }) => route.module.cluster)).size > 1) {
      throw new InputError(`the feedback "${on}" must stay in one cluster: ${ends.map(({ name }) => name).join(', ')}`);
    }
    heard.set(on, names[0]);
  }
  return heard;
}

export function sortIntoTracks(program: Program, hardware: Hardware): RoutedProgram {
  const lines = new Lines(hardware);
  for (const { events } of program.segments) lines.survey(events);
  for (const { events } of program.segments) lines.findListeners(events);
  const shares = program.segments.map(({ events }) => lines.distribute(events));
  const tracks = lines.all.flatMap((line): Track[] => {
    const { name, route, isMarker } = line;
    const parts = program.segments.map(({ clocks }, index) => ({
      events: shares[index].get(line) ?? [],
      frequency: !isMarker && Object.hasOwn(clocks, route.clock) ? clocks[route.clock] : undefined,
    }));
    const track = { name, route, isMarker, parts, delay: 0 };
    if (!(line.records && line.traces)) return [track];
    // Every acquisition of the scope's sequencer would be averaged into the trace.
    const [kept, scope] = separate(track, (leaf) => leaf.kind === 'acquire' && leaf.protocol === 'trace');
    return [kept, { ...scope, name: `${name} (trace)` }];
  });
  return { program, tracks, feedbackSources: feedbackSources(lines), notes: [] };
}

export function correctLatencies(routed: RoutedProgram): RoutedProgram {
  const latencies = new Map(routed.tracks.map(({ name, route }) => [name, route.options.latency]));
  const earliest = Math.min(...latencies.values());
  return mapTracks(routed, (track) => {
    const { latency } = track.route.options;
    const delayed = { ...track, delay: latency - earliest };
    if (routed.feedbackSources.size === 0) return delayed;
    return mapTrack(delayed, (leaf) => {
      if (leaf.kind !== 'listen') return leaf;
      const source = latencies.get(routed.feedbackSources.get(leaf.on) ?? '') ?? latency;
      return { ...leaf, start: plus(leaf.start, source - latency) };
    });
  });
}
