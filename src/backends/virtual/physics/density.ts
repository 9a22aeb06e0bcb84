// A three-level density matrix is nine reals: the populations, then the real and imaginary parts of ρ01, ρ12 and ρ02.
// The functions here act in place on every matrix in an array, or on those between two offsets.
import type { Transmon } from '../truth.js';
import { ANGULAR } from './play.js';

const { cos, sin, exp, max } = Math;

export const SIZE = 9;

/** Where each coherence starts, the levels that it joins, and so how fast it turns with the frame. */
export const COHERENCES = [
  { offset: 3, row: 0, column: 1 },
  { offset: 5, row: 1, column: 2 },
  { offset: 7, row: 0, column: 2 },
] as const;

/** The master equation's rates, for each nanosecond. */
export interface Rates {
  /** From 1 to 0. From 2 to 1 is twice as fast. */
  readonly down: number;
  readonly up: number;
  /** Pure dephasing of ρ01 at a constant rate, which an echo does not refocus. */
  readonly dephasing: number;
  /** In radians. */
  readonly anharmonicity: number;
}

export function ratesOf({ t1, t2Echo, thermalPopulation, anharmonicity, gaussianShare = 0 }: Transmon): Rates {
  return {
    down: (1e-9 * (1 - thermalPopulation)) / t1,
    up: (1e-9 * thermalPopulation) / t1,
    dephasing: 1e-9 * max(0, 1 / t2Echo - 0.5 / t1) * (1 - gaussianShare),
    anharmonicity: ANGULAR * anharmonicity,
  };
}

/** Multiplies the coherence at `offset` by re + i · im. */
function turn(states: Float64Array, offset: number, re: number, im: number): void {
  const x = states[offset];
  states[offset] = re * x - im * states[offset + 1];
  states[offset + 1] = im * x + re * states[offset + 1];
}

/** Multiplies ρ01 and ρ12 by re + i · im, and ρ02 by its square. A pulse's phase is such a turn of the frame. */
export function turnFrame(states: Float64Array, re: number, im: number, from = 0, to = states.length): void {
  for (let at = from; at < to; at += SIZE) {
    turn(states, at + 3, re, im);
    turn(states, at + 5, re, im);
    turn(states, at + 7, re * re - im * im, 2 * re * im);
  }
}

/** Undriven evolution in the qubit's frame. `dephased` is the decay exponent of ρ01 from pure dephasing. */
export function relax(
  states: Float64Array,
  { down, up, anharmonicity }: Rates,
  time: number,
  dephased: number,
  to = states.length,
): void {
  const total = down + up;
  const keep1 = exp(-total * time);
  const keep2 = exp(-2 * down * time);
  const cascade = total === 0 ? 0 : ((2 * down - up) * (keep1 - keep2)) / (down - up);
  const heating = total === 0 ? 0 : (up / total) * (1 - keep1);
  const keep01 = exp((-total * time) / 2 - dephased);
  const keep12 = exp(-1.5 * down * time - dephased);
  const keep02 = exp(-(down + up / 2) * time - 4 * dephased);
  const re = cos(anharmonicity * time);
  const im = sin(anharmonicity * time);
  for (let at = 0; at < to; at += SIZE) {
    const trace = states[at] + states[at + 1] + states[at + 2];
    states[at + 1] = keep1 * states[at + 1] + cascade * states[at + 2] + heating * trace;
    states[at + 2] *= keep2;
    states[at] = trace - states[at + 1] - states[at + 2];
    turn(states, at + 3, keep01, 0);
    turn(states, at + 5, keep12 * re, keep12 * im);
    turn(states, at + 7, keep02 * re, keep02 * im);
  }
}

/** A superoperator holds the image of each of the nine basis vectors in turn. */
export function transform(states: Float64Array, images: Float64Array, from = 0, to = states.length): void {
  for (let at = from; at < to; at += SIZE) {
    const a = states[at];
    const b = states[at + 1];
    const c = states[at + 2];
    const d = states[at + 3];
    const e = states[at + 4];
    const f = states[at + 5];
    const g = states[at + 6];
    const h = states[at + 7];
    const i = states[at + 8];
    for (let k = 0; k < SIZE; k++) {
      const populations = a * images[k] + b * images[k + 9] + c * images[k + 18];
      const lower = d * images[k + 27] + e * images[k + 36] + f * images[k + 45];
      states[at + k] = populations + lower + g * images[k + 54] + h * images[k + 63] + i * images[k + 72];
    }
  }
}

/** Rotates levels 0 and 1 about X. */
export function rotateQubit(states: Float64Array, angle: number): void {
  const c = cos(angle / 2);
  const s = sin(angle / 2);
  for (let at = 0; at < states.length; at += SIZE) {
    const inversion = states[at] - states[at + 1];
    const moved = s * s * inversion + 2 * c * s * states[at + 4];
    states[at] -= moved;
    states[at + 1] += moved;
    states[at + 4] = (c * c - s * s) * states[at + 4] + c * s * inversion;
    const re12 = states[at + 5];
    const im12 = states[at + 6];
    states[at + 5] = c * re12 + s * states[at + 8];
    states[at + 6] = c * im12 - s * states[at + 7];
    states[at + 7] = c * states[at + 7] + s * im12;
    states[at + 8] = c * states[at + 8] - s * re12;
  }
}

export function identity(): Float64Array {
  const images = new Float64Array(SIZE * SIZE);
  for (let k = 0; k < SIZE; k++) images[k * SIZE + k] = 1;
  return images;
}

/** The diagonal matrices of these populations, one after another. */
export function diagonalStates(...populations: readonly ArrayLike<number>[]): Float64Array {
  const states = new Float64Array(populations.length * SIZE);
  for (const [index, diagonal] of populations.entries()) states.set(diagonal, index * SIZE);
  return states;
}
