import { range } from '../../common/numbers.js';
import type { Signal } from '../../datasets/signal.js';
import { decayStart } from './exponential.js';
import type { GuessingModel } from './model.js';
import { type Lag, noLag, quadratureLag, strongestTones, type ToneSearch } from './periodogram.js';

const { PI, abs, cos, exp, hypot, sin } = Math;

export type SinusoidParameter = 'cosine' | 'sine' | 'frequency' | 'rate' | 'offset' | 'slope' | 'bend' | 'relaxation';

function sinusoid(lagOf: Lag, searchOf: (signal: Signal) => ToneSearch): GuessingModel<SinusoidParameter> {
  return {
    parameters: ['cosine', 'sine', 'frequency', 'rate', 'offset', 'slope', 'bend', 'relaxation'],
    extras: ['slope', 'bend', 'relaxation'],
    curve:
      ({ cosine, sine, frequency, rate, offset, slope, bend, relaxation }) =>
      (x, index) => {
        const angle = 2 * PI * frequency * x - lagOf(index);
        const envelope = exp(-rate * x * (1 - bend + bend * rate * x));
        return offset + slope * x + envelope * (relaxation + cosine * cos(angle) + sine * sin(angle));
      },
    gradient:
      ({ cosine, sine, frequency, rate, bend, relaxation }) =>
      (x, index) => {
        const u = rate * x;
        const angle = 2 * PI * frequency * x - lagOf(index);
        const envelope = exp(-u * (1 - bend + bend * u));
        const c = envelope * cos(angle);
        const s = envelope * sin(angle);
        const swing = envelope * relaxation + cosine * c + sine * s;
        const byRate = -swing * x * (1 - bend + 2 * bend * u);
        return [c, s, 2 * PI * x * (sine * c - cosine * s), byRate, 1, x, swing * u * (1 - u), envelope];
      },
    starts: (signal) =>
      strongestTones(signal, searchOf(signal)).map(({ cosine, sine, frequency, rate, offset }) => {
        const growth = exp(rate * signal.x[0]);
        return {
          cosine: cosine * growth,
          sine: sine * growth,
          frequency,
          rate,
          offset,
          slope: 0,
          bend: 0,
          relaxation: 0,
        };
      }),
  };
}

/**
 * offset + slope·x + envelope·(relaxation + cosine·cos 2πfx + sine·sin 2πfx), with the envelope of `exponential`.
 * `relaxation` lets the centre line settle as the fringes fade.
 */
export const decayingSinusoid = sinusoid(noLag, () => ({ dampings: [0.5, 3, 12] }));

/**
 * The same in two quadratures: every second point trails by a quarter turn. The frequency then has a sign, and is
 * looked for within ±`reach`. The two together show the envelope whatever the frequency, so one damping is tried.
 */
export function decayingPhasor(reach: number): GuessingModel<SinusoidParameter> {
  return sinusoid(quadratureLag, ({ x, y }) => {
    const firsts = range(x.length / 2).map((step) => 2 * step);
    const heights = { x: firsts.map((k) => x[k]), y: firsts.map((k) => hypot(y[k], y[k + 1])) };
    return { reach, dampings: [decayStart(heights, 0).rate * (x[x.length - 1] - x[0])] };
  });
}

export type RabiParameter = 'amplitude' | 'frequency' | 'offset' | 'slope' | 'compression' | 'rate' | 'phase';

/**
 * offset + slope·x + amplitude·exp(−rate·|x|)·cos(2πfx·(1 − compression·x²) + phase).
 * With no drive there is no rotation, so the curve turns at x = 0 unless `phase` is freed.
 */
export const rabiCosine: GuessingModel<RabiParameter> = {
  parameters: ['amplitude', 'frequency', 'offset', 'slope', 'compression', 'rate', 'phase'],
  extras: ['slope', 'compression', 'rate', 'phase'],
  curve:
    ({ amplitude, frequency, offset, slope, compression, rate, phase }) =>
    (x) =>
      offset +
      slope * x +
      amplitude * exp(-rate * abs(x)) * cos(2 * PI * frequency * x * (1 - compression * x * x) + phase),
  gradient:
    ({ amplitude, frequency, compression, rate, phase }) =>
    (x) => {
      const drive = 2 * PI * x * (1 - compression * x * x);
      const envelope = exp(-rate * abs(x));
      const c = envelope * cos(frequency * drive + phase);
      const byAngle = -amplitude * envelope * sin(frequency * drive + phase);
      return [c, byAngle * drive, 1, x, -byAngle * 2 * PI * frequency * x * x * x, -amplitude * c * abs(x), byAngle];
    },
  starts: (signal) =>
    strongestTones(signal, { isEven: true }).map(({ cosine, frequency, offset }) => ({
      amplitude: cosine,
      frequency,
      offset,
      slope: 0,
      compression: 0,
      rate: 0,
      phase: 0,
    })),
};
