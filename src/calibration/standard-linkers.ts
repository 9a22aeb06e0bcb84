import type { Expression } from '../operations/expression.js';
import { crossResonance, measure, x } from '../operations/gates.js';
import { BASEBAND_CLOCK } from '../operations/names.js';
import type { Operation } from '../operations/operation.js';
import { acquire, dragPulse, flatTopPulse, idle, resetPhase, shiftPhase, squarePulse } from '../operations/pulses.js';
import { after, conditional, timed, together } from '../schedule/schedule.js';
import type { Linker } from './linker.js';

const DRIVE = { port: '{target}:mw', clock: '{target}.01' };
const READOUT = { port: '{target}:res', clock: '{target}.ro' };

// The odd cubic through the calibrated π/2 and π amplitudes, which follows an amplifier's compression.
const TURN = '(wrap(theta) / pi)';
const RXY_AMPLITUDE = `x180_pulse_amplitudes * ${TURN} * (1 + (2 * x90_amplitude_ratios - 1) * (1 - ${TURN} * ${TURN}) * 4 / 3)`;

function xyPulse(amplitude: Expression, phase: Expression): Operation {
  return dragPulse({ ...DRIVE, duration: 'xy_pulse_durations', drag: 'drag_coefficients', amplitude, phase });
}

function crossResonanceTone(port: string, amplitude: string, phase: string): Operation {
  const shape = { duration: 'cr_pulse_durations', rise: 'cr_rise_times' };
  return flatTopPulse({ port, clock: DRIVE.clock, ...shape, amplitude: `scale * ${amplitude}`, phase });
}

function linker(gate: string, qubits: 1 | 2, parameters: Linker['parameters'], ...body: Operation[]): Linker {
  return { name: gate, gate, qubits, parameters, body };
}

export const STANDARD_LINKERS: readonly Linker[] = [
  linker('x', 1, {}, xyPulse('x180_pulse_amplitudes', 0)),
  linker('rxy', 1, { theta: 'pi', phi: 0 }, xyPulse(RXY_AMPLITUDE, 'phi')),
  linker('rz', 1, { theta: 'pi' }, shiftPhase(DRIVE.clock, '-theta')),
  linker('reset', 1, {}, idle('reset_durations')),
  linker(
    'measure',
    1,
    { amplitude: 'readout_pulse_amplitudes' },
    resetPhase(READOUT.clock),
    squarePulse({ ...READOUT, duration: 'readout_pulse_durations', amplitude: 'amplitude' }),
    timed(
      acquire({
        ...READOUT,
        channel: '{target}',
        duration: 'acquisition_duration',
        rotation: 'acquisition_rotations',
        threshold: 'acquisition_thresholds',
      }),
      { from: 'start', offset: 'acquisition_delays' },
    ),
  ),
  linker(
    'active_reset',
    1,
    {},
    measure('{target}', { protocol: 'thresholded', channel: null, feedback: '{target}' }),
    after('feedback_latencies', conditional('{target}', x('{target}'))),
  ),
  linker(
    'cr',
    2,
    { scale: 1 },
    together(
      crossResonanceTone('{control}:mw', 'cr_pulse_amplitudes', 'cr_pulse_phases'),
      crossResonanceTone(DRIVE.port, 'cr_cancel_amplitudes', 'cr_cancel_phases'),
    ),
  ),
  linker(
    'zx90',
    2,
    {},
    crossResonance('{control}', '{target}'),
    x('{control}'),
    crossResonance('{control}', '{target}', -1),
    x('{control}'),
  ),
  linker(
    'cz',
    2,
    {},
    shiftPhase('{control}.01', 'cz_control_phases'),
    shiftPhase(DRIVE.clock, 'cz_target_phases'),
    squarePulse({
      port: '{control}:fl',
      clock: BASEBAND_CLOCK,
      duration: 'cz_pulse_durations',
      amplitude: 'cz_pulse_amplitudes',
    }),
  ),
];
