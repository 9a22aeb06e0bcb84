// Physical values as the whole numbers that instructions take.
import { STEPS_PER_FULL_SCALE, STEPS_PER_HERTZ, STEPS_PER_TURN } from './limits.js';

const { floor, min, PI } = Math;

/** The nudge sends every tie the same way, whatever rounding error it has, so even sweeps stay even. */
const whole = (value: number): number => floor(value + 0.5001);

/** +1 is one step past the largest operand. */
export const amplitudeSteps = (value: number): number =>
  min(whole(value * STEPS_PER_FULL_SCALE), STEPS_PER_FULL_SCALE - 1);
export const frequencySteps = (hertz: number): number => whole(hertz * STEPS_PER_HERTZ);

export function phaseSteps(radians: number): number {
  const steps = whole((radians / (2 * PI)) * STEPS_PER_TURN) % STEPS_PER_TURN;
  return steps < 0 ? steps + STEPS_PER_TURN : steps + 0;
}
