// All that a new lab knows of its chip.
import { CalibrationSet } from '../../calibration/calibration-set.js';
import type { ChipLayout } from '../../calibration/layout.js';
import { sum } from '../../common/numbers.js';
import { sampleEnvelope } from '../../operations/waveform.js';
import type { ChipTruth } from './truth.js';

/** The same on every qubit. */
export const DESIGN = {
  xy_pulse_durations: 40e-9,
  x180_pulse_amplitudes: 0.3,
  readout_pulse_amplitudes: 0.05,
  readout_pulse_durations: 1.5e-6,
  acquisition_delays: 200e-9,
} as const;

const DESIGN_PULSE_AREA = sum(sampleEnvelope({ shape: 'gaussian' }, Math.round(DESIGN.xy_pulse_durations * 1e9)).i);

/** The drive rate at which the design pulse turns by π at this amplitude. */
export const driveRateFor = (piAmplitude: number): number => 0.5e9 / (piAmplitude * DESIGN_PULSE_AREA);

export function designValues({ qubits }: ChipTruth): CalibrationSet {
  const values = qubits.map(({ name, design }) => [
    name,
    {
      ...DESIGN,
      xy_pulse_frequencies: design.frequency,
      anharmonicities: design.anharmonicity,
      readout_frequencies: design.resonatorFrequency,
      t1: design.t1,
    },
  ]);
  return CalibrationSet.of(Object.fromEntries(values));
}

export function layoutOf({ qubits, couplings, feedlines }: ChipTruth): ChipLayout {
  return {
    qubits: qubits.map(({ name }) => name),
    couplings: couplings.map(({ control, target }) => [control, target]),
    feedlines: feedlines.map((line) => line.qubits),
  };
}
