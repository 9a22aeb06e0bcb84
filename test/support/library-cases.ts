// An example of each library schedule, beside the call of quantify-scheduler that should play the same.
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { linspace } from '../../src/common/numbers.js';
import * as library from '../../src/schedule/library/index.js';
import type { Schedule } from '../../src/schedule/schedule.js';

export interface LibraryCase {
  /** A function of quantify_scheduler.schedules. */
  readonly quantify: string;
  /** Its keyword arguments. Lists are to be passed as numpy arrays. */
  readonly arguments: Record<string, unknown>;
  readonly schedule: Schedule;
}

/** The parameters of the BasicTransmonElement q0, by submodule. */
export const TRANSMON_ELEMENT = {
  clock_freqs: { f01: 5.05e9, f12: 4.75e9, readout: 7.06e9 },
  reset: { duration: 10e-6 },
  rxy: { amp180: 0.4, motzoi: 0.15, duration: 40e-9 },
  measure: {
    pulse_amp: 0.2,
    pulse_duration: 600e-9,
    acq_delay: 120e-9,
    integration_time: 800e-9,
    acq_rotation: 0,
    acq_threshold: 0,
  },
};

/** The same qubit as our calibration values. */
export function librarySet(): CalibrationSet {
  const { clock_freqs, reset, rxy, measure } = TRANSMON_ELEMENT;
  return CalibrationSet.of({
    q0: {
      xy_pulse_frequencies: clock_freqs.f01,
      readout_frequencies: clock_freqs.readout,
      reset_durations: reset.duration,
      x180_pulse_amplitudes: rxy.amp180,
      drag_coefficients: rxy.motzoi,
      xy_pulse_durations: rxy.duration,
      readout_pulse_amplitudes: measure.pulse_amp,
      readout_pulse_durations: measure.pulse_duration,
      acquisition_delays: measure.acq_delay,
      acquisition_duration: measure.integration_time,
      acquisition_rotations: measure.acq_rotation,
      acquisition_thresholds: measure.acq_threshold,
    },
  });
}

const [qubit, shots, wait] = ['q0', 2, 5e-6];
const drive = { port: 'q0:mw', clock: 'q0.01', frequency: 5.05e9, amplitude: 0.3, duration: 1e-6 };
const probe = {
  port: 'q0:res',
  clock: 'q0.ro',
  frequency: 7.06e9,
  amplitude: 0.15,
  duration: 500e-9,
  acquisitionDelay: 100e-9,
  integrationTime: 600e-9,
};
const readout = { ...probe, delay: 60e-9 };
const readoutFrequencies = linspace(7.04e9, 7.08e9, 9);
const driveFrequencies = linspace(5.03e9, 5.07e9, 9);
const amplitudes = linspace(-0.5, 0.5, 11);
const delays = linspace(200e-9, 4200e-9, 11);

const probeArguments = {
  pulse_amp: probe.amplitude,
  pulse_duration: probe.duration,
  acquisition_delay: probe.acquisitionDelay,
  integration_time: probe.integrationTime,
  port: probe.port,
  clock: probe.clock,
  init_duration: wait,
};
const readoutArguments = {
  ro_pulse_amp: readout.amplitude,
  ro_pulse_duration: readout.duration,
  ro_pulse_delay: readout.delay,
  ro_pulse_port: readout.port,
  ro_pulse_clock: readout.clock,
  ro_pulse_frequency: readout.frequency,
  ro_acquisition_delay: readout.acquisitionDelay,
  ro_integration_time: readout.integrationTime,
  init_duration: wait,
};
const driveArguments = (prefix: string) => ({
  [`${prefix}_pulse_amp`]: drive.amplitude,
  [`${prefix}_pulse_duration`]: drive.duration,
  [`${prefix}_pulse_port`]: drive.port,
  [`${prefix}_pulse_clock`]: drive.clock,
});

function example(quantify: string, given: Record<string, unknown>, schedule: Schedule): LibraryCase {
  return { quantify, arguments: { ...given, repetitions: shots }, schedule };
}

