import { x } from '../../operations/gates.js';
import { defineNulling } from './nulling.js';

export const errorAmplification = defineNulling({
  name: 'error-amplification',
  summary: 'The π amplitude, from repeated π pulses',
  variable: 'x180_pulse_amplitudes',
  block: (qubit) => [x(qubit), x(qubit)],
  axis: 0,
  premises: { frequency: 0.025, tilt: 0.08 },
  ceiling: (values) => values.number('max_drive_amplitudes'),
  reach: (amplitude) => 0.025 * amplitude,
  // Three times this adds 1e-5 to the gate's error.
  goal: (amplitude) => 8e-4 * Math.abs(amplitude),
  isAmplitude: true,
});
