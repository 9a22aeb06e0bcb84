// A search for an oscillation that needs no even spacing: at each trial frequency the model is linear.
import { mean, range } from '../../common/numbers.js';
import type { Signal } from '../preprocess.js';
import { dot, groupMeans, median, quantile, steps } from '../statistics.js';

const { PI, abs, ceil, cos, exp, max, min, sin } = Math;

/** offset + exp(−rate·(x − first x))·(cosine·cos 2πfx + sine·sin 2πfx) */
export interface Tone {
  readonly frequency: number;
  readonly rate: number;
  readonly cosine: number;
  readonly sine: number;
  readonly offset: number;
  /** The sum of squares that it explains. */
  readonly power: number;
}

/** A longer trace is averaged down to this for the search alone. */
const MOST_POINTS = 1024;
const MOST_FREQUENCIES = 4096;

/** Above this, an even sweep has exact aliases. An uneven one is judged by its denser part. */
export function nyquistFrequency(x: readonly number[]): number {
  const gaps = steps(x);
  const typical = median(gaps);
  const dense = quantile(gaps, 0.2);
  return 0.5 / (dense > 0.9 * typical ? typical : dense);
}

function spectrum({ x, y }: Signal, step: number, count: number, rate: number, isEven: boolean): Tone[] {
  const level = mean(y);
  const centred = y.map((value) => value - level);
  const [turnCos, turnSin] = [x.map((at) => cos(2 * PI * step * at)), x.map((at) => sin(2 * PI * step * at))];
  const real = x.map((at) => exp(-rate * (at - x[0])));
  const imag = x.map(() => 0);
  const energy = dot(real, real);
  const n = x.length;
  return range(count).map((index) => {
    let [c, s, cc, cs, cy, sy] = [0, 0, 0, 0, 0, 0];
    for (let k = 0; k < n; k++) {
      const re = real[k] * turnCos[k] - imag[k] * turnSin[k];
      const im = real[k] * turnSin[k] + imag[k] * turnCos[k];
      real[k] = re;
      imag[k] = im;
      c += re;
      s += im;
      cc += re * re;
      cs += re * im;
      cy += re * centred[k];
      sy += im * centred[k];
    }
    const ridge = 1e-9 * energy;
    const [a, b, d] = [cc - (c * c) / n + ridge, cs - (c * s) / n, energy - cc - (s * s) / n + ridge];
    const cosine = isEven ? cy / a : (d * cy - b * sy) / (a * d - b * b);
    const sine = isEven ? 0 : (a * sy - b * cy) / (a * d - b * b);
    const offset = level - (cosine * c + sine * s) / n;
    return { frequency: step * (index + 1), rate, cosine, sine, offset, power: cosine * cy + sine * sy };
  });
}

export interface ToneSearch {
  /** Trial decay rates, in units of one over the span. */
  readonly dampings?: readonly number[];
  /** Whether the oscillation turns at x = 0. */
  readonly isEven?: boolean;
}

/** The strongest oscillation of a sorted signal, then up to two others that come near it. */
export function strongestTones(signal: Signal, { dampings = [0], isEven = false }: ToneSearch = {}): Tone[] {
  const size = ceil(signal.x.length / MOST_POINTS);
  const [x, y] = [groupMeans(signal.x, size), groupMeans(signal.y, size)];
  const span = x[x.length - 1] - x[0];
  const step = isEven ? 1 / (10 * max(abs(x[0]), abs(x[x.length - 1]))) : 1 / (4 * span);
  const count = max(1, min(MOST_FREQUENCIES, ceil(nyquistFrequency(x) / step - 1.01)));
  const tones = dampings
    .map((damping) => spectrum({ x, y }, step, count, damping / span, isEven))
    .reduce((best, next) => best.map((tone, k) => (next[k].power > tone.power ? next[k] : tone)));
  const peaks = tones
    .filter(({ power }, k) => !(tones[k - 1]?.power > power || tones[k + 1]?.power > power))
    .sort((a, b) => b.power - a.power);
  return peaks.slice(0, 3).filter(({ power }) => !(power < 0.6 * peaks[0].power));
}
