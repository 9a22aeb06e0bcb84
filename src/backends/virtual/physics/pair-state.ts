// Two transmons' density matrix is 81 reals, over the products of the nine of each: the first qubit's index is the
// slower. What acts on one qubit's states then acts on the pair's unchanged.
import { COHERENCES, SIZE } from './density.js';
import { ORDER, placeOf, product, zeroMatrix } from './matrix.js';

const { cos, sin, floor } = Math;

export type Side = 0 | 1;
export const SIDES: readonly Side[] = [0, 1];

/** The levels of the two qubits in a row of a pair's matrix. */
export const levelsOf = (index: number): [number, number] => [floor(index / 3), index % 3];

/** Each of one qubit's nine basis matrices, as elements of i^quarters. */
const BASIS = [
  ...[0, 1, 2].map((level) => [{ row: level, column: level, quarters: 0 }]),
  ...COHERENCES.flatMap(({ row, column }) =>
    [0, 1].map((quarters) => [
      { row, column, quarters },
      { row: column, column: row, quarters: 3 * quarters },
    ]),
  ),
];

/** Every element of every product of two of them: its real, its place in a matrix, its sign and its share. */
const ELEMENTS = Float64Array.from(
  BASIS.flatMap((first, a) =>
    BASIS.flatMap((second, b) =>
      first.flatMap((one) =>
        second.flatMap((other) => {
          const quarters = (one.quarters + other.quarters) % 4;
          const place = placeOf(3 * one.row + other.row, 3 * one.column + other.column) + (quarters % 2);
          return [a * SIZE + b, place, quarters < 2 ? 1 : -1, 1 / (first.length * second.length)];
        }),
      ),
    ),
  ),
);

const matrix = zeroMatrix();
const spare = zeroMatrix();

function asMatrix(state: Float64Array, change: () => void): void {
  matrix.fill(0);
  for (let k = 0; k < ELEMENTS.length; k += 4) matrix[ELEMENTS[k + 1]] += ELEMENTS[k + 2] * state[ELEMENTS[k]];
  change();
  state.fill(0);
  for (let k = 0; k < ELEMENTS.length; k += 4) {
    state[ELEMENTS[k]] += ELEMENTS[k + 2] * ELEMENTS[k + 3] * matrix[ELEMENTS[k + 1]];
  }
}

/** ρ → U·ρ·U† */
export function conjugate(state: Float64Array, unitary: Float64Array): void {
  asMatrix(state, () => product(product(unitary, matrix, spare), unitary, matrix, true));
}

const LEVEL_PRODUCTS = Array.from({ length: ORDER }, (_, index) => floor(index / 3) * (index % 3));

/** Evolution by `angle` under n₁·n₂. */
export function conditionalPhase(state: Float64Array, angle: number): void {
  const turns = [-4, -3, -2, -1, 0, 1, 2, 3, 4].map((multiple) => [cos(multiple * angle), sin(multiple * angle)]);
  asMatrix(state, () => {
    for (let row = 0, at = 0; row < ORDER; row++) {
      for (let column = 0; column < ORDER; column++, at += 2) {
        const turn = turns[4 + LEVEL_PRODUCTS[column] - LEVEL_PRODUCTS[row]];
        const real = matrix[at];
        matrix[at] = turn[0] * real - turn[1] * matrix[at + 1];
        matrix[at + 1] = turn[1] * real + turn[0] * matrix[at + 1];
      }
    }
  });
}

function transpose(state: Float64Array): void {
  for (let a = 0; a < SIZE; a++) {
    for (let b = 0; b < a; b++) {
      const held = state[a * SIZE + b];
      state[a * SIZE + b] = state[b * SIZE + a];
      state[b * SIZE + a] = held;
    }
  }
}

/** Lets `act` change the pair's state in place as though it were nine states of one qubit, for each in turn. */
export function onEachSide(state: Float64Array, act: (side: Side) => void): void {
  transpose(state);
  act(0);
  transpose(state);
  act(1);
}

export function productState(first: ArrayLike<number>, second: ArrayLike<number>): Float64Array {
  return new Float64Array(SIZE * SIZE).map((_, index) => first[floor(index / SIZE)] * second[index % SIZE]);
}
