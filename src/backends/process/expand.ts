// A program as plain points: loops unrolled, sweeps written out, and clock operations folded into each pulse.
import { InputError } from '../../common/errors.js';
import { envelopeAt, type Occurrence, occurrencesAt } from '../../compiler/points.js';
import { type AcquireAction, type Program, pointCount, type Segment } from '../../compiler/program.js';
import { at } from '../../compiler/swept.js';
import type { Envelope, Protocol } from '../../operations/operation.js';
import { sampleEnvelope } from '../../operations/waveform.js';
import { acquiringClocks, Clocks } from './clocks.js';
import type { Point, WireAcquisition, WireCapabilities, WireEnvelope } from './protocol.js';

/** A job is cut when its request or its answer would pass about 20 MB. */
const MOST_NUMBERS_A_JOB = 1_000_000;
const NUMBERS_AN_EVENT = 10;

const LINES = new Map(Object.entries({ mw: 'drive', res: 'readout', fl: 'flux' }));
const KINDS: Record<Protocol, WireAcquisition['kind']> = {
  integrated: 'integrated',
  thresholded: 'integrated',
  weighted: 'weighted',
  trace: 'trace',
  'trigger-count': 'count',
};

/** An acquisition as the program has it, with the point at which its swept fields are read. */
export interface Source {
  readonly action: AcquireAction;
  readonly point: number;
}

/** The points of one job, and where each of their readings belongs. */
export class Piece {
  readonly points: Point[] = [];
  readonly envelopes: WireEnvelope[] = [];
  readonly sources: Source[][] = [];
  numbers = 0;
  private readonly envelopeIndex = new Map<string, number>();

  indexOf(envelope: Envelope<number>, duration: number): number {
    const key = envelope.shape === 'square' ? '' : `${duration}${JSON.stringify(envelope)}`;
    let index = this.envelopeIndex.get(key);
    if (index === undefined) {
      index = this.envelopes.push(wireEnvelope(envelope, duration)) - 1;
      this.envelopeIndex.set(key, index);
      this.numbers += envelope.shape === 'square' ? 0 : 2 * duration;
    }
    return index;
  }
}

function wireEnvelope(envelope: Envelope<number>, duration: number): WireEnvelope {
  if (envelope.shape === 'square') return envelope;
  const { i, q } = sampleEnvelope(envelope, duration);
  const rise = envelope.shape === 'flat-top' ? { rise: envelope.rise / 1e9 } : {};
  return { ...envelope, ...rise, i: Array.from(i), q: Array.from(q) };
}

function placeOf(port: string, time: number): Pick<WireAcquisition, 'port' | 'qubit' | 'line' | 'start'> {
  const colon = port.includes(':') ? port.lastIndexOf(':') : port.length;
  const suffix = port.slice(colon + 1);
  return { port, qubit: port.slice(0, colon), line: LINES.get(suffix) ?? suffix, start: time / 1e9 };
}

class PointWriter {
  readonly sources: Source[] = [];
  readonly wire: Point;

  constructor(
    segment: Segment,
    private readonly point: number,
    private readonly clocks: Clocks,
    private readonly piece: Piece,
    private readonly capabilities: WireCapabilities,
  ) {
    this.wire = { duration: at(segment.duration, point) / 1e9, pulses: [], acquisitions: [] };
  }

  add(occurrence: Occurrence): void {
    const { action, time, condition } = occurrence;
    const { point, wire } = this;
    if (condition !== undefined) this.need('feedback');
    if (action.kind === 'pulse') {
      const duration = at(action.duration, point);
      if (duration === 0) return;
      wire.pulses.push({
        ...placeOf(action.port, time),
        duration: duration / 1e9,
        ...this.clocks.carrier(action.clock, at(action.phase, point)),
        amplitude: at(action.amplitude, point),
        envelope: this.piece.indexOf(envelopeAt(action.envelope, point), duration),
        condition,
      });
    } else if (action.kind === 'offset') {
      this.need('offsets');
      const level = { i: at(action.i, point), q: at(action.q, point) };
      wire.offsets ??= [];
      wire.offsets.push({ ...placeOf(action.port, time), ...this.clocks.carrier(action.clock), ...level, condition });
    } else if (action.kind === 'marker') {
      this.need('markers');
      wire.markers ??= [];
      wire.markers.push({ ...placeOf(action.port, time), duration: at(action.duration, point) / 1e9, condition });
    } else if (condition !== undefined) {
      throw new InputError(`the process backend cannot make "${action.kind}" conditional`);
    } else if (action.kind === 'acquire') this.addAcquisition(action, time);
    this.clocks.apply(occurrence);
  }

  /** Thresholds are applied here, to single shots, so that a backend needs them for feedback alone. */
  private addAcquisition(action: AcquireAction, time: number): void {
    const { protocol, binMode, channel, weights, feedback, rotation = 0, threshold = 0 } = action;
    const kind = KINDS[protocol];
    if (kind !== 'integrated') this.need(kind);
    const givesFeedback = feedback !== undefined && this.capabilities.feedback;
    this.wire.acquisitions.push({
      ...placeOf(action.port, time),
      duration: at(action.duration, this.point) / 1e9,
      ...this.clocks.carrier(action.clock),
      mode: channel !== null && (binMode === 'append' || protocol === 'thresholded') ? 'shots' : 'average',
      kind,
      weights: weights && this.piece.indexOf({ shape: 'samples', ...weights }, weights.i.length),
      ...(givesFeedback && { feedback, rotation: at(rotation, this.point), threshold: at(threshold, this.point) }),
    });
    this.sources.push({ action, point: this.point });
  }

  private need(capability: keyof WireCapabilities): void {
    if (this.capabilities[capability]) return;
    throw new InputError(`the schedule needs the "${capability}" capability, which the backend's hello does not offer`);
  }
}

/** How many numbers each quadrature of a reading holds; undefined when it is one bare number. */
export function readingLength({ kind, mode, duration }: WireAcquisition, shots: number): number | undefined {
  if (kind === 'trace') return Math.round(duration * 1e9) * (mode === 'shots' ? shots : 1);
  return mode === 'shots' ? shots : undefined;
}

/** The program's points in order, cut into as few jobs as the limits allow. */
export function* expand(program: Program, capabilities: WireCapabilities, maxPoints = Infinity): Generator<Piece> {
  let piece = new Piece();
  for (const segment of program.segments) {
    const acquiring = acquiringClocks(segment);
    for (let point = 0; point < pointCount(segment); point++) {
      if (piece.points.length >= maxPoints || piece.numbers >= MOST_NUMBERS_A_JOB) {
        yield piece;
        piece = new Piece();
      }
      const writer = new PointWriter(segment, point, new Clocks(segment, point, acquiring), piece, capabilities);
      for (const occurrence of occurrencesAt(segment.events, point)) writer.add(occurrence);
      const { pulses, acquisitions } = writer.wire;
      piece.points.push(writer.wire);
      piece.sources.push(writer.sources);
      piece.numbers += NUMBERS_AN_EVENT * (pulses.length + acquisitions.length);
      for (const acquisition of acquisitions) piece.numbers += readingLength(acquisition, program.shots) ?? 0;
    }
  }
  yield piece;
}
