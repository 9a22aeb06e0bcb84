/** What a measurement's I/Q values depend on. */
export const READOUT_SETTINGS = [
  'readout_frequencies',
  'readout_pulse_amplitudes',
  'readout_pulse_durations',
  'acquisition_delays',
  'acquisition_duration',
] as const;

/** What any experiment that plays π pulses and reads the qubit depends on. */
export const DRIVE_AND_READOUT = [
  'readout_frequencies',
  'xy_pulse_frequencies',
  'xy_pulse_durations',
  'x180_pulse_amplitudes',
] as const;
