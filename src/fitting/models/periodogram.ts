// A search for an oscillation that needs no even spacing: at each trial frequency the model is linear.
import { mean } from '../../common/numbers.js';
import { dot, groupMeans, median, quantile, steps } from '../../common/statistics.js';
import type { Signal } from '../../datasets/signal.js';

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

/** Sums over the points, of a wave's cosine `c`, its sine `s` and the signal `y`. */
type Sums = Record<'c' | 's' | 'cc' | 'cs' | 'cy' | 'sy', number>;

type Wave = Record<'real' | 'imag', Float64Array>;

/** Moves the wave on to the next frequency by a turn of each point, which needs no sine or cosine. */
function advance({ real, imag }: Wave, { real: turnCos, imag: turnSin }: Wave, y: Float64Array): Sums {
  let c = 0;
  let s = 0;
  let cc = 0;
  let cs = 0;
  let cy = 0;
  let sy = 0;
  for (let k = 0; k < y.length; k++) {
    const re = real[k] * turnCos[k] - imag[k] * turnSin[k];
    const im = real[k] * turnSin[k] + imag[k] * turnCos[k];
    real[k] = re;
    imag[k] = im;
    c += re;
    s += im;
    cc += re * re;
    cs += re * im;
    cy += re * y[k];
    sy += im * y[k];
  }
  return { c, s, cc, cs, cy, sy };
}

function spectrum({ x, y }: Signal, step: number, count: number, rate: number, isEven: boolean): Tone[] {
  const n = x.length;
  const level = mean(y);
  const over = (value: (at: number) => number) => new Float64Array(x.map(value));
  const centred = new Float64Array(y.map((value) => value - level));
  const turn = { real: over((at) => cos(2 * PI * step * at)), imag: over((at) => sin(2 * PI * step * at)) };
  const envelope = x.map((at) => exp(-rate * (at - x[0])));
  const wave = { real: new Float64Array(envelope), imag: new Float64Array(n) };
  const energy = dot(envelope, envelope);
  const ridge = 1e-9 * energy;
  const tones: Tone[] = [];
  for (let index = 1; index <= count; index++) {
    const { c, s, cc, cs, cy, sy } = advance(wave, turn, centred);
    const a = cc - (c * c) / n + ridge;
    const b = cs - (c * s) / n;
    const d = energy - cc - (s * s) / n + ridge;
    const cosine = isEven ? cy / a : (d * cy - b * sy) / (a * d - b * b);
    const sine = isEven ? 0 : (a * sy - b * cy) / (a * d - b * b);
    const offset = level - (cosine * c + sine * s) / n;
    tones.push({ frequency: step * index, rate, cosine, sine, offset, power: cosine * cy + sine * sy });
  }
  return tones;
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
