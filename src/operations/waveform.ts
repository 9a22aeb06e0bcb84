import type { Envelope } from './operation.js';

const { exp, sin, min, PI } = Math;

export interface Waveform {
  readonly i: Float64Array;
  readonly q: Float64Array;
}

/** The envelope at unit amplitude, a sample a nanosecond. `duration` and a flat top's `rise` are in nanoseconds. */
export function sampleEnvelope(envelope: Envelope<number>, duration: number): Waveform {
  const i = new Float64Array(duration);
  const q = new Float64Array(duration);
  switch (envelope.shape) {
    case 'square':
      i.fill(1);
      break;
    case 'ramp':
      for (let t = 0; t < duration; t++) i[t] = t / duration;
      break;
    case 'flat-top':
      for (let t = 0; t < duration; t++) {
        const fromEdge = min(t, duration - 1 - t) + 0.5;
        i[t] = fromEdge < envelope.rise ? sin((PI * fromEdge) / (2 * envelope.rise)) ** 2 : 1;
      }
      break;
    case 'samples':
      i.set(envelope.i);
      q.set(envelope.q ?? []);
      break;
    case 'gaussian': {
      // Sampled as Quantify does, so that amplitudes and DRAG coefficients carry over from its device files.
      const sigmas = (t: number): number => (t - duration / 2) / (duration / 8);
      const bell = (t: number): number => exp(-0.5 * sigmas(t) ** 2);
      const slope = (t: number): number => -(envelope.drag ?? 0) * sigmas(t) * bell(t);
      const bellFloor = (bell(0) + bell(duration - 1)) / 2;
      const slopeFloor = (slope(0) + slope(duration - 1)) / 2;
      for (let t = 0; t < duration; t++) {
        i[t] = bell(t) - bellFloor;
        q[t] = slope(t) - slopeFloor;
      }
    }
  }
  return { i, q };
}
