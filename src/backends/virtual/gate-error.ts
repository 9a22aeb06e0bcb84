// The true errors of single-qubit gates, from their propagators.
import { sum } from '../../common/numbers.js';
import { sampleEnvelope } from '../../operations/waveform.js';
import { identity, rotateQubit, SIZE, turnFrame } from './physics/density.js';
import { Evolution } from './physics/evolution.js';
import { ANGULAR, type Play } from './physics/play.js';
import type { Transmon } from './truth.js';

const SEARCH_ROUNDS = 4;

/** The average error, leakage included, of plays that should turn by `angle` about X in the frame of their carrier. */
export function rotationError(qubit: Transmon, plays: readonly Play[], duration: number, angle: number): number {
  const images = new Evolution({ ...qubit, t2Star: qubit.t2Echo }).run(identity(), plays, 0, duration, true);
  const slip = ANGULAR * ((plays[0]?.frequency ?? qubit.frequency) - qubit.frequency) * duration;
  turnFrame(images, Math.cos(slip), -Math.sin(slip));
  rotateQubit(images, -angle);
  const processFidelity = sum([0, 1, 3, 4].map((k) => images[k * SIZE + k])) / 4;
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
