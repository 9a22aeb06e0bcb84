// A program as one qubit's ports see it: one shot, with sweeps, loops, clocks and offsets worked out.
import { InputError } from '../../../common/errors.js';
import type { AcquireAction, Action, PlayAction } from '../../../compiler/program.js';
import { at } from '../../../compiler/swept.js';
import type { Line } from '../../../operations/operation.js';
import { sampleEnvelope, type Waveform } from '../../../operations/waveform.js';
import { type Memo3, memo } from './memo.js';
import { clip, mix, type Play, phaseGained } from './play.js';

const { hypot, atan2 } = Math;

export interface Acquisition {
  readonly action: AcquireAction;
  readonly start: number;
  readonly duration: number;
  /** Of the clock that demodulates it, at the start. */
  readonly frequency: number;
  readonly phase: number;
  readonly rotation: number;
  readonly threshold: number;
}

export interface Timeline {
  readonly drive: readonly Play[];
  readonly readout: readonly Play[];
  readonly acquisitions: readonly Acquisition[];
}

class Clock {
  frequency = 0;
  private origin = 0;
  private phase = 0;

  phaseAt(time: number): number {
    return this.phase + phaseGained(this.frequency, time - this.origin);
  }

  restart(time: number, frequency: number, phase = this.phaseAt(time)): void {
    this.frequency = frequency;
    this.origin = time;
    this.phase = phase % (2 * Math.PI);
  }
}

interface HeldOffset extends Line {
  readonly amplitude: number;
  readonly phase: number;
  readonly condition?: string;
  since: number;
}

/** Gathers one qubit's timeline from its actions, given in time order. */
export class Recorder {
  private readonly drive: Play[] = [];
  private readonly readout: Play[] = [];
  private readonly acquisitions: Acquisition[] = [];
  private readonly clocks = new Map<string, Clock>();
  private offsets: HeldOffset[] = [];

  constructor(
    private readonly drivePort: string,
    private readonly shapes: Memo3<Waveform>,
  ) {}

  setFrequency(name: string, time: number, frequency: number): void {
    if (frequency !== this.clock(name).frequency) this.changing(name, time).restart(time, frequency);
  }

  record(action: Action, point: number, time: number, condition?: string): void {
    if (action.kind === 'marker') return;
    if (condition !== undefined && !('port' in action && action.port === this.drivePort)) {
      throw new InputError(
        `the virtual chip plays only drive pulses conditionally, not a ${action.kind} on ${action.clock}`,
      );
    }
    const clock = this.clock(action.clock);
    if (action.kind === 'pulse') this.pulse(action, point, time, condition);
    else if (action.kind === 'acquire') this.acquire(action, point, time);
    else if (action.kind === 'offset') this.hold(action, at(action.i, point), at(action.q, point), time, condition);
    else if (action.kind === 'set-frequency') this.setFrequency(action.clock, time, at(action.frequency, point));
    else {
      const phase = action.kind === 'shift-phase' ? clock.phaseAt(time) + at(action.phase, point) : 0;
      this.changing(action.clock, time).restart(time, clock.frequency, phase);
    }
  }

  finish(time: number): Timeline {
    for (const offset of this.offsets) this.release(offset, time);
    return { drive: mix(this.drive), readout: mix(this.readout), acquisitions: this.acquisitions };
  }

  private clock(name: string): Clock {
    return this.clocks.get(name) ?? memo(this.clocks, name, () => new Clock());
  }

  private playsOn(port: string): Play[] {
    return port === this.drivePort ? this.drive : this.readout;
  }

  /** The clock, once what its offsets have played so far is recorded. */
  private changing(name: string, time: number): Clock {
    for (const offset of this.offsets) if (offset.clock === name) this.release(offset, time);
    return this.clock(name);
  }

  private release(offset: HeldOffset, time: number): void {
    const { since: start, amplitude, condition } = offset;
    const clock = this.clock(offset.clock);
    const phase = offset.phase + clock.phaseAt(start);
    const play = {
      start,
      duration: time - start,
      shape: undefined,
      amplitude,
      phase,
      frequency: clock.frequency,
      condition,
    };
    if (time > start) this.playsOn(offset.port).push(play);
    offset.since = time;
  }

  private hold({ port, clock }: Line, i: number, q: number, time: number, condition?: string): void {
    const held = this.offsets.find((offset) => offset.port === port && offset.clock === clock);
    if (held) this.release(held, time);
    this.offsets = this.offsets.filter((offset) => offset !== held);
    if (i || q) this.offsets.push({ port, clock, amplitude: hypot(i, q), phase: atan2(q, i), condition, since: time });
  }

  private pulse(action: PlayAction, point: number, start: number, condition?: string): void {
    const duration = at(action.duration, point);
    const amplitude = at(action.amplitude, point);
    if (duration === 0 || amplitude === 0) return;
    const clock = this.clock(action.clock);
    const phase = at(action.phase, point) + clock.phaseAt(start);
    const shape = this.shapeOf(action, point, duration);
    const play = { start, duration, shape, amplitude, phase, frequency: clock.frequency, condition };
    const plays = this.playsOn(action.port);
    if (shape || action.envelope.shape !== 'flat-top') plays.push(play);
    else plays.push(...this.flatTop(play, at(action.envelope.rise, point)));
  }

  /** The edges are plays of their own, so that pulses of every length share their propagators. */
  private flatTop(play: Play, rise: number): Play[] {
    if (rise === 0) return [play];
    const edge = (first: number): Waveform =>
      this.shapes.get('edge', rise, first, () => {
        const { i, q } = sampleEnvelope({ shape: 'flat-top', rise }, 2 * rise);
        return { i: i.slice(first, first + rise), q: q.slice(first, first + rise) };
      });
    const [top, fall] = [play.start + rise, play.start + play.duration - rise];
    return [
      { ...clip(play, 0, top), shape: edge(0) },
      ...(fall > top ? [clip(play, top, fall)] : []),
      { ...clip(play, fall, Infinity), shape: edge(rise) },
    ];
  }

  private shapeOf({ envelope }: PlayAction, point: number, duration: number): Waveform | undefined {
    switch (envelope.shape) {
      case 'square':
        return undefined;
      case 'samples':
        return this.shapes.get(envelope.i, envelope.q, duration, () => sampleEnvelope(envelope, duration));
      case 'ramp':
        return this.shapes.get('ramp', duration, 0, () => sampleEnvelope(envelope, duration));
      case 'gaussian': {
        const drag = at(envelope.drag ?? 0, point);
        return this.shapes.get('gaussian', duration, drag, () => sampleEnvelope({ shape: 'gaussian', drag }, duration));
      }
      case 'flat-top': {
        const rise = at(envelope.rise, point);
        if (duration >= 2 * rise) return undefined;
        return this.shapes.get('flat-top', duration, rise, () => sampleEnvelope({ shape: 'flat-top', rise }, duration));
      }
    }
  }

  private acquire(action: AcquireAction, point: number, start: number): void {
    if (action.port === this.drivePort)
      throw new InputError(`the virtual chip has no signal to acquire on ${action.port}`);
    if (action.protocol === 'trigger-count') throw new InputError('the virtual chip has no triggers to count');
    const clock = this.clock(action.clock);
    this.acquisitions.push({
      action,
      start,
      duration: at(action.duration, point),
      frequency: clock.frequency,
      phase: clock.phaseAt(start),
      rotation: at(action.rotation ?? 0, point),
      threshold: at(action.threshold ?? 0, point),
    });
  }
}
