import type { GuessingModel } from './model.js';
import { strongestTones } from './periodogram.js';

const { PI, abs, cos, exp, sin } = Math;

export type SinusoidParameter = 'cosine' | 'sine' | 'frequency' | 'rate' | 'offset' | 'slope' | 'bend' | 'relaxation';

/**
 * offset + slope·x + envelope·(relaxation + cosine·cos 2πfx + sine·sin 2πfx), with the envelope of `exponential`.
 * `relaxation` lets the centre line settle as the fringes fade.
 */
export const decayingSinusoid: GuessingModel<SinusoidParameter> = {
  parameters: ['cosine', 'sine', 'frequency', 'rate', 'offset', 'slope', 'bend', 'relaxation'],
  extras: ['slope', 'bend', 'relaxation'],
  curve:
    ({ cosine, sine, frequency, rate, offset, slope, bend, relaxation }) =>
    (x) => {
      const angle = 2 * PI * frequency * x;
      const envelope = exp(-rate * x * (1 - bend + bend * rate * x));
      return offset + slope * x + envelope * (relaxation + cosine * cos(angle) + sine * sin(angle));
    },
  gradient:
    ({ cosine, sine, frequency, rate, bend, relaxation }) =>
    (x) => {
      const u = rate * x;
      const envelope = exp(-u * (1 - bend + bend * u));
      const c = envelope * cos(2 * PI * frequency * x);
      const s = envelope * sin(2 * PI * frequency * x);
      const swing = envelope * relaxation + cosine * c + sine * s;
      const byRate = -swing * x * (1 - bend + 2 * bend * u);
      return [c, s, 2 * PI * x * (sine * c - cosine * s), byRate, 1, x, swing * u * (1 - u), envelope];
    },
  starts: (signal) =>
    strongestTones(signal, { dampings: [0.5, 3, 12] }).map(({ cosine, sine, frequency, rate, offset }) => {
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
