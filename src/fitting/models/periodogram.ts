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
export const MOST_POINTS = 1024;
const MOST_FREQUENCIES = 4096;
/** Two quadratures take few points, over steps that span decades, so their search can be longer and has to be. */
const MOST_SIGNED_FREQUENCIES = 2 ** 17;
/** After this many decay times, a point no longer shapes the spectrum. */
const LONGEST_MEMORY = 4;

/** The angle by which a point trails the oscillation. */
export type Lag = (index: number) => number;
export const noLag: Lag = () => 0;
/** The points of a signal in two quadratures are its real and imaginary parts in turn. */
export const quadratureLag: Lag = (index) => ((index % 2) * PI) / 2;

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

/** Trial frequencies, the first of them one step above `from`. */
interface Grid {
  readonly from: number;
  readonly step: number;
  readonly count: number;
}

function gridOf(x: readonly number[], { dampings = [0], isEven, reach }: ToneSearch): Grid {
  const span = x[x.length - 1] - x[0];
  if (reach !== undefined) {
    const seenFor = span * min(1, LONGEST_MEMORY / min(...dampings));
    const count = min(MOST_SIGNED_FREQUENCIES, ceil(2 * reach * 8 * seenFor) + 2);
    return { from: -reach, step: (2 * reach) / (count + 1), count };
  }
  const step = isEven ? 1 / (10 * max(abs(x[0]), abs(x[x.length - 1]))) : 1 / (4 * span);
  return { from: 0, step, count: max(1, min(MOST_FREQUENCIES, ceil(nyquistFrequency(x) / step - 1.01))) };
}

/** Each call gives the sums of a signal with a damped wave, at the grid's next frequency. */
export function overlaps(
  { x, y }: Signal,
  envelope: readonly number[],
  { from, step }: Omit<Grid, 'count'>,
  lagOf: Lag,
): () => Sums {
  const waveOf = (size: (index: number) => number, angle: (at: number, index: number) => number): Wave => ({
    real: new Float64Array(x.map((at, k) => size(k) * cos(angle(at, k)))),
    imag: new Float64Array(x.map((at, k) => size(k) * sin(angle(at, k)))),
  });
  const turn = waveOf(
    () => 1,
    (at) => 2 * PI * step * at,
  );
  const wave = waveOf(
    (k) => envelope[k],
    (at, k) => 2 * PI * from * at - lagOf(k),
  );
  const signal = new Float64Array(y);
  return () => advance(wave, turn, signal);
}

function spectrum({ x, y }: Signal, { from, step, count }: Grid, rate: number, { isEven, reach }: ToneSearch): Tone[] {
  // Two quadratures have no offset, which is as if infinitely many more points had shown it to be zero.
  const [n, level] = reach === undefined ? [x.length, mean(y)] : [Infinity, 0];
  const envelope = x.map((at) => exp(-rate * (at - x[0])));
  const centred = { x, y: y.map((value) => value - level) };
  const next = overlaps(centred, envelope, { from, step }, reach === undefined ? noLag : quadratureLag);
  const energy = dot(envelope, envelope);
  const ridge = 1e-9 * energy;
  const tones: Tone[] = [];
  for (let index = 1; index <= count; index++) {
    const { c, s, cc, cs, cy, sy } = next();
    const a = cc - (c * c) / n + ridge;
    const b = cs - (c * s) / n;
    const d = energy - cc - (s * s) / n + ridge;
    const cosine = isEven ? cy / a : (d * cy - b * sy) / (a * d - b * b);
    const sine = isEven ? 0 : (a * sy - b * cy) / (a * d - b * b);
    const offset = level - (cosine * c + sine * s) / n;
    tones.push({ frequency: from + step * index, rate, cosine, sine, offset, power: cosine * cy + sine * sy });
  }
  return tones;
}

export interface ToneSearch {
  /** Trial decay rates, in units of one over the span. */
  readonly dampings?: readonly number[];
  /** Whether the oscillation turns at x = 0. */
  readonly isEven?: boolean;
  /** Given for a signal in two quadratures: the largest frequency to try, of either sign. */
  readonly reach?: number;
}

/** The strongest oscillation of a sorted signal, then up to two others that come near it. */
export function strongestTones(signal: Signal, search: ToneSearch = {}): Tone[] {
  const size = search.reach === undefined ? ceil(signal.x.length / MOST_POINTS) : 1;
  const [x, y] = [groupMeans(signal.x, size), groupMeans(signal.y, size)];
  const grid = gridOf(x, search);
  const tones = (search.dampings ?? [0])
    .map((damping) => spectrum({ x, y }, grid, damping / (x[x.length - 1] - x[0]), search))
    .reduce((best, next) => best.map((tone, k) => (next[k].power > tone.power ? next[k] : tone)));
  const peaks = tones
    .filter(({ power }, k) => !(tones[k - 1]?.power > power || tones[k + 1]?.power > power))
    .sort((a, b) => b.power - a.power);
  return peaks.slice(0, 3).filter(({ power }) => !(power < 0.6 * peaks[0].power));
}
