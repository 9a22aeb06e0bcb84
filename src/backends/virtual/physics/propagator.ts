// Solves the master equation of a driven transmon, in the frame of the drive and the rotating-wave approximation:
// H = −Δ·n + α·|2⟩⟨2| + (ε·b + ε*·b†) / 2.
import type { Waveform } from '../../../operations/waveform.js';
import type { Transmon } from '../truth.js';
import { identity, type Rates, ratesOf, relax, SIZE, transform, turnFrame } from './density.js';
import { Memo3 } from './memo.js';
import { ANGULAR, type Play } from './play.js';

const { abs, acos, ceil, cos, sin, sqrt, hypot, log2, max, min, PI, SQRT2 } = Math;

/** Decoherence is applied between pieces of a shaped pulse: eight or more, and at most this long. */
const PIECE_NS = 8;
const TAYLOR_TERMS = 9;
const TAYLOR_REACH = 0.125;

/** The radians a nanosecond that an amplitude drives, for each unit of it. */
export function driveGain({ driveRate, compression }: Transmon, amplitudeSquared: number): number {
  return (ANGULAR * driveRate) / sqrt(1 + 2 * compression * amplitudeSquared);
}

const sinc = (x: number): number => (abs(x) < 1e-8 ? 1 : sin(x) / x);

// Complex 3 × 3 matrices, row by row, with real and imaginary parts interleaved.
const step = new Float64Array(18);
const unitary = new Float64Array(18);
const pieceImages = new Float64Array(SIZE * SIZE);

/** Sets `step` to exp(−iH) for one nanosecond, by Newton's interpolation through the eigenvalues of H. */
function setStep(energy1: number, energy2: number, x: number, y: number): void {
  const size = sqrt(x * x + y * y);
  const centre = (energy1 + energy2) / 3;
  const d0 = -centre;
  const d1 = energy1 - centre;
  const d2 = energy2 - centre;
  const g = size / 2;
  const h = size / SQRT2;
  const radius = sqrt((d0 * d0 + d1 * d1 + d2 * d2 + 2 * (g * g + h * h)) / 6);
  const determinant = d0 * (d1 * d2 - h * h) - g * g * d2;
  const angle = acos(max(-1, min(1, determinant / (2 * radius * radius * radius)))) / 3;
  const high = 2 * radius * cos(angle);
  const low = 2 * radius * cos(angle + (2 * PI) / 3);
  const middle = -high - low;
  const lowerSlope = sinc((middle - low) / 2);
  const upperSlope = sinc((high - middle) / 2);
  const slopeRe = lowerSlope * sin(high / 2);
  const slopeIm = -lowerSlope * cos(high / 2);
  const curveRe = (upperSlope * sin(low / 2) - slopeRe) / (high - low);
  const curveIm = (-upperSlope * cos(low / 2) - slopeIm) / (high - low);
  const baseRe = cos(low);
  const baseIm = -sin(low);
  const put = (row: number, column: number, linear: number, quadratic: number, c: number, s: number): void => {
    const re = (row === column ? baseRe : 0) + slopeRe * linear + curveRe * quadratic;
    const im = (row === column ? baseIm : 0) + slopeIm * linear + curveIm * quadratic;
    step[6 * row + 2 * column] = re * c - im * s;
    step[6 * row + 2 * column + 1] = im * c + re * s;
    step[6 * column + 2 * row] = re * c + im * s;
    step[6 * column + 2 * row + 1] = im * c - re * s;
  };
  const c = size === 0 ? 1 : x / size;
  const s = size === 0 ? 0 : y / size;
  put(0, 0, d0 - low, (d0 - low) * (d0 - middle) + g * g, 1, 0);
  put(1, 1, d1 - low, (d1 - low) * (d1 - middle) + g * g + h * h, 1, 0);
  put(2, 2, d2 - low, (d2 - low) * (d2 - middle) + h * h, 1, 0);
  put(0, 1, g, g * (d0 + d1 + high), c, s);
  put(1, 2, h, h * (d1 + d2 + high), c, s);
  put(0, 2, 0, g * h, c * c - s * s, 2 * c * s);
}

