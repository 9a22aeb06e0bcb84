// Complex 9 × 9 matrices, for two transmons: row by row, with real and imaginary parts interleaved.

const { abs, ceil, log2, max } = Math;

export const ORDER = 9;
const TAYLOR_TERMS = 10;
const TAYLOR_REACH = 0.25;

export const zeroMatrix = (): Float64Array => new Float64Array(2 * ORDER * ORDER);
export const placeOf = (row: number, column: number): number => 2 * (row * ORDER + column);

export function unitMatrix(): Float64Array {
  const matrix = zeroMatrix();
  for (let k = 0; k < ORDER; k++) matrix[placeOf(k, k)] = 1;
  return matrix;
}

/** a·b, or a·b† with `isAdjoint`. */
export function product(a: Float64Array, b: Float64Array, into = zeroMatrix(), isAdjoint = false): Float64Array {
  const [along, across, sign] = isAdjoint ? [2, 2 * ORDER, -1] : [2 * ORDER, 2, 1];
  for (let row = 0, to = 0; row < a.length; row += 2 * ORDER) {
    for (let column = 0; column < ORDER; column++, to += 2) {
      let re = 0;
      let im = 0;
      for (let left = row, right = column * across; left < row + 2 * ORDER; left += 2, right += along) {
        const imaginary = sign * b[right + 1];
        re += a[left] * b[right] - a[left + 1] * imaginary;
        im += a[left] * imaginary + a[left + 1] * b[right];
      }
      into[to] = re;
      into[to + 1] = im;
    }
  }
  return into;
}

/** exp(−i·H·time), by scaling and squaring. */
export function evolutionUnder(hamiltonian: Float64Array, time: number): Float64Array {
  let norm = 0;
  for (let row = 0; row < ORDER; row++) {
    const elements = hamiltonian.subarray(placeOf(row, 0), placeOf(row + 1, 0));
    norm = max(
      norm,
      elements.reduce((total, part) => total + abs(part), 0),
    );
  }
  const squarings = max(0, ceil(log2((norm * time) / TAYLOR_REACH)));
  let [result, spare] = [unitMatrix(), zeroMatrix()];
  for (let term = TAYLOR_TERMS; term > 0; term--) {
    product(hamiltonian, result, spare);
    const factor = time / 2 ** squarings / term;
    for (let k = 0; k < result.length; k += 2) {
      result[k] = factor * spare[k + 1];
      result[k + 1] = -factor * spare[k];
    }
    for (let k = 0; k < ORDER; k++) result[placeOf(k, k)] += 1;
  }
  for (let round = 0; round < squarings; round++) [result, spare] = [product(result, result, spare), result];
  return result;
}
