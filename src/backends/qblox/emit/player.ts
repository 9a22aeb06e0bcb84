// The steps with which one track plays any run of points.
import { pointCount } from '../../../compiler/program.js';
import { at } from '../../../compiler/swept.js';
import { DoesNotFit, OffGrid, REGISTERS, SHORTEST_INSTRUCTION } from './limits.js';
import { restingMarkers } from './markers.js';
import { amplitudeSteps, frequencySteps } from './operands.js';
import { type PointSteps, PointWriter, type TrackContext } from './point-steps.js';
import type { Span } from './points.js';
import { type Recorder, type Recording, Recordings } from './recordings.js';
import { roll } from './roll.js';
import {
  hasSweptTimes,
  isClockOperation,
  isSwept,
  type LeafOf,
  occurrences,
  only,
  type RoutedProgram,
  someLeaf,
  type Track,
  type TrackEvent,
} from './routed-program.js';
import { instruction, isRealTime, repeated, type Statement } from './steps.js';
import { type Timeline, timelineOf } from './timeline.js';
import { addressesOf } from './triggers.js';

/** Nanoseconds from the end of the sync to the first shot, and those with which each shot opens, as in Quantify. */
export const LEAD_IN = 8;
export const SHOT_OPENING = SHORTEST_INSTRUCTION;
export const LEAD_OUT = SHORTEST_INSTRUCTION;

/** Two for scratch values, and one to count shots. */
const RESERVED_REGISTERS = 3;

export interface Performance {
  readonly spans: readonly Span[];
  readonly shots: number;
  readonly recorder: Recorder;
  readonly isWholeProgram: boolean;
  /** The NCO runs on from shot to shot, to keep its phase against another LO's. */
  readonly isFreeRunning: boolean;
}

export interface TimedRecording {
  readonly recording: Recording;
  /** From the start of the point. */
  readonly time: number;
}

/** Two of a track's operations need the same instruction, which a second sequencer might solve. */
export class InstructionClash extends Error {
  constructor(
    readonly track: Track,
    override readonly cause: OffGrid,
  ) {
    super(cause.message);
  }
}

export class Player {
  readonly context: TrackContext;
  /** By segment. */
  readonly isNeeded: readonly boolean[];
  /** Cleared when a loop over points turns out to be too slow. */
  rollsSweeps: boolean;
  private readonly acquisitions: readonly TrackEvent[][];
  private readonly fixedAcquisitions: TimedRecording[][] = [];
  private readonly isConstant: readonly boolean[];
  private readonly hasFixedTimes: readonly boolean[];
  private readonly timelines: Timeline[] = [];
  private readonly written: (PointSteps | undefined)[][];

  constructor(
    readonly track: Track,
    private readonly routed: RoutedProgram,
    private readonly usesLoops: boolean,
  ) {
    const { parts } = track;
    const heard = [...addressesOf(routed)].filter(([on]) =>
      parts.some(({ events }) => someLeaf(events, (leaf) => leaf.kind === 'listen' && leaf.on === on)),
    );
    this.context = {
      track,
      setsPhase: parts.some(({ events }) =>
        someLeaf(events, (leaf) => (leaf.kind === 'play' || leaf.kind === 'level') && leaf.phase !== 0),
      ),
      recordings: new Recordings(),
      masks: new Map(heard.map(([on, address]) => [on, 1 << (address - 1)])),
    };
    this.rollsSweeps = usesLoops;
    this.acquisitions = parts.map(({ events }) => only(events, 'acquire'));
    this.isNeeded = parts.map(
      ({ events, held }) => !!held || someLeaf(events, (leaf) => !isClockOperation(leaf) && leaf.kind !== 'listen'),
    );
    this.isConstant = parts.map(({ events, frequency, held }, index) => {
      const segment = routed.program.segments[index];
      const fields = [segment.duration, frequency, held?.i, held?.q];
      return pointCount(segment) === 1 || !(fields.some(Array.isArray) || isSwept(events));
    });
    this.hasFixedTimes = parts.map(({ events }, index) => {
      const segment = routed.program.segments[index];
      return pointCount(segment) > 1 && typeof segment.duration === 'number' && !hasSweptTimes(events);
    });
    this.written = parts.map(() => []);
  }

  point(segment: number, point: number): PointSteps {
    const key = this.isConstant[segment] ? 0 : point;
    this.written[segment][key] ??= this.write(segment, key);
    return this.written[segment][key];
  }

  acquisitionsAt(segment: number, point: number): readonly TimedRecording[] {
    const known = this.fixedAcquisitions[segment];
    if (known) return known;
    const found = occurrences(this.acquisitions[segment], point, this.track.name).map(({ leaf, time }) => ({
      recording: this.context.recordings.of(leaf as LeafOf<'acquire'>, point),
      time,
    }));
    if (this.isConstant[segment] || this.acquisitions[segment].length === 0) this.fixedAcquisitions[segment] = found;
    return found;
  }

