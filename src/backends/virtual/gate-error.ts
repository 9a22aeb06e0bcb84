// The true errors of gates, from their propagators.
import { sum } from '../../common/numbers.js';
import { sampleEnvelope } from '../../operations/waveform.js';
import { identity, rotateQubit, SIZE, turnFrame } from './physics/density.js';
import { Evolution } from './physics/evolution.js';
import { placeOf, unitMatrix } from './physics/matrix.js';
import type { PairEvolution } from './physics/pair-evolution.js';
import { conjugate, onEachSide } from './physics/pair-state.js';
import { ANGULAR, type Play } from './physics/play.js';
import type { Transmon } from './truth.js';

const SEARCH_ROUNDS = 4;
/** The reals of a state that lie within levels 0 and 1. */
const QUBIT_PARTS = [0, 1, 3, 4];
const PAIR_POPULATIONS = [0, 1, SIZE, SIZE + 1];

function intoClockFrame(states: Float64Array, detuning: number, duration: number): void {
  const slip = ANGULAR * detuning * duration;
  turnFrame(states, Math.cos(slip), -Math.sin(slip));
}

/** The average error, leakage included, of plays that should turn by `angle` about X in the frame of their carrier. */
export function rotationError(qubit: Transmon, plays: readonly Play[], duration: number, angle: number): number {
  const images = new Evolution({ ...qubit, t2Star: qubit.t2Echo }).run(identity(), plays, 0, duration, true);
  intoClockFrame(images, (plays[0]?.frequency ?? qubit.frequency) - qubit.frequency, duration);
  rotateQubit(images, -angle);
  const processFidelity = sum(QUBIT_PARTS.map((k) => images[k * SIZE + k])) / 4;
  const leakage = (images[2] + images[SIZE + 2]) / 2;
  return 1 - (2 * processFidelity + 1 - leakage) / 3;
}

export interface BestPulse {
  readonly amplitude: number;
  readonly drag: number;
  readonly error: number;
}

/** The vertex of the parabola through three points `step` apart. */
function towardsMinimum(cost: (x: number) => number, x: number, step: number): number {
  const [left, middle, right] = [cost(x - step), cost(x), cost(x + step)];
  const curvature = left - 2 * middle + right;
  return curvature > 0 ? x + (step * (left - right)) / (2 * curvature) : x;
}

/** The DRAG pulse of this many nanoseconds that best turns by `angle`, at the true frequency. */
export function bestPulse(qubit: Transmon, duration: number, angle: number): BestPulse {
  const errorOf = (amplitude: number, drag: number): number => {
    const shape = sampleEnvelope({ shape: 'gaussian', drag }, duration);
    return rotationError(
      qubit,
      [{ start: 0, duration, shape, amplitude, phase: 0, frequency: qubit.frequency }],
      duration,
      angle,
    );
  };
  if (qubit.driveRate === 0) return { amplitude: 0, drag: 0, error: errorOf(0, 0) };
  let amplitude = angle / (ANGULAR * qubit.driveRate * sum(sampleEnvelope({ shape: 'gaussian' }, duration).i));
  let drag = 0;
  for (let round = 0; round < SEARCH_ROUNDS; round++) {
    drag = towardsMinimum((trial) => errorOf(amplitude, trial), drag, 0.005);
    amplitude = towardsMinimum((trial) => errorOf(trial, drag), amplitude, amplitude / 500);
  }
  return { amplitude, drag, error: errorOf(amplitude, drag) };
}

/** exp(+iπ/4 · ZX) on the qubits' levels. */
function inverseZx90(): Float64Array {
  const matrix = unitMatrix();
  for (const index of [0, 1, 3, 4]) {
    matrix[placeOf(index, index)] = Math.SQRT1_2;
    matrix[placeOf(index, index + (index % 3 ? -1 : 1)) + 1] = index < 3 ? Math.SQRT1_2 : -Math.SQRT1_2;
  }
  return matrix;
}

/** As `rotationError`, for a ZX90. `detunings` are those of the two clocks from their qubits, in Hz. */
export function zx90Error(pair: PairEvolution, duration: number, detunings: readonly number[]): number {
  const inverse = inverseZx90();
  let [processFidelity, kept] = [0, 0];
  for (const index of QUBIT_PARTS.flatMap((first) => QUBIT_PARTS.map((second) => first * SIZE + second))) {
    const state = new Float64Array(SIZE * SIZE);
    state[index] = 1;
    pair.run(state, 0, duration);
    onEachSide(state, (side) => intoClockFrame(state, detunings[side], duration));
    conjugate(state, inverse);
    processFidelity += state[index] / 16;
    if (PAIR_POPULATIONS.includes(index)) kept += sum(PAIR_POPULATIONS.map((population) => state[population])) / 4;
  }
  return 1 - (4 * processFidelity + kept) / 5;
}
