// What a drift check makes of a qubit that switches between two frequencies: a drive between them is left alone.
import type { Estimate } from '../../common/numbers.js';
import type { TargetValues } from '../target-values.js';
import type { ProbeReading } from './gate-probes.js';
import { splittingOf } from './ramsey.js';

const { abs } = Math;

/** In Hz. A smaller hop is within the checks' errors, and a larger one is a move that the drive must follow. */
const HOP = { smallest: 40e3, largest: 400e3 };

/** Whether the detuning that a check found comes of the qubit's switching, and of no drift. */
export function isSwitching({ offsets, tones }: ProbeReading, values: TargetValues, tolerance: number): boolean {
  if (tones) return tones.stronger.value * tones.weaker.value <= 0;
  // A qubit that switches slowly shows one tone in a job. The drive is on the other, or half way.
  const [detuning, splitting] = [abs(offsets.frequency?.value ?? 0), splittingOf(values)];
  return splitting > 0 && [splitting / 2, splitting].some((distance) => abs(detuning - distance) <= tolerance);
}

/** The splitting, if the qubit has hopped again in the moment between a check and the trial of its correction. */
export function hopBetween(check: Estimate | undefined, trial: Estimate): Estimate | undefined {
  const value = abs(trial.value);
  const isHop = check && abs(check.value) <= HOP.largest && value >= HOP.smallest && value <= HOP.largest;
  return isHop ? { value, error: Math.hypot(check.error, trial.error) } : undefined;
}
