// Cutting a program into jobs, and joining their data again.
import { InstrumentError } from '../common/errors.js';
import { range, sum } from '../common/numbers.js';
import type { Envelope } from '../operations/operation.js';
import { channelsOf } from './points.js';
import { type Program, type ProgramEvent, pointCount, type Segment } from './program.js';
import { collapse, type Swept } from './swept.js';

/**
 * One channel's results: a value a bin when averaged, or all the bins of each shot in turn when appended.
 * I and Q are means over the window. A thresholded result or a trigger count is in `i`, with `q` all 0.
 */
export interface ChannelData {
  readonly i: Float64Array;
  readonly q: Float64Array;
}

export type JobData = Record<string, ChannelData>;

function mapEnvelope(envelope: Envelope<Swept>, change: (swept: Swept) => Swept): Envelope<Swept> {
  if (envelope.shape === 'gaussian') return { shape: 'gaussian', drag: change(envelope.drag ?? 0) };
  return envelope.shape === 'flat-top' ? { shape: 'flat-top', rise: change(envelope.rise) } : envelope;
}

function mapEvent(event: ProgramEvent, change: (swept: Swept) => Swept): ProgramEvent {
  const fields = Object.entries(event).map(([key, field]) => {
    if (key === 'body') return [key, (field as ProgramEvent[]).map((inner) => mapEvent(inner, change))];
    if (key === 'envelope') return [key, mapEnvelope(field as Envelope<Swept>, change)];
    return [key, Array.isArray(field) ? change(field) : field];
  });
  return Object.fromEntries(fields);
}

/** The outer axes that a run of points covers whole are dropped; a run that cuts through a row loses the nesting. */
function shapeOfRun(shape: readonly number[], from: number, to: number): number[] {
  for (let axis = 0; axis < shape.length; axis++) {
    const inner = shape.slice(axis + 1);
    const stride = pointCount({ shape: inner });
    if (from % stride === 0 && to % stride === 0)
      return to - from === stride ? inner : [(to - from) / stride, ...inner];
  }
  return [];
}

/** The points from `from` up to, but not including, `to`, all in hardware time. */
export function sliceSegment(segment: Segment, from: number, to: number): Segment {
  if (from === 0 && to === pointCount(segment)) return { ...segment, softwareAxes: 0 };
  const cut = (swept: Swept): Swept => (typeof swept === 'number' ? swept : collapse(swept.slice(from, to)));
  return {
    name: segment.name,
    shape: shapeOfRun(segment.shape, from, to),
    softwareAxes: 0,
    clocks: Object.fromEntries(Object.entries(segment.clocks).map(([clock, frequency]) => [clock, cut(frequency)])),
    duration: cut(segment.duration),
    events: segment.events.map((event) => mapEvent(event, cut)),
  };
}

/** As `sliceSegment`, counting points through all the segments. */
export function sliceProgram(program: Program, from: number, to: number): Program {
  const segments: Segment[] = [];
  let first = 0;
  for (const segment of program.segments) {
    const points = pointCount(segment);
    const [low, high] = [Math.max(0, from - first), Math.min(points, to - first)];
    if (low < high) segments.push(sliceSegment(segment, low, high));
    first += points;
  }
  return { ...program, segments };
}

/** A job for each value of the sweeps in software time, and one for each run of other segments. */
export function splitSoftwareSweeps(program: Program): Program[] {
  const jobs: Segment[][] = [];
  let isOpen = false;
  for (const segment of program.segments) {
    if (segment.softwareAxes === 0) {
      if (isOpen) jobs[jobs.length - 1].push(segment);
      else jobs.push([segment]);
    } else {
      const stride = pointCount({ shape: segment.shape.slice(segment.softwareAxes) });
      for (const step of range(pointCount(segment) / stride)) {
        jobs.push([sliceSegment(segment, step * stride, (step + 1) * stride)]);
      }
    }
    isOpen = segment.softwareAxes === 0;
  }
  return jobs.map((segments) => ({ ...program, segments }));
}

/** One channel's `rows` × `bins` values, from consecutive jobs that each took some of its bins. */
export function stitchChannel(channel: string, rows: number, bins: number, parts: readonly JobData[]): ChannelData {
  const pieces = parts.filter((part) => Object.hasOwn(part, channel)).map((part) => part[channel]);
  const length = sum(pieces.map((piece) => piece.i.length));
  if (length !== rows * bins || pieces.some(({ i, q }) => i.length !== q.length || i.length % rows !== 0)) {
    const message = `the channel ${channel} needs ${rows} × ${bins} I/Q values, and its jobs gave ${length}`;
    throw new InstrumentError(message, { retryable: false });
  }
  const whole = { i: new Float64Array(length), q: new Float64Array(length) };
  let filled = 0;
  for (let row = 0; row < rows; row++) {
    for (const piece of pieces) {
      const width = piece.i.length / rows;
      whole.i.set(piece.i.subarray(row * width, (row + 1) * width), filled);
      whole.q.set(piece.q.subarray(row * width, (row + 1) * width), filled);
      filled += width;
    }
  }
  return whole;
}

/** The data that `program` would have given, from the data of its consecutive slices. */
export function stitch(program: Program, parts: readonly JobData[]): JobData {
  const channels = [...channelsOf(program)].map(([channel, { binMode, binsBySegment }]) => [
    channel,
    stitchChannel(channel, binMode === 'append' ? program.shots : 1, sum(binsBySegment), parts),
  ]);
  return Object.fromEntries(channels);
}
