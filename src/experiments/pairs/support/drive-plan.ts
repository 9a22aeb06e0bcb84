// How hard a control may be driven at its target's frequency, from the two qubits' calibrated values.
import { clamp, sum } from '../../../common/numbers.js';
import { sampleEnvelope } from '../../../operations/waveform.js';
import type { TargetValues } from '../../target-values.js';
import { onGrid } from '../../toolkit/reset.js';

const { abs, min, max, sqrt, PI, SQRT2 } = Math;

/** The usual Rabi rate, as a share of the distance to the control's nearest transition. */
const USUAL_SHARE = 0.27;
/** The same for the two-photon rate from 0 to 2. */
const TWO_PHOTON_SHARE = 0.07;
/** How much harder it may be driven when the gate would otherwise be too long. */
const HEADROOM = 1.7;
/** Of the lab's ceiling. */
const HIGHEST_SHARE = 0.9;
const SMALLEST_GAP = 10e6;

/** Radians a second for each unit of amplitude, from the π pulse. */
export function rotationRate(qubit: TargetValues): number {
  const nanoseconds = Math.round(qubit.number('xy_pulse_durations') * 1e9);
  const area = 1e-9 * sum(sampleEnvelope({ shape: 'gaussian' }, nanoseconds).i);
  return PI / (area * qubit.number('x180_pulse_amplitudes'));
}

export interface DrivePlan {
  readonly amplitude: number;
  readonly highestAmplitude: number;
  /** Long enough for the control to follow the edge without a transition. */
  readonly rise: number;
  /** The control's frequency less the target's. */
  readonly detuning: number;
}

export function planDrive(values: TargetValues): DrivePlan {
  const [control, target] = values.qubits.map((qubit) => values.of(qubit));
  const detuning = control.number('xy_pulse_frequencies') - target.number('xy_pulse_frequencies');
  const anharmonicity = control.number('anharmonicities');
  const gap = max(SMALLEST_GAP, min(abs(detuning), abs(detuning + anharmonicity)));
  const twoPhotonGap = max(SMALLEST_GAP, abs(2 * detuning + anharmonicity));
  const rabi = min(USUAL_SHARE * gap, sqrt(TWO_PHOTON_SHARE * SQRT2 * gap * twoPhotonGap));
  const usual = (2 * PI * rabi) / abs(rotationRate(control));
  const highest = HIGHEST_SHARE * control.number('max_drive_amplitudes');
  return {
    amplitude: min(usual, highest),
    highestAmplitude: min(HEADROOM * usual, highest),
    rise: onGrid(clamp(2.2 / min(gap, twoPhotonGap), 16e-9, 52e-9)),
    detuning,
  };
}
