// What a perfect calibration of the second model would write.
import type { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { sampleEnvelope } from '../../src/operations/waveform.js';
import type { Truth } from '../../test/support/wrong-values.js';
import { type Chip, DEFAULT_PULSE_AREA, type Transmon } from './chip.js';
import { Drive, nanoseconds } from './drive.js';
import { diagonal, transform } from './qutrit.js';
import { Readout } from './readout.js';

const { PI, sqrt, exp, min, max } = Math;

/** The Bloch vector after one Gaussian pulse on the ground state, with no decay. */
function blochAfter(
  chip: Chip,
  qubit: Transmon,
  duration: number,
  amplitude: number,
  drag: number,
  offset: number,
): number[] {
  const { i, q } = sampleEnvelope({ shape: 'gaussian', drag }, nanoseconds(duration));
  // The LO's leakage has no fixed phase to the pulse, and so is no part of the best one.
  const drive = new Drive({ ...chip, loLeakage: 0 }, qubit, [{ shape: 'gaussian', i: [...i], q: [...q] }]);
  const place = { port: `${qubit.name}:mw`, qubit: qubit.name, line: 'drive', start: 0 };
  const tones = drive.tonesOf({ ...place, duration, frequency: qubit.frequency, phase: 0, amplitude, envelope: 0 });
  const state = diagonal(1, 0, 0);
  for (const { unitary } of drive.bursts(tones, offset)[0].slices) transform(state, unitary);
  return [2 * state[2], -2 * state[3], state[0] - state[8]];
}

/** The amplitude and DRAG coefficient that take the ground state to the opposite pole, by Newton's method. */
export function piPulse(
  chip: Chip,
  qubit: Transmon,
  duration: number,
  offset = 0,
): { amplitude: number; drag: number } {
  const STEP = 1e-5;
  let [amplitude, drag] = [(qubit.piAmplitude * DEFAULT_PULSE_AREA * 8) / (sqrt(2 * PI) * duration), 0];
  for (let round = 0; round < 6; round++) {
    const [x, y] = blochAfter(chip, qubit, duration, amplitude, drag, offset);
    const [xa, ya] = blochAfter(chip, qubit, duration, amplitude * (1 + STEP), drag, offset);
    const [xd, yd] = blochAfter(chip, qubit, duration, amplitude, drag + STEP, offset);
    const determinant = (xa - x) * (yd - y) - (xd - x) * (ya - y);
    amplitude *= 1 - (STEP * (x * (yd - y) - y * (xd - x))) / determinant;
    drag -= (STEP * (y * (xa - x) - x * (ya - y))) / determinant;
  }
  return { amplitude, drag };
}

/** The 1/e time of exp(−t/T2 − (t/gaussian)²). */
function coherenceTime(qubit: Transmon, t1: number, gaussian = Infinity): number {
  const rate = 1 / (2 * t1) + qubit.dephasing / qubit.t1;
  return 2 / (rate + sqrt(rate * rate + 4 / gaussian ** 2));
}

/** The pulses are those of the length that the set has now. T2* of two tones is that of their envelope. */
export function truthOf(chip: Chip, qubit: Transmon, set: CalibrationSet): Truth {
  const range = (values: readonly number[]): [number, number] => [min(...values), max(...values)];
  const duration = set.get(qubit.name, 'xy_pulse_durations') as number;
  const pulses = [0, ...qubit.tones.map(({ offset }) => offset)].map((offset) =>
    piPulse(chip, qubit, duration, offset),
  );
  const lifetimes = [qubit.t1, qubit.t1 / qubit.t1Switch];
  // Of a missing resonator, any value is wrong.
  const ofResonator = (value: number): [number, number] => range([qubit.hasResonator ? value : 0]);
  const ranges = {
    resonator_frequencies: ofResonator(qubit.resonator),
    resonator_linewidths: ofResonator(qubit.linewidth),
    dispersive_shifts: ofResonator(-qubit.chi),
    xy_pulse_frequencies: range(qubit.tones.map(({ offset }) => qubit.frequency + offset)),
    anharmonicities: range([qubit.anharmonicity]),
    x180_pulse_amplitudes: range(pulses.map(({ amplitude }) => amplitude)),
    drag_coefficients: range(pulses.map(({ drag }) => drag)),
    t1: range(lifetimes),
    t2_echo: range(lifetimes.map((t1) => coherenceTime(qubit, t1, qubit.gaussian?.echo))),
    t2_star: range(lifetimes.map((t1) => coherenceTime(qubit, t1, qubit.gaussian?.ramsey))),
  };
  const middles = Object.entries(ranges).map(([name, [low, high]]) => [name, (low + high) / 2]);
  return { truth: Object.fromEntries(middles), ranges };
}

/** What the set's readout does to the worse of states 0 and 1, beyond T1, and the photons that it ends with. */
export function disturbanceOf(chip: Chip, qubit: Transmon, set: CalibrationSet): { chance: number; photons: number } {
  const [frequency, amplitude, duration] = [
    'readout_frequencies',
    'readout_pulse_amplitudes',
    'readout_pulse_durations',
  ].map((name) => set.get(qubit.name, name) as number);
  const probe = {
    frequency,
    amplitude,
    duration,
    envelope: { shape: 'square' as const },
    windowStart: 0,
    windowLength: duration,
  };
  const readout = new Readout(chip, probe, qubit.hasResonator ? qubit : undefined, qubit.t1);
  const paths = [readout.path(0), readout.path(1)];
  return {
    chance: 1 - exp(-max(...paths.map(({ lifts }) => lifts[lifts.length - 1]))),
    photons: max(...paths.map(({ finalPhotons }) => finalPhotons)),
  };
}
