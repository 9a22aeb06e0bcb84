// Pulses become stored samples. What a sweep changes is left to the gains and the NCO, so that it can be looped over.
import { envelopeAt } from '../../../compiler/points.js';
import { at, collapse, type Swept, times, valuesOf } from '../../../compiler/swept.js';
import type { Envelope } from '../../../operations/operation.js';
import { sampleEnvelope, type Waveform } from '../../../operations/waveform.js';
import type { SoftwareFilter } from '../hardware/hardware.js';
import { checkFits, type Memory } from './limits.js';
import { has, type Leaf, type LeafOf, mapLeaves, mapTracks, type RoutedProgram, type Track } from './routed-program.js';
import { type Wave, WaveBank, withoutSilence } from './wave-bank.js';

const { abs, cos, sin, max, min } = Math;

/** A field with no more values than this gets a waveform for each, and its pulses take one instruction. */
const FEW_VALUES = 8;

type Pulse = LeafOf<'pulse'>;

function isEvenlySpaced(values: readonly number[], shape: readonly number[]): boolean {
  let stride = 1;
  for (const length of shape.toReversed()) {
    const step = length > 1 ? values[stride] - values[0] : 0;
    if (length > 2 && step !== 0 && abs(values[2 * stride] - values[stride] - step) < 1e-9 * abs(step)) {
      if (abs(values[(length - 1) * stride] - values[0] - (length - 1) * step) < 1e-6 * abs(step)) return true;
    }
    stride *= length;
  }
  return false;
}

export function isWidelySwept(swept: Swept, shape: readonly number[]): boolean {
  return typeof swept !== 'number' && (isEvenlySpaced(swept, shape) || new Set(swept).size > FEW_VALUES);
}

/** The NCO's phase would also turn an offset, and the demodulation of an acquisition. */
export function canSetPhase(track: Track): boolean {
  return track.isModulated === true && !has(track, 'acquire', 'offset');
}

/** An unmodulated real output has no use for Q. */
export function dropsQuadrature({ route, isModulated }: Track): boolean {
  return route.output?.mode === 'real' && !isModulated;
}

function turned({ i, q }: Waveform, amplitude: number, phase: number): Waveform {
  const [x, y] = [amplitude * cos(phase), amplitude * sin(phase)];
  const result = { i: new Float64Array(i.length), q: new Float64Array(i.length) };
  for (let t = 0; t < i.length; t++) {
    result.i[t] = i[t] * x - q[t] * y;
    result.q[t] = q[t] * x + i[t] * y;
  }
  return result;
}

function filtered(input: Float64Array, { b, a, clip }: SoftwareFilter): Float64Array {
  const output = new Float64Array(input.length);
  for (let t = 0; t < input.length; t++) {
    let total = 0;
    for (let lag = 0; lag < b.length && lag <= t; lag++) total += b[lag] * input[t - lag];
    for (let lag = 1; lag < a.length && lag <= t; lag++) total -= a[lag] * output[t - lag];
    output[t] = total / a[0];
  }
  return clip ? output.map((sample) => min(max(sample, clip[0]), clip[1])) : output;
}

class Sampler {
  readonly bank = new WaveBank();
  private readonly waves = new Map<string, Wave>();
  private readonly sampleLists = new Map<object, number>();
  /** The events of one gate share their envelope, which spares a long sequence the keys of `waves`. */
  private readonly recent = new Map<object, { pulse: Pulse; play: LeafOf<'play'> }>();
  private readonly setsPhase: boolean;

  /** When `isThrifty`, no amplitude or phase is put in the samples if it can be helped. */
  constructor(
    private readonly track: Track,
    private readonly memory: Memory,
    private readonly isThrifty: boolean,
  ) {
    this.setsPhase = canSetPhase(track);
  }

  play(pulse: Pulse, shape: readonly number[]): Leaf {
    const known = this.recent.get(pulse.envelope);
    const { amplitude, phase, duration, start, lane } = pulse;
    const isSame = known?.pulse.amplitude === amplitude && known.pulse.phase === phase;
    if (isSame && known.pulse.duration === duration) {
      const { waves, i, q, phase } = known.play;
      return { kind: 'play', start, lane, duration, waves, i, q, phase };
    }
    const play = this.convert(pulse, shape);
    this.recent.set(pulse.envelope, { pulse, play });
    return play;
  }

