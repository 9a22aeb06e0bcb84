import { InputError } from '../../common/errors.js';
import { sum } from '../../common/numbers.js';
import { refuseAbove } from '../limits.js';

const { ceil, cos, sin, hypot, log2, PI } = Math;

const LONGEST_TRACE = 2 ** 21;
/** Padding with zeros keeps a peak that falls between two frequencies within 1% of its height. */
const PADDING = 4;

export interface Spectrum {
  /** In Hz, rising from minus half the sample rate. */
  readonly frequencies: Float64Array;
  /** A tone A · e^(2πi·f·t) reads A at f. */
  readonly amplitudes: Float64Array;
}

/** The discrete Fourier transform, in place, of a length that is a power of 2. */
function transform(real: Float64Array, imag: Float64Array): void {
  const size = real.length;
  for (let index = 1, mirrored = 0; index < size; index++) {
    let bit = size >> 1;
    for (; mirrored & bit; bit >>= 1) mirrored ^= bit;
    mirrored ^= bit;
    if (index >= mirrored) continue;
    [real[index], real[mirrored]] = [real[mirrored], real[index]];
    [imag[index], imag[mirrored]] = [imag[mirrored], imag[index]];
  }
  for (let half = 1; half < size; half *= 2) {
    for (let k = 0; k < half; k++) {
      const [c, s] = [cos((PI * k) / half), -sin((PI * k) / half)];
      for (let even = k, odd = k + half; odd < size; even += 2 * half, odd += 2 * half) {
        const turnedReal = real[odd] * c - imag[odd] * s;
        const turnedImag = real[odd] * s + imag[odd] * c;
        real[odd] = real[even] - turnedReal;
        imag[odd] = imag[even] - turnedImag;
        real[even] += turnedReal;
        imag[even] += turnedImag;
      }
    }
  }
}

/** The spectrum of I + iQ under a Hann window. The trace may be a measured channel or a modulated waveform. */
export function spectrumOf(
  { i, q }: { readonly i: ArrayLike<number>; readonly q: ArrayLike<number> },
  sampleRate = 1e9,
): Spectrum {
  if (i.length < 2 || i.length !== q.length) {
    throw new InputError(`a spectrum needs I and Q of one length, from 2; they have ${i.length} and ${q.length}`);
  }
  if (!Number.isFinite(sum(i) + sum(q))) throw new InputError('the trace has a sample that is not finite');
  if (!(sampleRate > 0)) throw new InputError(`a sample rate must be above 0, not ${sampleRate}`);
  refuseAbove(LONGEST_TRACE, i.length, 'too many samples for a spectrum');
  const size = PADDING * 2 ** ceil(log2(i.length));
  const [real, imag] = [new Float64Array(size), new Float64Array(size)];
  for (let t = 0; t < i.length; t++) {
    const weight = (2 * sin((PI * (t + 0.5)) / i.length) ** 2) / i.length;
    real[t] = weight * i[t];
    imag[t] = weight * q[t];
  }
  transform(real, imag);
  return {
    frequencies: real.map((_, bin) => (bin / size - 0.5) * sampleRate),
    amplitudes: real.map((_, bin) => hypot(real[(bin + size / 2) % size], imag[(bin + size / 2) % size])),
  };
}
