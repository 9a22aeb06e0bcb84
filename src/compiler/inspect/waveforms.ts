import { InputError } from '../../common/errors.js';
import { type Complex, clamp } from '../../common/numbers.js';
import type { Line } from '../../operations/operation.js';
import { sampleEnvelope, type Waveform } from '../../operations/waveform.js';
import { MOST_SAMPLES, refuseAbove } from '../limits.js';
import { durationOf, envelopeAt, type Occurrence, occurrencesAt } from '../points.js';
import type { PlayAction, Program } from '../program.js';
import { at } from '../swept.js';
import { frequencyText } from './describe.js';
import { heldOffset } from './offsets.js';
import { choosePoint, isOnLine, linesOf, type PointChoice } from './point.js';

const { abs, cos, sin, max, min, PI } = Math;

const NYQUIST = 500e6;
const DEFAULT_INTERMEDIATE_FREQUENCY = 100e6;

export interface WaveformChoice extends PointChoice {
  /** Seconds from the start of the point. By default, from the first operation to the end. */
  readonly from?: number;
  readonly to?: number;
  /** By port, in Hz. By default 100 MHz under the clock, or 0 for a clock under 500 MHz. */
  readonly localOscillators?: Readonly<Record<string, number>>;
}

/** A sample a nanosecond of what goes into the mixer: the port carries Re[(i + i·q) · e^(2πi · localOscillator · t)]. */
export interface ModulatedWaveform extends Line, Waveform {
  readonly localOscillator: number;
  /** The time of the first sample, in seconds from the start of the point. */
  readonly start: number;
}

/** A pulse at its amplitude and phase. A square one has a single sample, which stands for all. */
export function pulseSamples(pulse: PlayAction, point: number): Waveform {
  const length = pulse.envelope.shape === 'square' ? 1 : at(pulse.duration, point);
  const { i, q } = sampleEnvelope(envelopeAt(pulse.envelope, point), length);
  const [real, imag] = [cos, sin].map((part) => at(pulse.amplitude, point) * part(at(pulse.phase, point)));
  return { i: i.map((value, t) => value * real - q[t] * imag), q: q.map((value, t) => value * real + i[t] * imag) };
}

/** The samples of one line between two times, in nanoseconds. */
class Renderer {
  readonly i: Float64Array;
  readonly q: Float64Array;
  private time = 0;
  private phase = 0;

  constructor(
    private readonly from: number,
    private readonly to: number,
    private frequency: number,
    private offset: Complex,
    private readonly line: Line & { readonly localOscillator: number },
  ) {
    this.i = new Float64Array(to - from);
    this.q = new Float64Array(to - from);
  }

  render(occurrences: readonly Occurrence[], point: number): Waveform {
    for (const { action, time } of occurrences) {
      if (!('clock' in action) || action.clock !== this.line.clock) continue;
      if ('port' in action && action.port !== this.line.port) continue;
      this.modulateUntil(time);
      if (action.kind === 'pulse') this.add(action, point);
      else if (action.kind === 'offset') this.offset = { real: at(action.i, point), imag: at(action.q, point) };
      else if (action.kind === 'set-frequency') this.frequency = at(action.frequency, point);
      else if (action.kind === 'shift-phase') this.phase += at(action.phase, point);
      else if (action.kind === 'reset-phase') this.phase = 0;
    }
    this.modulateUntil(this.to);
    return { i: this.i, q: this.q };
  }

  private add(pulse: PlayAction, point: number): void {
    const [first, end] = [max(this.time, this.from), min(this.time + at(pulse.duration, point), this.to)];
    if (first >= end) return;
    const { i, q } = pulseSamples(pulse, point);
    for (let t = first; t < end; t++) {
      const sample = min(t - this.time, i.length - 1);
      this.i[t - this.from] += i[sample];
      this.q[t - this.from] += q[sample];
    }
  }

  private modulateUntil(time: number): void {
    const detuning = this.frequency - this.line.localOscillator;
    const step = (2 * PI * detuning) / 1e9;
    for (let t = max(this.time, this.from); t < min(time, this.to); t++) {
      const [i, q] = [this.i[t - this.from] + this.offset.real, this.q[t - this.from] + this.offset.imag];
      if (i === 0 && q === 0) continue;
      if (!(abs(detuning) <= NYQUIST)) {
        throw new InputError(
          `${this.line.port} plays ${frequencyText(this.frequency)}, over 500 MHz from its local oscillator at ${frequencyText(this.line.localOscillator)}`,
        );
      }
      const angle = this.phase + step * (t - this.time);
      this.i[t - this.from] = i * cos(angle) - q * sin(angle);
      this.q[t - this.from] = i * sin(angle) + q * cos(angle);
    }
    this.phase = (this.phase + step * (time - this.time)) % (2 * PI);
    this.time = time;
  }
}

/** Each line that plays at one point. Phases start the point at 0, and conditionals are taken as played. */
export function modulatedWaveforms(program: Program, choice: WaveformChoice = {}): ModulatedWaveform[] {
  const chosen = choosePoint(program, choice);
  const { segment, point } = chosen;
  const occurrences = occurrencesAt(segment.events, point);
  const end = at(segment.duration, point);
  const snap = (seconds: number): number => clamp(Math.round(seconds * 1e9), 0, end);
  const firstLasting = occurrences.find(({ action }) => action.kind === 'offset' || at(durationOf(action), point) > 0);
  const from = choice.from === undefined ? (firstLasting?.time ?? 0) : snap(choice.from);
  const to = choice.to === undefined ? end : snap(choice.to);
  if (!(from <= to)) throw new InputError(`a waveform cannot run from ${from} ns to ${to} ns`);
  refuseAbove(MOST_SAMPLES, to - from, 'too many samples; choose a part with "from" and "to"');

  const oscillators = new Map(Object.entries(choice.localOscillators ?? {}));
  return linesOf(segment)
    .filter((line) => occurrences.some(({ action }) => action.kind !== 'acquire' && isOnLine(action, line)))
    .map((line) => {
      const frequency = at(segment.clocks[line.clock], point);
      const usual = abs(frequency) < NYQUIST ? 0 : frequency - DEFAULT_INTERMEDIATE_FREQUENCY;
      const mixed = { ...line, localOscillator: oscillators.get(line.port) ?? usual };
      const renderer = new Renderer(from, to, frequency, heldOffset(program, chosen, line), mixed);
      return { ...mixed, start: from / 1e9, ...renderer.render(occurrences, point) };
    });
}
