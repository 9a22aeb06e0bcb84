// Two coupled transmons in the basis of their undriven eigenstates. There the coupling shows as ZZ, and as a part of
// each drive that acts on the other qubit and depends on the state of the first: cross resonance.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { complex, multiply, polar, scale } from '../../../common/complex.js';
import { type Complex, range } from '../../../common/numbers.js';
import type { Waveform } from '../../../operations/waveform.js';
import type { Crosstalk, Transmon } from '../truth.js';
import { evolutionUnder, ORDER, placeOf, product, unitMatrix, zeroMatrix } from './matrix.js';
import { staticZz } from './neighbours.js';
import { levelsOf, SIDES, type Side } from './pair-state.js';
import { ANGULAR } from './play.js';
import { driveGain } from './propagator.js';

export interface Pair {
  readonly qubits: readonly [Transmon, Transmon];
  readonly strength: number;
  /** From each qubit's drive onto the other qubit. */
  readonly crosstalk: readonly [Crosstalk, Crosstalk];
}

/** One port's signal over an interval: flat, unless it has a shape. */
export interface Tone {
  readonly amplitude: Complex;
  readonly shape?: Waveform;
}

function loweringOperator(side: Side): Matrix {
  const operator = new Matrix(ORDER, ORDER);
  for (const index of range(ORDER)) {
    const level = levelsOf(index)[side];
    if (level > 0) operator.set(index - (side ? 1 : 3), index, Math.sqrt(level));
  }
  return operator;
}

function bareEnergy({ qubits }: Pair, index: number, frame: number): number {
  const [first, second] = levelsOf(index).map(
    (level, side) => level * (qubits[side].frequency - frame) + (level === 2 ? qubits[side].anharmonicity : 0),
  );
  return first + second;
}

/** The eigenstates as columns, each in the place and with the sign of the bare state that it most resembles. */
function eigenstates(pair: Pair): Matrix {
  const exchange = loweringOperator(0).transpose().mmul(loweringOperator(1)).mul(pair.strength);
  const energies = Matrix.diag(range(ORDER).map((index) => bareEnergy(pair, index, 0)));
  const hamiltonian = energies.add(exchange).add(exchange.transpose());
  const { eigenvectorMatrix: vectors } = new EigenvalueDecomposition(hamiltonian, { assumeSymmetric: true });
  const unused = new Set(range(ORDER));
  const columns = range(ORDER).map((index) => {
    const [nearest] = [...unused].sort((a, b) => Math.abs(vectors.get(index, b)) - Math.abs(vectors.get(index, a)));
    unused.delete(nearest);
    return vectors.getColumn(nearest).map((element) => (vectors.get(index, nearest) < 0 ? -element : element));
  });
  return new Matrix(columns).transpose();
}

export class PairHamiltonian {
  readonly zz: number;
  private readonly lowering: number[][][];

  constructor(private readonly pair: Pair) {
    const dressing = eigenstates(pair);
    this.zz = staticZz(...pair.qubits, pair.strength);
    this.lowering = SIDES.map((side) => dressing.transpose().mmul(loweringOperator(side)).mmul(dressing).to2DArray());
  }

  /** In the frame of the tones' common carrier. */
  unitary(tones: readonly Tone[], frequency: number, duration: number): Float64Array {
    const at = (t: number): Complex[] =>
      tones.map(({ amplitude, shape }) => (shape ? multiply(amplitude, complex(shape.i[t], shape.q[t])) : amplitude));
    if (tones.every(({ shape }) => !shape)) return evolutionUnder(this.matrix(at(0), frequency), duration);
    return range(duration).reduce(
      (unitary, t) => product(evolutionUnder(this.matrix(at(t), frequency), 1), unitary),
      unitMatrix(),
    );
  }

  private matrix(amplitudes: readonly Complex[], frequency: number): Float64Array {
    const matrix = zeroMatrix();
    for (const index of range(ORDER)) {
      const [first, second] = levelsOf(index);
      matrix[placeOf(index, index)] = ANGULAR * (bareEnergy(this.pair, index, frequency) + this.zz * first * second);
    }
    for (const side of SIDES) {
      const { real, imag } = amplitudes[side];
      const drive = scale(amplitudes[side], driveGain(this.pair.qubits[side], real * real + imag * imag));
      const { amplitude, phase } = this.pair.crosstalk[side];
      this.addDrive(matrix, side, drive);
      this.addDrive(matrix, 1 - side, multiply(drive, polar(amplitude, phase)));
    }
    return matrix;
  }

  /** Adds (ε·b + ε*·b†) / 2. */
  private addDrive(matrix: Float64Array, side: number, { real, imag }: Complex): void {
    for (let row = 0; row < ORDER; row++) {
      for (let column = 0; column < ORDER; column++) {
        const half = this.lowering[side][row][column] / 2;
        matrix[placeOf(row, column)] += half * real;
        matrix[placeOf(row, column) + 1] += half * imag;
        matrix[placeOf(column, row)] += half * real;
        matrix[placeOf(column, row) + 1] -= half * imag;
      }
    }
  }
}
