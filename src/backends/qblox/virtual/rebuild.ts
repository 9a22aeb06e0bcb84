// The program that the chip sees, from what the sequencers did.
import type { AcquireAction, Program, ProgramEvent } from '../../../compiler/program.js';
import type { Protocol } from '../../../operations/operation.js';
import type { Trigger, Window } from '../interpreter/playback.js';
import type { Lane } from './lanes.js';
import { unplayable } from './one-shot.js';
import { type Carrier, isWholeTurns, phaseAt, type Tone, wrapped } from './tones.js';

const { PI } = Math;
const SQUARE = { shape: 'square' } as const;

/** What one entry of a sequencer's acquisitions is read for. A sequencer fills every column, and the chip only one. */
export interface Reading {
  readonly name: string;
  readonly channel: string;
  readonly protocol: Protocol;
  readonly samples: number;
}

/** By acquisition index. */
export function readingsOf({ sequencer }: Lane): Map<number, Reading> {
  return new Map(
    sequencer.binMaps.map(({ acquisition: name, protocol, runs }) => [
      sequencer.sequence.acquisitions[name].index,
      { name, channel: `${sequencer.name} ${name}`, protocol, samples: runs[0].samples },
    ]),
  );
}

/** The NCO at the start of each window. */
export function carriersOf({ playback: { updates }, shot, path }: Lane): Carrier[] {
  let index = 0;
  return shot.windows.map(({ start }) => {
    while (updates[index + 1]?.time <= start) index++;
    return path.isModulated
      ? { time: start, frequency: updates[index].frequency, phase: phaseAt(updates[index], start) }
      : { time: start, frequency: 0, phase: 0 };
  });
}

const feedbackName = ({ sender, window }: Pick<Trigger, 'sender' | 'window'>): string => `${sender} ${window}`;

const isFlat = ({ weights, duration }: Window): boolean =>
  !weights || [weights.i, weights.q].every((path) => path.length === duration && path.every((weight) => weight === 1));

/** Gives a sequencer a clock of its own, and keeps it at the oscillator's phase plus the NCO's. */
class LaneWriter {
  private readonly line: { port: string; clock: string };
  private readonly readings: Map<number, Reading>;
  private carrier: Carrier;

  constructor(
    private readonly lane: Lane,
    private readonly origin: number,
    private readonly events: ProgramEvent[],
  ) {
    this.line = { port: lane.sequencer.port, clock: lane.sequencer.name };
    this.readings = readingsOf(lane);
    this.carrier = { time: origin, frequency: 0, phase: -wrapped((lane.path.loFrequency * origin) / 1e9) };
  }

  write(feedbackOf: (window: number) => string | undefined): void {
    const { tones, windows } = this.lane.shot;
    const carriers = carriersOf(this.lane);
    for (let tone = 0, window = 0; tone < tones.length || window < windows.length; ) {
      if (window === windows.length || tones[tone]?.time <= windows[window].start) this.play(tones[tone++]);
      else {
        this.follow(carriers[window]);
        this.events.push(this.acquisition(window, feedbackOf(window++)));
      }
    }
  }

  private follow(carrier: Carrier): void {
    const { clock } = this.line;
    const start = carrier.time - this.origin;
    const slip = carrier.phase - phaseAt(this.carrier, carrier.time);
    const isRetuned = carrier.frequency !== this.carrier.frequency;
    if (isRetuned)
      this.events.push({
        kind: 'set-frequency',
        clock,
        start,
        frequency: this.lane.path.loFrequency + carrier.frequency,
      });
    if (!isRetuned && isWholeTurns(slip)) return;
    this.events.push({ kind: 'shift-phase', clock, start, phase: 2 * PI * wrapped(slip) });
    this.carrier = carrier;
  }

  private play(tone: Tone): void {
    const { sequencer, path } = this.lane;
    const { time, duration, because } = tone;
    this.follow(path.isModulated ? tone : { time, frequency: 0, phase: 0 });
    const start = time - this.origin;
    const { port, clock } = this.line;
    const pulse = {
      kind: 'pulse',
      port,
      clock,
      start,
      duration,
      envelope: tone.shape ?? SQUARE,
      amplitude: tone.amplitude * path.outputGain,
      phase: tone.angle,
    } as const;
    if (!because) this.events.push(pulse);
    else if (because.length !== 1)
      throw unplayable(sequencer.name, `a condition at ${time} ns counts ${because.length} triggers`);
    else
      this.events.push({
        kind: 'conditional',
        on: feedbackName(because[0]),
        start,
        duration,
        body: [{ ...pulse, start: 0 }],
      });
  }

  private acquisition(index: number, feedback: string | undefined): AcquireAction & { start: number } {
    const {
      sequencer: { name, settings },
      shot,
      path,
    } = this.lane;
    const window = shot.windows[index];
    const reading = this.readings.get(window.acquisition);
    const protocol = window.kind === 'ttl' ? 'trigger-count' : (reading?.protocol ?? 'thresholded');
    if (path.inputGain === 0) throw unplayable(name, 'it acquires without being connected to its input');
    if (feedback !== undefined && (protocol !== 'thresholded' || settings.thresholded_acq_trigger_invert)) {
      throw unplayable(name, 'a condition tests an acquisition whose result is not a plain state');
    }
    const weights = isFlat(window) ? undefined : window.weights;
    return {
      kind: 'acquire',
      port: this.line.port,
      clock: this.line.clock,
      start: window.start - this.origin,
      protocol: protocol === 'weighted' && !weights ? 'integrated' : protocol,
      duration: protocol === 'trace' ? (reading as Reading).samples : window.duration,
      channel: reading?.channel ?? null,
      binMode: shot.strides[index] ? 'append' : 'average',
      weights,
      // The instrument turns the result by its rotation, and compares the sum over the window.
      rotation: (Number(settings.thresholded_acq_rotation ?? 0) * -PI) / 180,
      threshold: Number(settings.thresholded_acq_threshold ?? 0) / window.duration / path.inputGain,
      feedback,
    };
  }
}

export function rebuildProgram(lanes: readonly Lane[], shots: number): Program {
  const origin = Math.min(...lanes.map(({ shot }) => shot.start));
  const tested = new Set(
    lanes.flatMap(({ shot }) => shot.tones.flatMap(({ because = [] }) => because.map(feedbackName))),
  );
  const events: ProgramEvent[] = [];
  lanes.forEach((lane, sender) => {
    new LaneWriter(lane, origin, events).write((window) => {
      const name = feedbackName({ sender, window });
      return tested.has(name) ? name : undefined;
    });
  });
  const clocks = Object.fromEntries(lanes.map(({ sequencer, path }) => [sequencer.name, path.loFrequency]));
  const duration = Math.max(...lanes.map(({ shot }) => shot.period));
  return { name: 'interpreted Q1ASM', shots, segments: [{ shape: [], softwareAxes: 0, clocks, duration, events }] };
}
