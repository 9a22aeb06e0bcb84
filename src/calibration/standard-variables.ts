import type { Variable } from '../operations/variable.js';

type Details = Partial<Omit<Variable, 'name' | 'description'>>;

const FREQUENCY: Details = { unit: 'Hz', range: [1e6, 1e11] };
const SHIFT: Details = { unit: 'Hz', range: [-2e9, 2e9] };
const AMPLITUDE: Details = { range: [-1, 1] };
const CEILING: Details = { range: [1e-6, 1], default: 1 };
const DURATION: Details = { unit: 's', range: [1e-9, 0.1] };
const DELAY: Details = { unit: 's', range: [0, 1] };
const LIFETIME: Details = { unit: 's', range: [1e-8, 1] };
const ANGLE: Details = { unit: 'rad', default: 0 };
const PROBABILITY: Details = { range: [0, 1] };

function variable(name: string, description: string, details: Details): Variable {
  return { name, description, dtype: 'real', unit: 'none', shape: [], readOnly: false, ...details };
}

/** The variables that the standard linkers and experiments use. Names are those of QCS where it has one. */
export const STANDARD_VARIABLES: readonly Variable[] = [
  variable('readout_frequencies', 'Frequency of the readout pulse', FREQUENCY),
  variable('readout_pulse_amplitudes', 'Amplitude of the readout pulse', { ...AMPLITUDE, default: 0.05 }),
  variable('max_readout_amplitudes', 'The highest readout amplitude that a run may play', CEILING),
  variable('readout_pulse_durations', 'Length of the readout pulse', { ...DURATION, default: 2e-6 }),
  variable('acquisition_delays', 'From the start of the readout pulse to the acquisition', { ...DELAY, default: 0 }),
  variable('acquisition_duration', 'Integration time', { ...DURATION, default: 'readout_pulse_durations' }),
  variable('resonator_frequencies', 'Resonator frequency with the qubit in 0', FREQUENCY),
  variable('resonator_linewidths', 'Full width of the resonator, κ/2π', { unit: 'Hz', range: [1, 1e9] }),
  variable('punch_out_amplitudes', 'Readout amplitude at which the resonator starts to move', AMPLITUDE),
  variable('dispersive_shifts', 'Half the shift of the resonator from state 0 to 1, χ/2π', SHIFT),
  variable('ref_pts', 'Centres of the I/Q clouds of states 0 and 1', { dtype: 'complex', shape: [2] }),
  variable('acquisition_rotations', 'Direction in the I/Q plane from state 0 to 1', {
    unit: 'rad',
    default: 'arg(ref_pts[1] - ref_pts[0])',
  }),
  variable('acquisition_thresholds', 'Boundary between 0 and 1 along that direction', {
    default:
      'real(ref_pts[0] + ref_pts[1]) / 2 * cos(acquisition_rotations) + imag(ref_pts[0] + ref_pts[1]) / 2 * sin(acquisition_rotations)',
  }),
  variable('readout_noises', 'Standard deviation of one shot about its cloud’s centre', { range: [0, 1e12] }),
  variable('assignment_fidelities', '1 − (P(1|0) + P(0|1)) / 2', PROBABILITY),
  variable('readout_transition_probabilities', 'Chance that a measurement changes the state, beyond T1', PROBABILITY),
  variable('active_reset_rounds', 'Rounds of feedback that were verified to reset the qubit; with 0 it waits', {
    range: [0, 100],
  }),
  variable('active_reset_delays', 'Wait for the resonator to empty after each of those rounds', DELAY),
  variable('feedback_latencies', 'From the end of an acquisition to a pulse that depends on it', {
    ...DELAY,
    default: 400e-9,
  }),
  variable('reset_durations', 'Wait of the reset gate', { ...DELAY, default: '5 * t1' }),

  variable('xy_pulse_frequencies', 'Frequency of the 0→1 transition', FREQUENCY),
  variable('frequency_splittings', 'Distance between the two frequencies of a qubit that switches, or 0', {
    unit: 'Hz',
    range: [0, 1e8],
  }),
  variable('xy_pulse_durations', 'Length of a single-qubit pulse', { ...DURATION, default: 40e-9 }),
  variable('x180_pulse_amplitudes', 'Amplitude of the π pulse', { ...AMPLITUDE, default: 0.3 }),
  variable('max_drive_amplitudes', 'The highest drive amplitude that a run may play', CEILING),
  variable('x90_amplitude_ratios', 'Amplitude of the π/2 pulse over that of the π pulse', {
    range: [0.3, 0.7],
    default: 0.5,
  }),
  variable('drag_coefficients', 'DRAG coefficient of single-qubit pulses', { range: [-1.5, 1.5], default: 0 }),
  variable('anharmonicities', 'Frequency of 1→2 less that of 0→1', { ...SHIFT, default: -300e6 }),
  variable('t1', 'Energy relaxation time', { ...LIFETIME, default: 100e-6 }),
  variable('t2_star', 'Ramsey dephasing time', LIFETIME),
  variable('t2_echo', 'Hahn echo dephasing time', LIFETIME),
  variable('t2_decoupled', 'Dephasing time under dynamical decoupling', LIFETIME),
  variable('clifford_errors', 'Error per single-qubit Clifford, by randomized benchmarking', PROBABILITY),

  variable('cr_pulse_amplitudes', 'Amplitude of the cross-resonance pulse', AMPLITUDE),
  variable('cr_pulse_durations', 'Length of each half of the echoed cross-resonance gate', DURATION),
  variable('cr_rise_times', 'Length of each edge of the cross-resonance pulse', { ...DELAY, default: 24e-9 }),
  variable('cr_pulse_phases', 'Phase of the cross-resonance pulse', ANGLE),
  variable('cr_cancel_amplitudes', 'Amplitude of the cancellation tone on the target', { ...AMPLITUDE, default: 0 }),
  variable('cr_cancel_phases', 'Phase of the cancellation tone', ANGLE),
  variable('cz_pulse_amplitudes', 'Amplitude of the CZ flux pulse', AMPLITUDE),
  variable('cz_pulse_durations', 'Length of the CZ flux pulse', DURATION),
  variable('cz_control_phases', 'Phase shift of the first qubit’s clock with a CZ', ANGLE),
  variable('cz_target_phases', 'Phase shift of the second qubit’s clock with a CZ', ANGLE),
];

/** The frequency of the clock `QUBIT.SUFFIX`, by suffix, in that qubit's variables. */
export const STANDARD_CLOCKS: Readonly<Record<string, string>> = {
  '01': 'xy_pulse_frequencies',
  '12': 'xy_pulse_frequencies + anharmonicities',
  ro: 'readout_frequencies',
};

/** These belong together, and to the readout settings that they were measured with. */
export const DISCRIMINATOR: readonly string[] = [
  'ref_pts',
  'readout_noises',
  'acquisition_rotations',
  'acquisition_thresholds',
  'assignment_fidelities',
];
