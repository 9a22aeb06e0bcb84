import type { CalibrationSet } from '../../calibration/calibration-set.js';

const NEEDED_TO_START = ['xy_pulse_frequencies', 'readout_frequencies'];
const MOST_QUBITS_NAMED = 12;

/** A line for each value that bring-up starts from and that some qubits lack. */
export function missingValues(set: CalibrationSet, qubits: readonly string[]): string[] {
  return NEEDED_TO_START.flatMap((name) => {
    const lacking = qubits.filter((qubit) => !set.has(qubit, name));
    const more = lacking.length > MOST_QUBITS_NAMED ? ` and ${lacking.length - MOST_QUBITS_NAMED} more` : '';
    return lacking.length ? [`bring-up needs ${name} on ${lacking.slice(0, MOST_QUBITS_NAMED).join(', ')}${more}`] : [];
  });
}