function multiplyByStep(): void {
  for (let column = 0; column < 6; column += 2) {
    const a = unitary[column];
    const b = unitary[column + 1];
    const c = unitary[column + 6];
    const d = unitary[column + 7];
    const e = unitary[column + 12];
    const f = unitary[column + 13];
    for (let row = 0; row < 18; row += 6) {
      unitary[row + column] =
        step[row] * a -
        step[row + 1] * b +
        step[row + 2] * c -
        step[row + 3] * d +
        step[row + 4] * e -
        step[row + 5] * f;
      unitary[row + column + 1] =
        step[row] * b +
        step[row + 1] * a +
        step[row + 2] * d +
        step[row + 3] * c +
        step[row + 4] * f +
        step[row + 5] * e;
    }
  }
}

// The row, the column and the place in the nine reals of each independent element of ρ.
const ROWS = [0, 1, 2, 0, 1, 0];
const COLUMNS = [0, 1, 2, 1, 2, 2];
const PLACES = [0, 1, 2, 3, 5, 7];

/** Sets `pieceImages` to ρ → U·ρ·U†. */
function setPieceImages(): void {
  for (let to = 0; to < 6; to++) {
    const [m, n, place] = [6 * ROWS[to], 6 * COLUMNS[to], PLACES[to]];
    for (let from = 0; from < 6; from++) {
      const j = 2 * ROWS[from];
      const k = 2 * COLUMNS[from];
      const at = SIZE * PLACES[from] + place;
      const re = unitary[m + j] * unitary[n + k] + unitary[m + j + 1] * unitary[n + k + 1];
      const im = unitary[m + j + 1] * unitary[n + k] - unitary[m + j] * unitary[n + k + 1];
      const swappedRe = from < 3 ? 0 : unitary[m + k] * unitary[n + j] + unitary[m + k + 1] * unitary[n + j + 1];
      const swappedIm = from < 3 ? 0 : unitary[m + k + 1] * unitary[n + j] - unitary[m + k] * unitary[n + j + 1];
      pieceImages[at] = re + swappedRe;
      if (to >= 3) pieceImages[at + 1] = im + swappedIm;
      if (from >= 3) pieceImages[at + SIZE] = swappedIm - im;
      if (from >= 3 && to >= 3) pieceImages[at + SIZE + 1] = re - swappedRe;
    }
  }
}

function shapedPropagator(qubit: Transmon, { i, q }: Waveform, amplitude: number, detuning: number): Float64Array {
  const rates = ratesOf(qubit);
  const decoherence = { ...rates, anharmonicity: 0 };
  const images = identity();
  let pending = 0;
  const piece = min(PIECE_NS, ceil(i.length / 8));
  for (let first = 0; first < i.length; first += piece) {
    const last = min(first + piece, i.length);
    unitary.fill(0);
    unitary[0] = unitary[8] = unitary[16] = 1;
    for (let t = first; t < last; t++) {
      const gain = amplitude * driveGain(qubit, amplitude * amplitude * (i[t] * i[t] + q[t] * q[t]));
      setStep(-detuning, rates.anharmonicity - 2 * detuning, gain * i[t], gain * q[t]);
      multiplyByStep();
    }
    const half = (last - first) / 2;
    relax(images, decoherence, pending + half, rates.dephasing * (pending + half));
    setPieceImages();
    transform(images, pieceImages);
    pending = half;
  }
  relax(images, decoherence, pending, rates.dephasing * pending);
  return images;
}

