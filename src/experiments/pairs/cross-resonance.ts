// Hamiltonian tomography of the cross-resonance pulse. Each round turns its phase so that the conditional rotation is
// about X, sets the tone that cancels the unconditional one, and sizes the pulse for half a ZX90.
import { z } from 'zod';
import { mean, range, wrapAngle } from '../../common/numbers.js';
import { formatQuantity } from '../../common/units.js';
import { fitTomography, pauliTerms, polarOf, type Tomography } from '../../fitting/analyses/tomography.js';
import { crossResonance as pulse } from '../../operations/gates.js';
import { accept, defineExperiment, type Round, refuse, rescan } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { moreShots, shotsOption } from '../toolkit/adapt.js';
import { onGrid, resetOption } from '../toolkit/reset.js';
import { shotsForNoise } from '../toolkit/signal.js';
import { planDrive, rotationRate } from './support/drive-plan.js';
import { pairSections, polarisationOf } from './support/pair.js';
import { tomographyScan, tomographySection } from './support/tomography.js';

const { PI, abs, atan2, cos, sin, hypot, min, max } = Math;

/** The fastest rotation of the target that is looked for, in Hz. */
const REACH = 12e6;
/** Pulses that are shorter than this beyond their edges would be mostly edge. */
const SHORTEST_AREA = 64e-9;
const MOST_CONTROL_DISTURBANCE = 0.1;
/** What is left of the phase, the size and the unconditional rotation, each in relation to ZX, when it is accepted. */
const SETTLED = 0.15;

const options = z.object({
  /** Where the search starts; by default a safe share of the distance to the control's transitions. */
  amplitude: z.number().positive().max(1).optional(),
  phase: z.number().default(0),
  cancelAmplitude: z.number().min(0).max(1).default(0),
  cancelPhase: z.number().default(0),
  highestAmplitude: z.number().positive().max(1).optional(),
  /** A pair that needs a longer ZX90, with its two echo pulses, is refused. */
  longestGate: z.number().min(2e-7).max(2e-5).default(700e-9),
  points: z.int().min(8).max(200).default(12),
  shots: shotsOption,
  reset: resetOption,
});

type Options = z.output<typeof options>;

/** Each pulse's length less one edge, which is its area. They are spaced unevenly, so that no rate has an alias. */
function areasOf(rise: number, { points, longestGate }: Options): number[] {
  return range(points).map((point) => rise + onGrid(2 * longestGate * (point / (points - 1)) ** 1.6));
}

/** The pulse and the cancelling tone that the measured terms call for, at `scale` times the amplitude. */
function corrected(
  { values, options }: Round<Options>,
  tomography: Tomography,
  amplitude: number,
  scale: number,
): Required<Pick<Options, 'amplitude' | 'phase' | 'cancelAmplitude' | 'cancelPhase'>> {
  const rate = rotationRate(values.of(values.qubits[1]));
  const turn = polarOf(tomography).azimuth.value;
  const real = options.cancelAmplitude * cos(options.cancelPhase) - tomography.common.real / rate;
  const imag = options.cancelAmplitude * sin(options.cancelPhase) - tomography.common.imag / rate;
  return {
    amplitude: scale * amplitude,
    phase: wrapAngle(options.phase - turn),
    cancelAmplitude: scale * hypot(real, imag),
    cancelPhase: wrapAngle(atan2(imag, real) - turn),
  };
}

/** The most area that each half of the gate may have. */
function longestArea(values: TargetValues, { longestGate }: Options, rise: number): number {
  const half = longestGate / 2 - values.of(values.qubits[0]).number('xy_pulse_durations');
  return 4e-9 * Math.floor(half / 4e-9 + 1e-6) - rise;
}

/** The share of the shots in which the control has left the state that it was given. */
function disturbanceOf(polarisations: readonly number[], prepared: readonly number[]): number {
  return mean(polarisations.map((value, point) => (1 - value * cos(prepared[point])) / 2));
}

