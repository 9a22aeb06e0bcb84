import { rxy, x } from '../../operations/gates.js';
import { mostTiltPairs } from './gate-probes.js';
import { defineNulling } from './nulling.js';

// A wrong coefficient tilts the axis of X out of the equator. X then −X turns the qubit about Y by four times the tilt.
export const drag = defineNulling({
  name: 'drag',
  summary: 'The DRAG coefficient, from repeated pairs of X and −X',
  variable: 'drag_coefficients',
  block: (qubit) => [x(qubit), rxy(qubit, Math.PI, Math.PI)],
  axis: Math.PI / 2,
  // A detuning tilts the axis just as a wrong coefficient does.
  premises: { frequency: 0.0015, amplitude: 0.15 },
  expected: { usual: 0, within: 0.3 },
  mostBlocks: mostTiltPairs,
  reach: () => 0.06,
  // Three times this adds 1e-5 to the gate's error.
  goal: () => 1.2e-3,
  isAmplitude: false,
});