/** The right-hand side of the master equation for a real drive; `pump` mixes levels 0 and 1 incoherently. */
function liouvillian(
  { down, up, dephasing, anharmonicity }: Rates,
  drive: number,
  detuning: number,
  pump: number,
): Float64Array {
  const [g, h] = [drive / 2, drive / SQRT2];
  const [w01, w12, w02] = [-detuning, anharmonicity - detuning, anharmonicity - 2 * detuning];
  const [fall, rise] = [down + pump, up + pump];
  const k01 = (fall + rise) / 2 + dephasing;
  const k12 = fall / 2 + down + dephasing;
  const k02 = rise / 2 + down + 4 * dephasing;
  return Float64Array.of(
    ...[-rise, rise, 0, 0, g, 0, 0, 0, 0],
    ...[fall, -fall, 0, 0, -g, 0, h, 0, 0],
    ...[0, 2 * down, -2 * down, 0, 0, 0, -h, 0, 0],
    ...[0, 0, 0, -k01, w01, 0, 0, 0, h],
    ...[-2 * g, 2 * g, 0, -w01, -k01, 0, 0, -h, 0],
    ...[0, 0, 0, 0, 0, -k12, w12, 0, -g],
    ...[0, -2 * h, 2 * h, 0, 0, -w12, -k12, g, 0],
    ...[0, 0, 0, 0, h, 0, -g, -k02, w02],
    ...[0, 0, 0, -h, 0, g, 0, -w02, -k02],
  );
}

function spuriousPump({ spuriousMode: mode, t1, frequency }: Transmon, drive: number, detuning: number): number {
  if (!mode) return 0;
  const saturation = (drive / (ANGULAR * mode.saturation)) ** 2;
  const offset = (2 * (frequency + detuning / ANGULAR - mode.frequency)) / mode.linewidth;
  return ((1e-9 * mode.strength) / t1) * (saturation / (1 + saturation + offset * offset));
}

/** The exponential of the constant Liouvillian, by scaling and squaring. */
function flatPropagator(qubit: Transmon, duration: number, amplitude: number, detuning: number): Float64Array {
  const rates = ratesOf(qubit);
  const drive = amplitude * driveGain(qubit, amplitude * amplitude);
  const generator = liouvillian(rates, drive, detuning, spuriousPump(qubit, drive, detuning));
  const reach = hypot(abs(rates.anharmonicity) + 2 * abs(detuning), 2 * drive) * duration;
  const squarings = max(0, ceil(log2(reach / TAYLOR_REACH)));
  const images = identity();
  for (let term = TAYLOR_TERMS; term > 0; term--) {
    transform(images, generator);
    const factor = duration / 2 ** squarings / term;
    for (let k = 0; k < images.length; k++) images[k] *= factor;
    for (let k = 0; k < images.length; k += SIZE + 1) images[k] += 1;
  }
  for (let round = 0; round < squarings; round++) {
    pieceImages.set(images);
    transform(images, pieceImages);
  }
  return images;
}

/** What a play of no phase does, in the frame of its carrier. */
export function propagatorOf(qubit: Transmon, { shape, duration, amplitude, frequency }: Play): Float64Array {
  const detuning = ANGULAR * (frequency - qubit.frequency);
  return shape
    ? shapedPropagator(qubit, shape, amplitude, detuning)
    : flatPropagator(qubit, duration, amplitude, detuning);
}

/** One qubit's propagators, in its own frame, while it is `offset` Hz above that frame. */
export class Propagators {
  private readonly cache = new Memo3<Float64Array>();

  constructor(
    private readonly qubit: Transmon,
    private readonly offset: number,
  ) {}

  of(play: Play): Float64Array {
    return this.cache.get(play.shape ?? play.duration, play.amplitude, play.frequency, () => {
      const images = propagatorOf({ ...this.qubit, frequency: this.qubit.frequency + this.offset }, play);
      const slip = ANGULAR * (play.frequency - this.qubit.frequency) * play.duration;
      turnFrame(images, cos(slip), sin(slip));
      return images;
    });
  }
}
