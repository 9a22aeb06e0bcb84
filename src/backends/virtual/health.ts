// Whether a physicist could calibrate a qubit of a wild chip, from its truth alone.
import { DESIGN, driveRateFor } from './design.js';
import { liftRate } from './physics/photons.js';
import { assignmentError, bestReadout } from './readout-error.js';
import type { Feedline, QubitTruth } from './truth.js';

const { min, sqrt } = Math;

export const WORST_READOUT_ERROR = 0.2;
export const SHORTEST_ECHO = 5e-6;
const MOST_TRANSITIONS = 0.02;
const READOUT_NANOSECONDS = [500, 1500, 5000];
/** Ramsey fringes need this many π pulses to fit within T2*. */
const FEWEST_PULSES_IN_T2_STAR = 10;

/** With the strongest pulse that stays within full scale, half of punch-out, and the bound on transitions. */
function gentleReadoutError(
  qubit: QubitTruth,
  line: Feedline,
  onLine: readonly QubitTruth[],
  duration: number,
): number {
  const { resonator, readoutNoise } = qubit;
  const { dispersiveShift, linewidth, punchOutAmplitude, photons } = resonator;
  const midway = (photons?.atFullScale ?? 0) / (1 + ((2 * dispersiveShift) / linewidth) ** 2);
  const gentle = (MOST_TRANSITIONS / (duration * liftRate(resonator, 1, midway))) ** (1 / 8);
  const amplitude = min(1, punchOutAmplitude / 2, gentle);
  const { separation } = bestReadout(qubit, line, onLine, { amplitude, duration });
  return assignmentError(qubit, (separation * sqrt(duration)) / (2 * readoutNoise), duration / 1e9);
}

export function isHealthy(qubit: QubitTruth, line: Feedline, onLine: readonly QubitTruth[]): boolean {
  const shortestPiPulse = (DESIGN.xy_pulse_durations * driveRateFor(1)) / qubit.driveRate;
  return (
    qubit.t2Echo >= SHORTEST_ECHO &&
    qubit.t2Star >= FEWEST_PULSES_IN_T2_STAR * shortestPiPulse &&
    READOUT_NANOSECONDS.some((duration) => gentleReadoutError(qubit, line, onLine, duration) < WORST_READOUT_ERROR)
  );
}
