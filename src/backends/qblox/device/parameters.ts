// Which parameters of Quantify's transmon and CZ edge are which standard variables.

export interface Parameter {
  readonly variable: string;
  /** Whether 0 is a value, and not the mark of one that has yet to be measured. */
  readonly mayBeZero?: boolean;
  /** Gives the variable's value, or nothing when the parameter has none. `other` reads another number of its element. */
  readonly convert?: (value: number, other: (field: string) => number) => number | undefined;
}

const radians = (degrees: number): number => (degrees * Math.PI) / 180;

/** Quantify starts with both the rotation and the threshold at 0. */
const hasDiscriminator = (other: (field: string) => number): boolean =>
  Boolean(other('measure.acq_rotation') || other('measure.acq_threshold'));

export const ELEMENT_PARAMETERS: ReadonlyMap<string, Parameter> = new Map<string, Parameter>([
  ['clock_freqs.f01', { variable: 'xy_pulse_frequencies' }],
  [
    'clock_freqs.f12',
    {
      variable: 'anharmonicities',
      convert: (f12, other) => (other('clock_freqs.f01') ? f12 - other('clock_freqs.f01') : undefined),
    },
  ],
  ['clock_freqs.readout', { variable: 'readout_frequencies' }],
  ['reset.duration', { variable: 'reset_durations', mayBeZero: true }],
  ['rxy.amp180', { variable: 'x180_pulse_amplitudes' }],
  ['rxy.motzoi', { variable: 'drag_coefficients', mayBeZero: true }],
  ['rxy.duration', { variable: 'xy_pulse_durations' }],
  ['measure.pulse_amp', { variable: 'readout_pulse_amplitudes' }],
  ['measure.pulse_duration', { variable: 'readout_pulse_durations' }],
  ['measure.acq_delay', { variable: 'acquisition_delays', mayBeZero: true }],
  ['measure.integration_time', { variable: 'acquisition_duration' }],
  // Quantify turns the plane until the states lie along I; the variable is the direction in which they lay.
  [
    'measure.acq_rotation',
    {
      variable: 'acquisition_rotations',
      mayBeZero: true,
      convert: (angle, other) => (hasDiscriminator(other) ? 0 - radians(angle) : undefined),
    },
  ],
  [
    'measure.acq_threshold',
    {
      variable: 'acquisition_thresholds',
      mayBeZero: true,
      convert: (level, other) => (hasDiscriminator(other) ? level : undefined),
    },
  ],
]);

export function edgeParameters(parent: string, child: string): ReadonlyMap<string, Parameter> {
  const phase = (variable: string): Parameter => ({ variable, mayBeZero: true, convert: radians });
  return new Map([
    ['cz.square_amp', { variable: 'cz_pulse_amplitudes' }],
    ['cz.square_duration', { variable: 'cz_pulse_durations' }],
    [`cz.${parent}_phase_correction`, phase('cz_control_phases')],
    [`cz.${child}_phase_correction`, phase('cz_target_phases')],
    ['cz.parent_phase_correction', phase('cz_control_phases')],
    ['cz.child_phase_correction', phase('cz_target_phases')],
  ]);
}

/** The suffix of each standard port, by its parameter. */
export const PORT_PARAMETERS: ReadonlyMap<string, string> = new Map([
  ['ports.microwave', 'mw'],
  ['ports.readout', 'res'],
  ['ports.flux', 'fl'],
]);

/** The standard gates play as Quantify's do with these settings. */
export const ASSUMED_SETTINGS: ReadonlyMap<string, unknown> = new Map<string, unknown>([
  ['measure.pulse_type', 'SquarePulse'],
  ['measure.reset_clock_phase', true],
  ['measure.acq_weight_type', 'SSB'],
]);
