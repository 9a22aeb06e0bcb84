import type { Entry } from '../../calibration/calibration-set.js';
import { measure } from '../../operations/gates.js';
import { accept, type Context, defineExperiment } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { driveCeiling, USUAL_DRIVE } from '../toolkit/adapt.js';
import { passiveWait } from '../toolkit/reset.js';
import { shareResonator } from '../toolkit/resonator.js';
import { EFFORTS, lineSchedule, lineSearchOptions } from './line-scans.js';
import { judgeSearch } from './line-search.js';

const ADVICE = 'check the drive line, and that the resonator moves with power (punch-out), or give another centre';
const CONTESTED_ADVICE =
  "its feedline lacks a resonator, and the one tried may be a neighbour's; if its own is not missing, give it as readout_frequencies";
const SHORTEST_WAIT = 40e-6;
const FAR_TOO_STRONG = 0.3;
const LADDER_ERROR = 0.4;

/**
 * Rabi needs it in two cases. A sweep to a π amplitude that is far too high would be undersampled. And of two qubits
 * that show one line through one resonator, the owner is the one that needs less drive.
 */
function roughAmplitude(values: TargetValues, { feedline }: Context<unknown>, piDrive?: number): Record<string, Entry> {
  const isShared = feedline.some((mate) => shareResonator(values, mate.values));
  if (piDrive === undefined || !(piDrive < (isShared ? USUAL_DRIVE : FAR_TOO_STRONG))) return {};
  const value = piDrive * Math.abs(values.number('x180_pulse_amplitudes'));
  return { x180_pulse_amplitudes: { value: Math.min(value, driveCeiling(values)), error: LADDER_ERROR * value } };
}

export const qubitSpectroscopy = defineExperiment({
  name: 'qubit-spectroscopy',
  summary: 'The frequency of the 0→1 line, to about a megahertz',
  writes: ['xy_pulse_frequencies', 'x180_pulse_amplitudes'],
  mostRounds: 16,
  options: lineSearchOptions,

  schedule: (qubit, values, options) =>
    lineSchedule(values, options, {
      name: 'qubit-spectroscopy',
      centre: values.number('xy_pulse_frequencies'),
      strength: 1,
      waits: [Math.max(passiveWait(values, 0.5), SHORTEST_WAIT), Math.max(passiveWait(values, 1.3), SHORTEST_WAIT)],
      isUnknown: true,
      around: (probe) => [...probe, measure(qubit)],
    }),

  analyse: (readings, values, options, context) =>
    judgeSearch(
      { readings, values, options },
      {
        advice: context.isContested ? CONTESTED_ADVICE : ADVICE,
        // Through a neighbour's resonator, a strong drive would find that neighbour by crosstalk.
        mostEffort: context.isContested ? 1 : EFFORTS.length - 1,
        isUnknown: true,
        found: (frequency, { piDrive, plots, next }) =>
          accept(
            { xy_pulse_frequencies: frequency, ...roughAmplitude(values, context, piDrive) },
            { plots, next: context.isContested ? undefined : next },
          ),
      },
    ),
});