export const crossResonance = defineExperiment({
  name: 'cross-resonance',
  summary: 'The pulse and cancelling tone of an echoed ZX90, by Hamiltonian tomography',
  target: 'pair',
  neighbours: 'apart',
  writes: [
    'cr_pulse_amplitudes',
    'cr_pulse_durations',
    'cr_rise_times',
    'cr_pulse_phases',
    'cr_cancel_amplitudes',
    'cr_cancel_phases',
  ],
  mostRounds: 7,
  options,

  schedule(_, values, options, { capabilities }) {
    const [control, target] = values.qubits;
    const { amplitude, rise } = planDrive(values);
    const durations = areasOf(rise, options).map((area) => area + rise);
    const overlay = {
      cr_pulse_amplitudes: options.amplitude ?? amplitude,
      cr_rise_times: rise,
      cr_pulse_phases: options.phase,
      cr_cancel_amplitudes: options.cancelAmplitude,
      cr_cancel_phases: options.cancelPhase,
    };
    const section = tomographySection(values.qubits, { cr_pulse_durations: durations }, pulse(control, target));
    return {
      name: 'cross-resonance',
      shots: options.shots ?? shotsForNoise(values.of(target), 0.04),
      sections: pairSections({ values, options, capabilities }, { ...section, overlay }),
    };
  },

  analyse(readings, values, options) {
    const round = { readings, values, options };
    const [control, target] = values.qubits.map((qubit) => polarisationOf(round, qubit));
    const unreadable = control.problem ?? target.problem;
    if (unreadable) return moreShots(unreadable, round, 4, []);
    const plan = planDrive(values);
    const { amplitude = plan.amplitude, highestAmplitude = max(amplitude, plan.highestAmplitude) } = options;
    const axis = { label: 'Pulse length less one edge', unit: 's' };
    const areas = readings.swept('cr_pulse_durations').map((duration) => duration - plan.rise);
    const scan = tomographyScan(readings, areas, target);
    const tomography = fitTomography(scan, { title: 'Cross resonance', x: axis, reach: 2 * PI * REACH });
    const { plots } = tomography;
    const where = `at amplitude ${amplitude.toPrecision(2)}, with the qubits ${formatQuantity(plan.detuning, 'Hz', 3)} apart`;

    const disturbance = disturbanceOf(control.of(), scan.prepared);
    const trouble =
      disturbance > MOST_CONTROL_DISTURBANCE + control.noise / 2
        ? `the drive moves the control in ${(100 * disturbance).toFixed(0)}% of shots, and ${100 * MOST_CONTROL_DISTURBANCE}% is allowed`
        : tomography.problem;
    if (trouble) {
      const gentler = { amplitude: 0.6 * amplitude, highestAmplitude: 0.8 * amplitude, cancelAmplitude: 0 };
      return rescan<Options>(`${trouble}, ${where}: look for a frequency collision`, gentler, { plots });
    }

    const { size, azimuth } = polarOf(tomography);
    const mostArea = longestArea(values, options, plan.rise);
    if (mostArea < SHORTEST_AREA)
      return refuse('longestGate leaves no time beside the edges and the echo pulses', { plots });
    const needed = PI / 4 / size.value;
    const area = min(max(onGrid(needed), SHORTEST_AREA), mostArea);
    const scale = min(needed / area, highestAmplitude / amplitude);
    const isCapped = scale < needed / area / 1.02;
    const rate = `the ZX rate is ${formatQuantity(size.value / (2 * PI), 'Hz', 2)} ${where}`;
    if (isCapped && scale < 1.05) {
      const gate = formatQuantity(options.longestGate + 2 * (needed - mostArea), 's', 2);
      return refuse(
        `${rate}, so a ZX90 would take ${gate}, and ${formatQuantity(options.longestGate, 's')} is allowed`,
        { plots },
      );
    }

    const next = corrected(round, tomography, amplitude, scale);
    const unconditional = hypot(tomography.common.real, tomography.common.imag) / size.value;
    const left = max(abs(azimuth.value), abs(scale - 1), unconditional);
    if (isCapped || left > SETTLED) {
      return rescan<Options>(`the pulse has not settled: ${rate}`, { ...next, highestAmplitude }, { plots });
    }
    if (azimuth.error > SETTLED / 3)
      return moreShots(`the ZX axis is uncertain by ${azimuth.error.toFixed(2)} rad`, round, 4, plots, next);
    const cancelError = (azimuth.error * size.value) / abs(rotationRate(values.of(values.qubits[1])));
    return accept(
      {
        cr_pulse_amplitudes: { value: next.amplitude, error: (next.amplitude * size.error) / size.value },
        cr_pulse_durations: { value: onGrid(area + plan.rise) },
        cr_rise_times: { value: plan.rise },
        cr_pulse_phases: { value: next.phase, error: azimuth.error },
        cr_cancel_amplitudes: { value: next.cancelAmplitude, error: cancelError },
        cr_cancel_phases: { value: next.cancelPhase, error: min(PI, cancelError / next.cancelAmplitude) },
      },
      { plots, metrics: pauliTerms(tomography, 1 / (2 * PI)) },
    );
  },
});
