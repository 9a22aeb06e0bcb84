import { x90 } from '../../operations/gates.js';
import { defineNulling } from './nulling.js';

export const x90Amplification = defineNulling({
  name: 'x90-amplification',
  summary: 'The π/2 amplitude, from repeated π/2 pulses',
  variable: 'x90_amplitude_ratios',
  block: (qubit) => [x90(qubit), x90(qubit), x90(qubit), x90(qubit)],
  axis: 0,
  // The ratio would take up any error of the π amplitude in full.
  premises: { frequency: 0.015, tilt: 0.15, amplitude: 0.0016 },
  expected: { usual: 0.5, within: 0.05 },
  reach: () => 0.015,
  goal: () => 8e-4,
  isAmplitude: true,
});
