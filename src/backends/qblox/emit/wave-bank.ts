// Sample lists, each kept once.

/** One entry of a sequencer's waveform or weight memory. */
export interface Samples {
  readonly data: readonly number[];
  readonly least: number;
  readonly most: number;
}

export interface Wave {
  readonly i: Samples;
  readonly q: Samples;
  /** The largest magnitude of I + iQ. */
  readonly peak: number;
  /** What the samples were divided by to bring them within ±1. */
  readonly scale: number;
  /** Q is silent, and stands on I's samples with a gain of 0. */
  readonly isReal?: boolean;
}

const { abs, max, min, round, sqrt } = Math;

/** Far finer than the DAC, and coarse enough that pulses a quarter turn apart share their samples. */
const PRECISION = 1e9;

const SILENCE: Samples = { data: [0, 0, 0, 0], least: 0, most: 0 };

/** Spares the memory of the silent path, at the price of setting the gains. */
export function withoutSilence(wave: Wave): Wave {
  return wave.q === SILENCE ? { ...wave, q: wave.i, isReal: true } : wave;
}

export class WaveBank {
  /** The lists kept so far, and their samples. */
  count = 0;
  size = 0;
  private readonly byDigest = new Map<number, Samples[]>();

  keep(values: ArrayLike<number>, scale = 1): Samples {
    const data: number[] = [];
    let [least, most, digest] = [0, 0, values.length];
    for (let t = 0; t < values.length; t++) {
      const sample = round((values[t] / scale) * PRECISION) / PRECISION + 0;
      data.push(sample);
      least = min(least, sample);
      most = max(most, sample);
      digest += sample * (t + 1);
    }
    const alike = this.byDigest.get(digest) ?? [];
    const known = alike.find((other) => other.data.length === data.length && other.data.every((x, t) => x === data[t]));
    if (known) return known;
    const samples = { data, least, most };
    this.byDigest.set(digest, [...alike, samples]);
    this.count++;
    this.size += data.length;
    return samples;
  }

  wave(i: Float64Array, q: Float64Array): Wave {
    let [peakI, peakQ, power] = [0, 0, 0];
    for (let t = 0; t < i.length; t++) {
      peakI = max(peakI, abs(i[t]));
      peakQ = max(peakQ, abs(q[t]));
      power = max(power, i[t] * i[t] + q[t] * q[t]);
    }
    const scale = max(1, peakI, peakQ);
    const path = (values: Float64Array, peak: number): Samples =>
      peak * PRECISION < 0.5 ? SILENCE : this.keep(values, scale);
    return { i: path(i, peakI), q: path(q, peakQ), peak: sqrt(power) / scale, scale };
  }
}
