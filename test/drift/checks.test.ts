import { beforeAll, expect, test } from '@jest/globals';
import type { ChipTruth } from '../../src/backends/virtual/truth.js';
import { BenchTop } from '../support/bench-top.js';

let calibrated: BenchTop;

beforeAll(async () => {
  calibrated = await BenchTop.of(1, 31).walk();
  expect([...calibrated.refused]).toEqual([]);
});

/** The calibrated values, on a chip that has changed. */
function changed({ hertz = 0, gain = 1, phase = 0 }, feedback = true) {
  const { qubits, feedlines } = calibrated.truth;
  const truth: ChipTruth = {
    ...calibrated.truth,
    qubits: qubits.map((qubit) => ({
      ...qubit,
      frequency: qubit.frequency + hertz,
      driveRate: qubit.driveRate * gain,
    })),
    feedlines: feedlines.map((line) => ({ ...line, phase: line.phase + phase })),
  };
  return Object.assign(calibrated.copy(truth), { feedback });
}

const check = async (bench: BenchTop, name: string, options = {}): Promise<any> =>
  (await bench.run(name, options, ['q0'])).q0;
const excess = (bench: BenchTop) => bench.score().q0.x180Error - bench.score().q0.bestX180Error;

test('a qubit within tolerance costs one job a check, and nothing is written', async () => {
  const bench = changed({ hertz: 5e3, gain: 1.001, phase: 0.01 });
  for (const name of ['readout-check', 'gate-check']) expect((await check(bench, name)).values).toEqual({});
  expect(bench.programs).toHaveLength(2);
});

test.each([
  [{ hertz: 60e3 }, ['xy_pulse_frequencies'], true],
  [{ hertz: -5e6 }, ['xy_pulse_frequencies'], true],
  [{ gain: 1.01 }, ['x180_pulse_amplitudes'], true],
  [{ hertz: -300e3, gain: 0.9 }, ['xy_pulse_frequencies', 'x180_pulse_amplitudes'], true],
  [{ hertz: 5e6, gain: 0.98 }, ['xy_pulse_frequencies', 'x180_pulse_amplitudes'], false],
])('%j is corrected, by %j alone (feedback: %s)', async (change, variables, feedback) => {
  const bench = changed(change, feedback);
  const { values, metrics } = await check(bench, 'gate-check');
  expect(Object.keys(values)).toEqual(variables);
  expect(Math.abs(bench.number('q0', 'xy_pulse_frequencies') - bench.truth.qubits[0].frequency)).toBeLessThan(15e3);
  expect(
    Math.abs(metrics.detuning - ((change as any).hertz ?? 0)) / (20e3 + Math.abs(metrics.detuning) / 20),
  ).toBeLessThan(1);
  expect(excess(bench)).toBeLessThan(1e-5);
});

test('the gate error that it reports is the true one', async () => {
  const bench = changed({ hertz: 400e3, gain: 1.015 });
  const before = excess(bench);
  const { metrics } = await check(bench, 'gate-check');
  expect(Math.abs(metrics.gateErrorBefore / before - 1)).toBeLessThan(0.2);
  expect(metrics.gateErrorAfter).toBeLessThan(1e-5);
});

test('a wrong π/2 ratio is corrected, and a wrong DRAG coefficient is refused', async () => {
  const bench = changed({});
  bench.edit('q0', 'x90_amplitude_ratios', 0.51);
  expect(Object.keys((await check(bench, 'gate-check')).values)).toEqual(['x90_amplitude_ratios']);
  expect(bench.number('q0', 'x90_amplitude_ratios')).toBeCloseTo(bench.score().q0.truth.x90_amplitude_ratios, 2.5);
  bench.edit('q0', 'drag_coefficients', bench.number('q0', 'drag_coefficients') + 0.02);
  expect((await check(bench, 'gate-check')).reason).toMatch(/DRAG is out of tolerance/);
});

test('a correction that makes the gate worse is never written', async () => {
  const bench = changed({ gain: 1.01 });
  // The gain jumps back, and further, between the check and the trial of its correction.
  const [first, second] = [bench.truth, changed({ gain: 0.99 }).truth];
  Object.defineProperty(bench, 'truth', { get: () => (bench.programs.length ? second : first) });
  expect((await check(bench, 'gate-check')).reason).toMatch(/made the gate worse/);
  expect(bench.number('q0', 'x180_pulse_amplitudes')).toBe(calibrated.number('q0', 'x180_pulse_amplitudes'));
});

test.each([{ hertz: 24e6 }, { hertz: -70e6 }, { gain: 0 }, { gain: 2 }])('both checks refuse %j', async (change) => {
  for (const name of ['readout-check', 'gate-check']) {
    const bench = changed(change);
    expect((await check(bench, name)).status).toBe('refused');
    expect(bench.seconds).toBeLessThan(3);
  }
});

test('a rotated readout is measured, and gets a new discriminator', async () => {
  const bench = changed({ phase: 2 });
  const { values, metrics } = await check(bench, 'readout-check');
  expect(Math.abs(metrics.readoutRotation)).toBeCloseTo(2, 1);
  expect(values.assignment_fidelities.value).toBeCloseTo(calibrated.number('q0', 'assignment_fidelities'), 1.5);
  expect((await check(bench, 'readout-check')).values).toEqual({});
});
