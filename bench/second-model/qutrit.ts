// The algebra of three levels. A matrix is 18 numbers: row by row, each real part before its imaginary part.
const { acos, cos, sin, sqrt, exp, abs, min, max, PI, SQRT2 } = Math;

export type Matrix = Float64Array;

export function diagonal(first: number, second: number, third: number): Matrix {
  const matrix = new Float64Array(18);
  [matrix[0], matrix[8], matrix[16]] = [first, second, third];
  return matrix;
}

function multiply(left: Matrix, right: Matrix, product: Matrix): void {
  for (let row = 0; row < 18; row += 6) {
    for (let column = 0; column < 6; column += 2) {
      let re = 0;
      let im = 0;
      for (let inner = 0; inner < 3; inner++) {
        const l = row + 2 * inner;
        const r = 6 * inner + column;
        re += left[l] * right[r] - left[l + 1] * right[r + 1];
        im += left[l] * right[r + 1] + left[l + 1] * right[r];
      }
      product[row + column] = re;
      product[row + column + 1] = im;
    }
  }
}

const [step, scratch] = [diagonal(0, 0, 0), diagonal(0, 0, 0)];

/** Sets an element of `step` to z · w, and the one across the diagonal to z · conj(w). */
function setPair(upper: number, lower: number, zRe: number, zIm: number, wRe: number, wIm: number): void {
  step[upper] = zRe * wRe - zIm * wIm;
  step[upper + 1] = zRe * wIm + zIm * wRe;
  step[lower] = zRe * wRe + zIm * wIm;
  step[lower + 1] = zIm * wRe - zRe * wIm;
}

const sinc = (x: number): number => (abs(x) < 1e-8 ? 1 : sin(x) / x);

/**
 * Multiplies `unitary` from the left by exp(−iH), for H = diag(0, e1, e2) + g·a + conj(g)·a†. The exponential is the
 * quadratic in H that is right at H's three eigenvalues, so it is exact at any detuning and any drive.
 */
export function advance(unitary: Matrix, e1: number, e2: number, gRe: number, gIm: number): void {
  const g2 = gRe * gRe + gIm * gIm;
  const mean = (e1 + e2) / 3;
  const d1 = e1 - mean;
  const d2 = e2 - mean;
  const radius = sqrt((mean * mean + d1 * d1 + d2 * d2) / 6 + g2);
  const determinant = mean * (2 * g2 - d1 * d2) - d2 * g2;
  const angle = acos(max(-1, min(1, determinant / (2 * radius * radius * radius)))) / 3;
  const high = mean + 2 * radius * cos(angle);
  const low = mean + 2 * radius * cos(angle + (2 * PI) / 3);
  const middle = 3 * mean - high - low;

  // Newton's divided differences of exp(−ix), in a form that survives equal eigenvalues.
  const upper = sinc((high - middle) / 2);
  const lower = sinc((middle - low) / 2);
  const firstRe = -upper * sin((high + middle) / 2);
  const firstIm = -upper * cos((high + middle) / 2);
  const c2Re = (firstRe + lower * sin((middle + low) / 2)) / (high - low);
  const c2Im = (firstIm + lower * cos((middle + low) / 2)) / (high - low);
  const c1Re = firstRe - c2Re * (high + middle);
  const c1Im = firstIm - c2Im * (high + middle);
  const c0Re = cos(high) - high * (firstRe - c2Re * middle);
  const c0Im = -sin(high) - high * (firstIm - c2Im * middle);

  step[0] = c0Re + c2Re * g2;
  step[1] = c0Im + c2Im * g2;
  step[8] = c0Re + c1Re * e1 + c2Re * (3 * g2 + e1 * e1);
  step[9] = c0Im + c1Im * e1 + c2Im * (3 * g2 + e1 * e1);
  step[16] = c0Re + c1Re * e2 + c2Re * (2 * g2 + e2 * e2);
  step[17] = c0Im + c1Im * e2 + c2Im * (2 * g2 + e2 * e2);
  setPair(2, 6, c1Re + c2Re * e1, c1Im + c2Im * e1, gRe, gIm);
  setPair(10, 14, c1Re + c2Re * (e1 + e2), c1Im + c2Im * (e1 + e2), SQRT2 * gRe, SQRT2 * gIm);
  setPair(4, 12, c2Re, c2Im, SQRT2 * (gRe * gRe - gIm * gIm), 2 * SQRT2 * gRe * gIm);
  multiply(step, unitary, scratch);
  for (let index = 0; index < 18; index++) unitary[index] = scratch[index];
}

/** ρ → UρU†, as U(Uρ)†. */
export function transform(state: Matrix, unitary: Matrix): void {
  multiply(unitary, state, scratch);
  for (let row = 0; row < 3; row++) {
    for (let column = 0; column < 3; column++) {
      step[6 * row + 2 * column] = scratch[6 * column + 2 * row];
      step[6 * row + 2 * column + 1] = -scratch[6 * column + 2 * row + 1];
    }
  }
  multiply(unitary, step, state);
}

function scaleCoherence(state: Matrix, upper: number, lower: number, size: number, angle: number): void {
  const re = size * cos(angle);
  const im = size * sin(angle);
  state[lower] = state[upper] * re - state[upper + 1] * im;
  state[upper + 1] = state[upper] * im + state[upper + 1] * re;
  state[upper] = state[lower];
  state[lower + 1] = -state[upper + 1];
}

/**
 * The Lindblad equation with no drive, solved. Level n turns by n · `angle`, and level 2 by `extraAngle` more.
 * `lifetimes` is the time over T1, and `dephasing` is the exponent of pure dephasing between neighbouring levels.
 */
export function idle(
  state: Matrix,
  angle: number,
  extraAngle: number,
  lifetimes: number,
  dephasing: number,
  thermal: number,
): void {
  const root = exp(-lifetimes / 2);
  const left = root * root;
  const kept = exp(-dephasing);
  state[8] = thermal + (state[8] - thermal) * left + state[16] * (2 - thermal) * left * (1 - left);
  state[16] *= left * left;
  state[0] = 1 - state[8] - state[16];
  scaleCoherence(state, 2, 6, root * kept, angle);
  scaleCoherence(state, 10, 14, root * left * kept, angle + extraAngle);
  scaleCoherence(state, 4, 12, left * kept * kept * kept * kept, 2 * angle + extraAngle);
}
