// The second model judges bring-up, so its own physics is held to what can be worked out by hand.
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { childBackend, InProcessBackend } from '../../bench/second-model/backends.js';
import { DEFAULT_PULSE_AREA, designValues } from '../../bench/second-model/chip.js';
import { drawChip } from '../../bench/second-model/conditions.js';
import { SecondModel } from '../../bench/second-model/model.js';
import { advance, diagonal } from '../../bench/second-model/qutrit.js';
import { disturbanceOf, truthOf } from '../../bench/second-model/truth.js';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { compile } from '../../src/compiler/compile.js';
import { measure } from '../../src/operations/gates.js';
import { scratchFolder } from '../support/shared.js';

const { PI, E } = Math;
const SHOTS = 4000;
const folder = scratchFolder();

/** A cold, noiseless chip whose square pulse of amplitude 1 turns q0 by π/2 in 10 ns. */
function quiet(mixture = 'ordinary') {
  const chip = Object.assign(drawChip(mixture, 1), { efficiency: 1e9 });
  const qubit = Object.assign(chip.qubits[0], { thermalPopulation: 0, piAmplitude: 20e-9 / DEFAULT_PULSE_AREA });
  const line = (port, line) => ({ port, qubit: 'q0', line, phase: 0, envelope: 0 });
  const drive = (start, more = {}) => ({
    ...line('q0:mw', 'drive'),
    start,
    duration: 10e-9,
    frequency: qubit.frequency,
    amplitude: 1,
    ...more,
  });
  const read = (start) => ({
    ...line('q0:res', 'readout'),
    start,
    duration: 1e-6,
    frequency: qubit.resonator,
    amplitude: 0.05,
  });
  const play = (drives, starts, duration) => {
    const acquisitions = starts.map((start) => ({ ...read(start), mode: 'shots', kind: 'integrated' }));
    const points = [{ duration, pulses: [...drives, ...starts.map(read)], acquisitions }];
    return new SecondModel(chip).play({ shots: SHOTS, seed: 1, envelopes: [{ shape: 'square' }], points })[0].at(-1);
  };
  const ground = play([], [0], 1);
  const size = Math.hypot(ground.i[0], ground.q[0]);
  /** The share of shots that the last readout finds out of the ground state. */
  const excited = (drives, starts, duration = 1) => {
    const { i, q } = play(drives, starts, duration);
    return i.filter((_, shot) => Math.hypot(i[shot], q[shot]) > 1.5 * size).length / SHOTS;
  };
  return { chip, qubit, drive, excited };
}

test('a step is exact: it equals many short ones, and keeps the norm', () => {
  const angle = fc.double({ min: -8, max: 8, noNaN: true });
  const property = fc.property(angle, angle, angle, (energy, re, im) => {
    const [whole, parts] = [diagonal(1, 1, 1), diagonal(1, 1, 1)];
    advance(whole, energy, 2 * energy - 2, re, im);
    for (let part = 0; part < 7; part++) advance(parts, energy / 7, (2 * energy - 2) / 7, re / 7, im / 7);
    expect(Math.hypot(...whole.map((value, index) => value - parts[index]))).toBeLessThan(1e-9);
    expect(Math.hypot(...whole)).toBeCloseTo(Math.sqrt(3), 9);
  });
  fc.assert(property, { seed: 1, examples: [[0, 0, 0]] });
});

test.each([
  [0, 0, 1],
  [0, PI / 2, 0.5],
  [-1e6, PI / 2, 1],
  [-1e6, -PI / 2, 0],
  [1e6, PI / 2, 0],
])('it follows the protocol’s table of phases: %d Hz off, at %d rad', (detuning, phase, expected) => {
  const { qubit, drive, excited } = quiet();
  qubit.anharmonicity = -30e9;
  const frequency = qubit.frequency + detuning;
  expect(excited([drive(0, { frequency }), drive(250e-9, { frequency, phase })], [260e-9])).toBeCloseTo(expected, 1);
});

test('two photons reach level 2 at half the anharmonicity', () => {
  const { qubit, drive, excited } = quiet();
  const duration = -qubit.anharmonicity / (2 * Math.SQRT2 * 25e6 ** 2);
  const at = (share) =>
    excited([drive(0, { frequency: qubit.frequency + share * qubit.anharmonicity, duration })], [1e-6]);
  expect(at(0.5)).toBeGreaterThan(0.35);
  expect(at(0.42)).toBeLessThan(0.06);
});

test('Gaussian dephasing has the 1/e times that its truth states', () => {
  const { chip, qubit, drive, excited } = quiet('gaussian-decay');
  qubit.anharmonicity = -30e9;
  const { t2_star, t2_echo } = truthOf(chip, qubit, new CalibrationSet()).truth;
  const ramsey = excited([drive(0), drive(t2_star)], [t2_star + 20e-9]);
  const echo = excited([drive(0), drive(t2_echo / 2, { duration: 20e-9 }), drive(t2_echo)], [t2_echo + 20e-9]);
  expect(Math.abs(ramsey - (1 + 1 / E) / 2)).toBeLessThan(0.025);
  expect(Math.abs(echo - (1 - 1 / E) / 2)).toBeLessThan(0.025);
});

test('a level carries on to the next shot, and leftover photons dephase', () => {
  const { qubit, drive, excited } = quiet();
  expect(excited([drive(0, { duration: 20e-9 })], [20e-9], 5e-6)).toBeCloseTo(0.5, 1);
  Object.assign(qubit, { anharmonicity: -30e9 });
  const after = (wait) => excited([drive(1e-6 + wait), drive(1.3e-6 + wait)], [0, 3e-6]);
  expect(after(1e-6)).toBeGreaterThan(0.95);
  expect(after(0)).toBeLessThan(0.7);
});

test('the readout lifts level 1 at (n / n₀)⁴ a microsecond', () => {
  const { chip, qubit } = quiet('transitions');
  const readout = { readout_frequencies: qubit.resonator - 2 * qubit.chi, readout_pulse_durations: 20e-6 };
  const { chance, photons } = disturbanceOf(chip, qubit, CalibrationSet.of({ q0: readout }));
  expect(photons).toBeGreaterThan(4);
  expect(photons).toBeLessThan(8);
  expect(-Math.log(1 - chance) / (20 * (photons / qubit.transitionPhotons) ** 4)).toBeCloseTo(1, 1);
});

test('as a child process it gives the readings that it gives in process', async () => {
  const chip = drawChip('hot+reflection', 3);
  const schedule = { name: 'test', shots: 50, sections: [{ body: [measure('q1', { binMode: 'append' })] }] };
  const job = { program: compile(schedule, CalibrationSet.of(designValues(chip))), place: { run: 1, job: 'a' } };
  const child = childBackend('hot+reflection', 3, folder);
  const { signal } = new AbortController();
  const { data } = await child.execute(job, signal).finally(() => child.close());
  expect(new Set(Object.values(data)[0].i).size).toBe(50);
  expect(data).toEqual((await new InProcessBackend(chip).execute(job, signal)).data);
});