  /** Frees the steps of points that a finished job has played. */
  forget(spans: readonly Span[]): void {
    for (const { segment, from, to } of spans) {
      this.written[segment].fill(undefined, from, to);
    }
  }

  /** All that comes between the sync and `stop`. */
  perform(performance: Performance): Statement[] {
    const { track } = this;
    const latching = this.context.masks.size > 0 ? SHORTEST_INSTRUCTION : 0;
    return [
      instruction('set_mrk', [], restingMarkers(track)),
      instruction('set_awg_offs', [0, 0]),
      ...(performance.isFreeRunning ? [instruction('reset_ph')] : []),
      instruction('upd_param', [LEAD_IN - latching + track.delay]),
      ...(latching ? [instruction('set_latch_en', [latching])] : []),
      ...repeated(this.shot(performance), performance.shots, track.name),
      instruction('set_mrk', [], 0),
      instruction('set_awg_offs', [0, 0]),
      instruction('upd_param', [LEAD_OUT]),
    ];
  }

  private shot({ spans, recorder, isWholeProgram, isFreeRunning }: Performance): Statement[] {
    const [{ segment, from }] = spans;
    const { held, frequency, isRetunedFirst } = this.track.parts[segment];
    const { tuning } = this.track;
    const steps: Statement[] = [];
    for (const { channel, binMode } of recorder.channels) {
      if (binMode === 'average') steps.push(instruction('rewind', [], channel));
    }
    if (held && !isWholeProgram) {
      steps.push(instruction('set_awg_offs', [amplitudeSteps(at(held.i, from)), amplitudeSteps(at(held.q, from))]));
    }
    // Every shot must start at the same phase, or a trace would average to nothing.
    if (tuning?.retunes && tuning.fixedIntermediate === undefined && frequency !== undefined && !isRetunedFirst) {
      steps.push(instruction('set_freq', [frequencySteps(at(frequency, from))]));
    }
    if (!isFreeRunning) steps.push(instruction('reset_ph'));
    steps.push(instruction('upd_param', [SHOT_OPENING + this.point(segment, from).late]));
    const registers = REGISTERS - RESERVED_REGISTERS - recorder.channels.length;
    spans.forEach((span, index) => {
      for (const step of this.sweep(span, spans[index + 1], registers)) steps.push(step);
    });
    return steps;
  }

  /** Loops over each axis in turn, the innermost first. */
  private sweep({ segment, from, to }: Span, following: Span | undefined, registers: number): readonly Statement[] {
    const { shape } = this.routed.program.segments[segment];
    const block = (axis: number, first: number): readonly Statement[] => {
      if (axis === shape.length) {
        const next =
          first + 1 < to ? this.point(segment, first + 1) : following && this.point(following.segment, following.from);
        return this.lengthened(this.point(segment, first).steps, next?.late ?? 0);
      }
      const stride = pointCount({ shape: shape.slice(axis + 1) });
      const [low, high] = [
        Math.max(0, Math.floor((from - first) / stride)),
        Math.min(shape[axis], Math.ceil((to - first) / stride)),
      ];
      const bodies: (readonly Statement[])[] = [];
      for (let index = low; index < high; index++) bodies.push(block(axis + 1, first + index * stride));
      return this.rollsSweeps ? roll(bodies, registers) : bodies.flat();
    };
    return block(0, 0);
  }

  private lengthened(steps: readonly Statement[], by: number): readonly Statement[] {
    if (by === 0) return steps;
    const last = steps[steps.length - 1];
    if (!last || !isRealTime(last))
      throw new OffGrid(this.track.name, 'the end of a point and the first operation of the next', by);
    return steps.with(-1, { ...last, operands: [(last.operands[0] as number) + by] });
  }

  private timeline(segment: number, point: number): Timeline {
    const known = this.timelines[segment];
    if (known) return known;
    const { duration } = this.routed.program.segments[segment];
    const { events, held } = this.track.parts[segment];
    const options = { where: this.track.name, usesLoops: this.usesLoops, isEverSilent: !held };
    const timeline = timelineOf(events, point, at(duration, point), options);
    if (this.hasFixedTimes[segment]) this.timelines[segment] = timeline;
    return timeline;
  }

  private write(segment: number, point: number): PointSteps {
    try {
      return new PointWriter(this.context, this.track.parts[segment], point, this.timeline(segment, point)).write();
    } catch (error) {
      if (error instanceof DoesNotFit) {
        error.message += `, at sections[${segment}]${this.isConstant[segment] ? '' : `, point ${point}`}`;
      }
      throw error instanceof OffGrid ? new InstructionClash(this.track, error) : error;
    }
  }
}
