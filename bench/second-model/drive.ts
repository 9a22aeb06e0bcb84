// What the drive lines do to one transmon: the tones that reach it, and the unitaries of those that overlap.
import type { Point, WireEnvelope } from '../../src/backends/process/protocol.js';
import { type Chip, DEFAULT_PULSE_AREA, type Transmon } from './chip.js';
import { advance, diagonal, type Matrix } from './qutrit.js';

const { PI, cos, sin, round, ceil, floor, min, max, abs } = Math;

/** The mixer's LO follows the drive, this far below it. */
const INTERMEDIATE_FREQUENCY = 100e6;
/** Decay acts between slices of a pulse, which are short against any coherence time here. */
const SLICE_NANOSECONDS = 100;
/** A step of the integration is short enough for a second tone to turn by a tenth of a cycle, within reason. */
const [BEAT_A_STEP, MOST_STEPS_A_NANOSECOND] = [100e6, 4];

export type Pulse = Point['pulses'][number];

/** A pulse as the qubit sees it. Its times are whole nanoseconds. */
export interface Tone {
  readonly start: number;
  readonly length: number;
  readonly frequency: number;
  readonly phase: number;
  readonly amplitude: number;
  /** −1 for a constant one. */
  readonly envelope: number;
  /** −1 in an image, whose envelope is conjugated. */
  readonly handedness: number;
  readonly condition?: string;
}

/** Overlapping tones, solved in the frame of the strongest. */
export interface Burst {
  readonly start: number;
  readonly end: number;
  readonly frame: Tone;
  readonly slices: readonly { readonly unitary: Matrix; readonly length: number }[];
}

export const nanoseconds = (seconds: number): number => round(seconds * 1e9);

export class Drive {
  private readonly solved = new Map<string, Burst['slices']>();

  constructor(
    private readonly chip: Chip,
    private readonly qubit: Transmon,
    private readonly envelopes: readonly WireEnvelope[],
  ) {}

  /** Crosstalk leaves out conditional pulses, so that one qubit's shots never depend on another's. */
  tonesOf(pulse: Pulse): Tone[] {
    if (pulse.line !== 'drive') return [];
    const { qubits, crosstalk, image, loLeakage } = this.chip;
    const distance = abs(qubits.findIndex(({ name }) => name === pulse.qubit) - qubits.indexOf(this.qubit));
    if (distance > 0 && (distance > 1 || !crosstalk || pulse.condition)) return [];
    const { frequency, phase, envelope, condition } = pulse;
    const amplitude = pulse.amplitude * (distance ? crosstalk : 1);
    const [start, length] = [nanoseconds(pulse.start), nanoseconds(pulse.duration)];
    const tone = { start, length, frequency, phase, amplitude, envelope, handedness: 1, condition };
    const tones = [tone];
    if (distance > 0) return tones;
    const lo = frequency - INTERMEDIATE_FREQUENCY;
    if (image) {
      tones.push({
        ...tone,
        frequency: 2 * lo - frequency,
        phase: -phase,
        amplitude: amplitude * image,
        handedness: -1,
      });
    }
    if (loLeakage) tones.push({ ...tone, frequency: lo, phase: 0, amplitude: loLeakage, envelope: -1 });
    return tones;
  }

  /** `tones` are in order of their start, and the qubit is `offset` Hz above its frequency. */
  bursts(tones: readonly Tone[], offset: number): Burst[] {
    const bursts: Burst[] = [];
    for (let first = 0, next = 0; first < tones.length; first = next) {
      const { start } = tones[first];
      let [end, frame] = [start + 1, tones[first]];
      for (; next < tones.length && tones[next].start < end; next++) {
        end = max(end, tones[next].start + tones[next].length);
        if (abs(tones[next].amplitude) > abs(frame.amplitude)) frame = tones[next];
      }
      const inFrame = tones.slice(first, next).map((tone) => {
        const frequency = tone.frequency - frame.frequency;
        const turns = (tone.phase - frame.phase) / (2 * PI) + frequency * start * 1e-9;
        const phase = (2 * PI * round(1e6 * (turns - floor(turns)))) / 1e6;
        return { ...tone, start: tone.start - start, frequency, phase, condition: undefined };
      });
      const detuning = this.qubit.frequency + offset - frame.frequency;
      const key = `${detuning} ${inFrame.map(Object.values)}`;
      const slices = this.solved.get(key) ?? this.solve(inFrame, detuning, end - start);
      this.solved.set(key, slices);
      bursts.push({ start, end, frame, slices });
    }
    return bursts;
  }

  private solve(tones: readonly Tone[], detuning: number, length: number): Burst['slices'] {
    const beat = tones.reduce((most, { frequency }) => max(most, abs(frequency)), 0);
    const steps = max(1, min(MOST_STEPS_A_NANOSECOND, ceil(beat / BEAT_A_STEP)));
    const isConstant = tones.length === 1 && !this.envelopes[tones[0].envelope]?.i;
    const halfRabi = PI / (2 * this.qubit.piAmplitude * DEFAULT_PULSE_AREA);
    const [e1, e2] = [2 * PI * detuning, 2 * PI * (2 * detuning + this.qubit.anharmonicity)];
    const slices = [];
    for (let from = 0; from < length; from += SLICE_NANOSECONDS) {
      const to = min(length, from + SLICE_NANOSECONDS);
      const count = isConstant ? 1 : steps * (to - from);
      const stride = (to - from) / count;
      const dt = stride * 1e-9;
      const unitary = diagonal(1, 1, 1);
      for (let index = 0; index < count; index++) {
        const time = from + (index + 0.5) * stride;
        let re = 0;
        let im = 0;
        for (const tone of tones) {
          const sample = floor(time) - tone.start;
          if (sample < 0 || sample >= tone.length) continue;
          const envelope = tone.envelope < 0 ? undefined : this.envelopes[tone.envelope];
          const i = tone.amplitude * (envelope?.i?.[sample] ?? 1);
          const q = tone.amplitude * tone.handedness * (envelope?.q?.[sample] ?? 0);
          const angle = tone.phase + 2 * PI * tone.frequency * time * 1e-9;
          re += angle ? i * cos(angle) - q * sin(angle) : i;
          im += angle ? i * sin(angle) + q * cos(angle) : q;
        }
        advance(unitary, e1 * dt, e2 * dt, halfRabi * re * dt, halfRabi * im * dt);
      }
      slices.push({ unitary, length: to - from });
    }
    return slices;
  }
}