  private convert(pulse: Pulse, shape: readonly number[]): LeafOf<'play'> {
    const { envelope, duration, start, lane } = pulse;
    const isLinear = !this.track.route.options.softwareFilter;
    const isLive = (swept: Swept): boolean => isLinear && (this.isThrifty || isWidelySwept(swept, shape));
    const drag = envelope.shape === 'gaussian' ? (envelope.drag ?? 0) : 0;
    const isDragLive = typeof drag !== 'number' && isLive(drag) && (this.setsPhase || pulse.phase === 0);
    const [livePhase, phase] =
      this.setsPhase && (isDragLive || isLive(pulse.phase)) ? [pulse.phase, 0] : [0, pulse.phase];
    const [gain, amplitude] = isLive(pulse.amplitude) ? [pulse.amplitude, 1] : [1, pulse.amplitude];
    const stored: Envelope<Swept> = isDragLive ? { shape: 'gaussian', drag: 1 } : envelope;

    const fields = [duration, amplitude, phase, isDragLive ? 0 : drag, 'rise' in envelope ? envelope.rise : 0];
    const longest = fields.map(valuesOf).reduce((a, b) => (b.length > a.length ? b : a));
    const waves = longest.map((_, point) =>
      this.wave(envelopeAt(stored, point), at(duration, point), at(amplitude, point), at(phase, point)),
    );
    const i = times(gain, collapse(waves.map((wave) => wave.scale)));
    const share = times(isDragLive ? drag : 1, collapse(waves.map((wave) => (wave.isReal ? 0 : 1))));
    return { kind: 'play', start, lane, duration, waves, i, q: share === 1 ? i : times(i, share), phase: livePhase };
  }

  private keyOf(envelope: Envelope<number>): string {
    if (envelope.shape !== 'samples') return Object.values(envelope).join();
    if (!this.sampleLists.has(envelope)) this.sampleLists.set(envelope, this.sampleLists.size);
    return `#${this.sampleLists.get(envelope)}`;
  }

  private wave(envelope: Envelope<number>, duration: number, amplitude: number, phase: number): Wave {
    const key = `${this.keyOf(envelope)} ${duration} ${amplitude} ${phase}`;
    const known = this.waves.get(key);
    if (known) return known;
    checkFits(this.track.name, 'waveform samples', duration, this.memory.waveformSamples);
    const { i, q } = turned(sampleEnvelope(duration ? envelope : { shape: 'square' }, duration), amplitude, phase);
    if (dropsQuadrature(this.track)) q.fill(0);
    const filter = this.track.route.options.softwareFilter;
    const whole = filter ? this.bank.wave(filtered(i, filter), filtered(q, filter)) : this.bank.wave(i, q);
    const wave = this.isThrifty ? withoutSilence(whole) : whole;
    this.waves.set(key, wave);
    return wave;
  }
}

function samplePulses(track: Track, routed: RoutedProgram, memory: Memory, isThrifty = false): Track {
  const sampler = new Sampler(track, memory, isThrifty);
  const isOverBudget = (): boolean =>
    !isThrifty && (sampler.bank.size > memory.waveformSamples / 2 || sampler.bank.count > memory.waveforms / 2);
  const parts = track.parts.map((part, index) => {
    const { shape } = routed.program.segments[index];
    const convert = (leaf: Leaf): Leaf => (leaf.kind === 'pulse' && !isOverBudget() ? sampler.play(leaf, shape) : leaf);
    return { ...part, events: mapLeaves(part.events, convert) };
  });
  return isOverBudget() ? samplePulses(track, routed, memory, true) : { ...track, parts };
}

/** Samples and filters the pulses of the tracks that have a distortion correction. */
export function correctDistortion(routed: RoutedProgram, memory: Memory): RoutedProgram {
  return mapTracks(routed, (track) =>
    track.route.options.softwareFilter ? samplePulses(track, routed, memory) : track,
  );
}

export function storeWaveforms(routed: RoutedProgram, memory: Memory): RoutedProgram {
  return mapTracks(routed, (track) => (has(track, 'pulse') ? samplePulses(track, routed, memory) : track));
}