export const TRANSMON_CASES: readonly LibraryCase[] = [
  example(
    'heterodyne_spec_sched',
    { ...probeArguments, frequency: probe.frequency },
    library.heterodyneSpectroscopy({ readout: probe, wait, shots }),
  ),
  example(
    'heterodyne_spec_sched_nco',
    { ...probeArguments, frequencies: readoutFrequencies },
    library.heterodyneSpectroscopyNco({ readout: { ...probe, frequency: readoutFrequencies }, wait, shots }),
  ),
  example(
    'two_tone_spec_sched',
    { ...driveArguments('spec'), ...readoutArguments, spec_pulse_frequency: drive.frequency },
    library.twoToneSpectroscopy({ drive, readout, wait, shots }),
  ),
  // Here the readout pulse outlasts its acquisition.
  example(
    'two_tone_spec_sched_nco',
    {
      ...driveArguments('spec'),
      ...readoutArguments,
      ro_pulse_duration: 1e-6,
      spec_pulse_frequencies: driveFrequencies,
    },
    library.twoToneSpectroscopyNco({
      drive: { ...drive, frequency: driveFrequencies },
      readout: { ...readout, duration: 1e-6 },
      wait,
      shots,
    }),
  ),
  example(
    'rabi_sched',
    { qubit, pulse_amp: amplitudes, pulse_duration: 48e-9, frequency: drive.frequency },
    library.rabi({ qubit, amplitudes, durations: 48e-9, frequency: drive.frequency, shots }),
  ),
  example(
    'rabi_pulse_sched',
    {
      ...readoutArguments,
      mw_G_amp: drive.amplitude,
      mw_D_amp: -0.2,
      mw_frequency: drive.frequency,
      mw_clock: drive.clock,
      mw_port: drive.port,
      mw_pulse_duration: 32e-9,
    },
    library.rabiPulse({ drive: { ...drive, duration: 32e-9, drag: -0.2 }, readout, wait, shots }),
  ),
  example(
    'ramsey_sched',
    { qubit, times: delays, artificial_detuning: 0.7e6 },
    library.ramsey({ qubit, delays, detuning: 0.7e6, shots }),
  ),
  example('t1_sched', { qubit, times: delays }, library.t1({ qubit, delays, shots })),
  example('echo_sched', { qubit, times: delays }, library.echo({ qubit, delays, shots })),
  example('allxy_sched', { qubit }, library.allXy({ qubit, shots })),
  example(
    'readout_calibration_sched',
    { qubit, prepared_states: [0, 1] },
    library.readoutCalibration({ qubit, states: [0, 1], shots }),
  ),
  example(
    'trace_schedule',
    { ...probeArguments, frequency: readout.frequency, pulse_delay: readout.delay },
    library.trace({ readout, wait, shots }),
  ),
  example('trace_schedule_circuit_layer', { qubit_name: qubit }, library.measurementTrace({ qubit, shots })),
  example(
    'two_tone_trace_schedule',
    { ...driveArguments('qubit'), ...readoutArguments, qubit_pulse_frequency: drive.frequency },
    library.twoToneTrace({ drive, readout, wait, shots }),
  ),
];

const lasers = { ge0: 470.4e12, ge1: 470.395e12, ionization: 564e12 };

/** The parameters of the BasicElectronicNVElement qe0, by submodule. */
export const NV_ELEMENT = {
  clock_freqs: { ...lasers, f01: 3.592e9, spec: 2.2e9 },
  spectroscopy_operation: { amplitude: 0.1, duration: 8e-6 },
  charge_reset: { amplitude: 0.2, duration: 20e-6 },
  reset: { amplitude: 0.3, duration: 50e-6 },
  measure: { pulse_amplitude: 0.4, pulse_duration: 20e-6, acq_duration: 30e-6, acq_delay: 1e-6 },
  cr_count: {
    readout_pulse_amplitude: 0.15,
    readout_pulse_duration: 10e-6,
    spinpump_pulse_amplitude: 0.25,
    spinpump_pulse_duration: 12e-6,
    acq_duration: 16e-6,
  },
};

export const NV_CASE: LibraryCase = example(
  'nv_dark_esr_sched',
  { qubit: 'qe0' },
  library.nvDarkEsr({
    qubit: 'qe0',
    lasers,
    drive: { ...NV_ELEMENT.spectroscopy_operation, frequency: NV_ELEMENT.clock_freqs.spec },
    chargeReset: NV_ELEMENT.charge_reset,
    spinPump: NV_ELEMENT.reset,
    readout: { amplitude: 0.4, duration: 20e-6, integrationTime: 30e-6, acquisitionDelay: 1e-6 },
    chargeCheck: {
      readout: { amplitude: 0.15, duration: 10e-6 },
      spinPump: { amplitude: 0.25, duration: 12e-6 },
      integrationTime: 16e-6,
    },
    shots,
  }),
);

export const LIBRARY_CASES: readonly LibraryCase[] = [...TRANSMON_CASES, NV_CASE];
