// Tomography of the target after ever more echoed gates, which amplifies the error of their angle.
import { z } from 'zod';
import { wrapAngle } from '../../common/numbers.js';
import { fitTomography, pauliTerms, polarOf } from '../../fitting/analyses/tomography.js';
import { zx90 } from '../../operations/gates.js';
import { loop } from '../../schedule/schedule.js';
import { accept, defineExperiment, refuse, rescan } from '../experiment.js';
import { moreShots, NEARLY_FULL_SCALE, shotsOption, tooUncertain } from '../toolkit/adapt.js';
import { resetOption } from '../toolkit/reset.js';
import { shotsForNoise } from '../toolkit/signal.js';
import { pairSections, polarisationOf } from './support/pair.js';
import { tomographyScan, tomographySection } from './support/tomography.js';

const { PI, abs, max } = Math;

const COUNTS = [0, 1, 2, 3, 4, 5, 7, 9, 11, 13, 15];
/** A gate farther off than this, in radians, is for Hamiltonian tomography to find again. */
const LARGEST_CORRECTION = 0.6;
/** A correction this small is trusted without another look, although the rate is not quite linear in the amplitude. */
const SETTLED = 0.04;

const options = z.object({
  /** The standard error wanted of the angle, in radians. That of the axis may be four times as much. */
  precision: z.number().min(1e-4).max(0.1).default(0.01),
  shots: shotsOption,
  reset: resetOption,
});

export const zx90Amplification = defineExperiment({
  name: 'zx90-amplification',
  summary: 'The angle and axis of the echoed ZX90, from repeated gates',
  target: 'pair',
  neighbours: 'apart',
  writes: ['cr_pulse_amplitudes', 'cr_pulse_phases', 'cr_cancel_amplitudes', 'cr_cancel_phases'],
  options,

  schedule(_, values, options, { capabilities }) {
    const [control, target] = values.qubits;
    const section = tomographySection(values.qubits, { count: COUNTS }, loop('count', zx90(control, target)));
    return {
      name: 'zx90-amplification',
      shots: options.shots ?? shotsForNoise(values.of(target), 0.035),
      sections: pairSections({ values, options, capabilities }, section),
    };
  },

  analyse(readings, values, options, { earlier }) {
    const round = { readings, values, options };
    const target = polarisationOf(round, values.qubits[1]);
    if (target.problem) return moreShots(target.problem, round, 4, []);
    const search = { title: 'Repeated ZX90', x: { label: 'Gates', unit: 'none' }, reach: 0.95 * PI };
    const tomography = fitTomography(tomographyScan(readings, readings.swept('count'), target), search);
    const { plots, problem } = tomography;
    if (problem) return refuse(`${problem}; run cross-resonance again, with a lower highestAmplitude`, { plots });
    const { size: angle, azimuth } = polarOf(tomography);
    const miss = max(abs(angle.value - PI / 2), abs(azimuth.value));
    const found = `the gate turns by ${angle.value.toFixed(3)} rad about an axis ${azimuth.value.toFixed(3)} rad from X`;
    if (!(miss <= LARGEST_CORRECTION))
      return refuse(`${found}, too far from π/2 and 0; run cross-resonance again`, { plots });

    const scale = PI / 2 / angle.value;
    const next = {
      cr_pulse_amplitudes: scale * values.number('cr_pulse_amplitudes'),
      cr_pulse_phases: wrapAngle(values.number('cr_pulse_phases') - azimuth.value),
      cr_cancel_amplitudes: scale * values.number('cr_cancel_amplitudes'),
      cr_cancel_phases: wrapAngle(values.number('cr_cancel_phases') - azimuth.value),
    };
    if (abs(next.cr_pulse_amplitudes) > NEARLY_FULL_SCALE) {
      return refuse(`${found}, and π/2 needs more than full scale; lengthen cr_pulse_durations`, { plots });
    }
    if (abs(angle.value - PI / 2) > SETTLED || abs(azimuth.value) > 4 * SETTLED)
      return rescan(found, {}, { plots, overlay: next });
    const excess = max(angle.error, azimuth.error / 4) / options.precision;
    if (excess > 1) {
      const reason = tooUncertain('the gate’s angle', excess * options.precision, options.precision, 'rad');
      if (earlier.some((before) => before.options.shots !== options.shots)) {
        return refuse(`${reason}, and more shots did not help: look for leakage of the control`, { plots });
      }
      return moreShots(reason, round, 1.5 * excess ** 2, plots);
    }
    return accept(
      {
        cr_pulse_amplitudes: {
          value: next.cr_pulse_amplitudes,
          error: abs((next.cr_pulse_amplitudes * angle.error) / angle.value),
        },
        cr_pulse_phases: { value: next.cr_pulse_phases, error: azimuth.error },
        cr_cancel_amplitudes: { value: next.cr_cancel_amplitudes, error: values.error('cr_cancel_amplitudes') },
        cr_cancel_phases: { value: next.cr_cancel_phases, error: values.error('cr_cancel_phases') },
      },
      { plots, metrics: pauliTerms(tomography, 1) },
    );
  },
});
