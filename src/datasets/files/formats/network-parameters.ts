// Impedance, admittance and hybrid parameters as scattering parameters, in which a resonance has its loaded width.
import { createRequire } from 'node:module';
import { InputError } from '../../../common/errors.js';
import { range } from '../../../common/numbers.js';

export interface Network {
  /** Touchstone's letters: y, z, h or g; and ri, ma or db. */
  readonly parameter: string;
  readonly format: string;
  readonly ports: number;
  /** The row and column of each pair of columns. Half a matrix stands for a symmetric one. */
  readonly order: readonly (readonly [number, number])[];
  /** Each port's reference, or one for all. */
  readonly resistances: readonly number[];
}

/** +1 for a port whose voltage the matrix gives from its current, and −1 for the other way round. */
function signsOf({ parameter, ports }: Network): number[] {
  if (parameter === 'z' || parameter === 'y') return range(ports).map(() => (parameter === 'z' ? 1 : -1));
  if (ports !== 2) throw new InputError(`${parameter.toUpperCase()} parameters need two ports`);
  return parameter === 'h' ? [1, -1] : [-1, 1];
}

function cartesian(format: string, first: number, second: number): [number, number] {
  if (format === 'ri') return [first, second];
  const [size, angle] = [format === 'db' ? 10 ** (first / 20) : first, (second * Math.PI) / 180];
  return [size * Math.cos(angle), size * Math.sin(angle)];
}

/** S = signs × (1 − 2 (1 + P)⁻¹) for the normalised matrix P, as columns of real and imaginary parts. */
export function scatteringOf(columns: readonly (readonly number[])[], network: Network): number[][] {
  const { LuDecomposition, Matrix } = createRequire(import.meta.url)('ml-matrix') as typeof import('ml-matrix');
  const { format, ports, order, resistances } = network;
  const signs = signsOf(network);
  const scales = signs.map((sign, port) => (resistances[port] ?? resistances[0] ?? 50) ** (-sign / 2));
  const result = columns.map(({ length }) => new Array<number>(length).fill(Number.NaN));
  for (let point = 0; point < columns[0].length; point++) {
    // The complex matrix A + iB is inverted as the real one [[A, −B], [B, A]].
    const matrix = Matrix.zeros(2 * ports, 2 * ports);
    const set = (row: number, column: number, [real, imag]: readonly number[]) => {
      const scale = scales[row] * scales[column];
      const [a, b] = [real * scale + (row === column ? 1 : 0), imag * scale];
      matrix.set(row, column, a).set(row + ports, column + ports, a);
      matrix.set(row + ports, column, b).set(row, column + ports, -b);
    };
    order.forEach(([row, column], at) => {
      const value = cartesian(format, columns[2 * at][point], columns[2 * at + 1][point]);
      set(row, column, value);
      if (order.length < ports * ports) set(column, row, value);
    });
    const factors = new LuDecomposition(matrix);
    if (factors.isSingular()) continue;
    const inverse = factors.solve(Matrix.eye(2 * ports, ports));
    order.forEach(([row, column], at) => {
      result[2 * at][point] = signs[row] * ((row === column ? 1 : 0) - 2 * inverse.get(row, column));
      result[2 * at + 1][point] = signs[row] * -2 * inverse.get(row + ports, column);
    });
  }
  return result;
}
