import { x90 } from '../../operations/gates.js';
import { defineNulling } from './nulling.js';

export const x90Amplification = defineNulling({
  name: 'x90-amplification',
  summary: 'The π/2 amplitude, from repeated π/2 pulses',
  variable: 'x90_amplitude_ratios',
  alsoReads: ['drag_coefficients'],
  block: (qubit) => [x90(qubit), x90(qubit), x90(qubit), x90(qubit)],
  axis: 0,
  reach: () => 0.015,
  goal: () => 8e-4,
  slope: (ratio) => (2 * Math.PI) / ratio,
});
