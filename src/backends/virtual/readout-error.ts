// Sets a qubit's amplifier noise so that it reads out as well as its table says.

import { magnitude, subtract } from '../../common/complex.js';
import { linspace, mean } from '../../common/numbers.js';
import { DESIGN } from './design.js';
import { normalTail } from './physics/measurement.js';
import { ReadoutLine } from './physics/resonator.js';
import type { Feedline, QubitTruth } from './truth.js';

const DURATION = Math.round(DESIGN.readout_pulse_durations * 1e9);
const DESIGN_PULSE = { amplitude: DESIGN.readout_pulse_amplitudes, duration: DURATION };
const DECAY_MOMENTS = linspace(1 / 32, 31 / 32, 16);
/** Margins are half the distance between the clouds, over their width. */
const WIDEST_MARGIN = 5;
/** A qubit that reads out worse than this margin allows has a weak dispersive shift, not a worse amplifier. */
const NARROWEST_MARGIN = 0.9;

/** Where a rising function reaches `goal`, or the nearer end. */
function solve(rising: (x: number) => number, goal: number, low: number, high: number): number {
  let [left, right] = [low, high];
  for (let round = 0; round < 24; round++) {
    const middle = (left + right) / 2;
    if (rising(middle) < goal) left = middle;
    else right = middle;
  }
  return left;
}

/** With the threshold midway; overlap, decay and thermal population all count. */
export function assignmentError(
  { t1, thermalPopulation }: QubitTruth,
  margin: number,
  seconds: number = DESIGN.readout_pulse_durations,
): number {
  const decayed = 1 - Math.exp(-seconds / t1);
  const afterDecay = mean(DECAY_MOMENTS.map((moment) => normalTail(margin * (2 * moment - 1))));
  const misread = ((2 - decayed) * normalTail(margin) + decayed * afterDecay) / 2;
  return thermalPopulation + (1 - 2 * thermalPopulation) * misread;
}

/** The frequency at which a readout pulse best tells 0 from 1, and the distance between them there. */
export function bestReadout(
  qubit: QubitTruth,
  line: Feedline,
  onLine: readonly QubitTruth[],
  { amplitude, duration }: { amplitude: number; duration: number } = DESIGN_PULSE,
): { frequency: number; separation: number } {
  const readout = new ReadoutLine(qubit, line, onLine);
  const { frequency: ground, dispersiveShift, linewidth } = qubit.resonator;
  const candidates = linspace(-0.4, 0.4, 17).map((offset) => {
    const frequency = ground + dispersiveShift + offset * linewidth;
    const tone = { start: 0, duration, amplitude, phase: 0, frequency };
    const window = { duration, frequency, tones: [tone] };
    return { frequency, separation: magnitude(subtract(readout.mean(window, 1), readout.mean(window, 0))) };
  });
  return candidates.reduce((best, candidate) => (candidate.separation > best.separation ? candidate : best));
}

export function meetReadoutError(
  qubit: QubitTruth,
  line: Feedline,
  onLine: readonly QubitTruth[],
  readoutError: number,
): QubitTruth {
  const margin = solve((trial) => -assignmentError(qubit, trial), -readoutError, 0, WIDEST_MARGIN);
  const width = bestReadout(qubit, line, onLine).separation / (2 * Math.max(margin, NARROWEST_MARGIN));
  const shifted = (scale: number): QubitTruth => ({
    ...qubit,
    readoutNoise: width * Math.sqrt(DURATION),
    resonator: { ...qubit.resonator, dispersiveShift: scale * qubit.resonator.dispersiveShift },
  });
  if (margin >= NARROWEST_MARGIN) return shifted(1);
  return shifted(solve((scale) => bestReadout(shifted(scale), line, onLine).separation, 2 * margin * width, 0, 1));
}
