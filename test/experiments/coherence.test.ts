// The time-domain experiments on a calibrated qubit whose physics has then become less tidy.
import { beforeAll, describe, expect, test } from '@jest/globals';
import { withT1 } from '../../src/backends/virtual/drift.js';
import { Freshness } from '../../src/engine/status/freshness.js';
import { BenchTop } from '../support/bench-top.js';

let calibrated: BenchTop;

beforeAll(async () => {
  calibrated = await BenchTop.of(1, 4).walk();
});

const qubitOf = (top: BenchTop) => top.truth.qubits[0];
const changed = (changes, from = calibrated) =>
  from.copy({ ...from.truth, qubits: [{ ...qubitOf(from), ...changes }] });
const outcomeOf = async (top: BenchTop, experiment: string, options = {}): Promise<any> =>
  (await top.run(experiment, options)).q0;

function expectNear(top: BenchTop, name: string, truth: number) {
  const { value, error } = top.set.entry('q0', name)!;
  expect([name, Math.abs((value as number) - truth) < 4 * error!]).toEqual([name, true]);
}

describe('a qubit with two frequencies', () => {
  const SPLITTING = 180e3;
  let beating: BenchTop;
  let ramsey;

  beforeAll(async () => {
    beating = changed({ splitting: SPLITTING, frequency: qubitOf(calibrated).frequency + 3e5 });
    ramsey = await outcomeOf(beating, 'ramsey');
  });

  test('has both reported, its drive between them, and the T2* of their envelope', async () => {
    const top = beating.copy();
    const { frequency, t2Star } = qubitOf(top);
    const tones = [ramsey.metrics.frequency, ramsey.metrics.secondFrequency].map(
      (tone) => (tone - frequency) / SPLITTING,
    );
    expect(tones.sort((a, b) => a - b)).toEqual([expect.closeTo(-0.5, 1), expect.closeTo(0.5, 1)]);
    expectNear(top, 'xy_pulse_frequencies', frequency);
    expectNear(top, 'frequency_splittings', SPLITTING);
    for (const experiment of ['drag', 't2-star']) expect((await outcomeOf(top, experiment)).status).toBe('accepted');
    expectNear(top, 'drag_coefficients', top.score().q0.truth.drag_coefficients);
    expectNear(top, 't2_star', t2Star);
  });

  test('is left alone by a drift check until the drive is outside the two', async () => {
    const moved = (hertz: number) => changed({ frequency: qubitOf(beating).frequency + hertz }, beating);
    expect((await outcomeOf(moved(0.3 * SPLITTING), 'gate-check')).values).not.toHaveProperty('xy_pulse_frequencies');
    const far = moved(SPLITTING);
    await outcomeOf(far, 'gate-check');
    expectNear(far, 'xy_pulse_frequencies', qubitOf(far).frequency);
  });

  test('loses its splitting when one tone is left', async () => {
    const top = changed({ splitting: undefined }, beating);
    await outcomeOf(top, 'ramsey');
    expect(top.number('q0', 'frequency_splittings')).toBe(0);
  });

  test('is not chased when it switches from job to job', async () => {
    const [top, { frequency }] = [calibrated.copy(), qubitOf(calibrated)];
    const tones = [changed({ frequency: frequency + SPLITTING }).truth, calibrated.truth];
    Object.defineProperty(top, 'truth', { get: () => tones[top.programs.length % 2] });
    await outcomeOf(top, 'gate-check');
    expectNear(top, 'frequency_splittings', SPLITTING);
    expectNear(top, 'xy_pulse_frequencies', frequency + SPLITTING / 2);
    for (const _ of tones)
      expect((await outcomeOf(top, 'gate-check')).values).not.toHaveProperty('xy_pulse_frequencies');
  });

  test('gives DRAG an error that covers a switch since Ramsey', async () => {
    const top = changed({ frequency: qubitOf(calibrated).frequency + 3e5 });
    const { value, error } = (await outcomeOf(top, 'drag')).values.drag_coefficients;
    expect(Math.abs(value - top.score().q0.truth.drag_coefficients)).toBeLessThan(3 * error);
  });
});

test('Gaussian dephasing gives the 1/e times, and the frequency to its accuracy', async () => {
  const top = changed({ gaussianShare: 1, t2Echo: 25e-6, t2Star: 5e-6 });
  const { values } = await outcomeOf(top, 'ramsey');
  expect(values.xy_pulse_frequencies.error).toBeLessThan(20e3 / 3);
  expect((await outcomeOf(top, 'echo')).metrics.exponent).toBeGreaterThan(1.3);
  await outcomeOf(top, 't2-star');
  expectNear(top, 't2_echo', 25e-6);
  expectNear(top, 't2_star', 5e-6);
});

test.each([
  [5e-6, 500e-6],
  [500e-6, 5e-6],
])('a T1 of %d s is found from a guess of %d, with no feedback', async (t1, guess) => {
  const top = Object.assign(changed(withT1(qubitOf(calibrated), t1)), { feedback: false });
  top.edit('q0', 't1', guess);
  expect((await outcomeOf(top, 't1')).status).toBe('accepted');
  expectNear(top, 't1', t1);
});

test('an error that just misses its goal gets a few more shots, and no refusal', async () => {
  const [probe, top] = [changed({}), changed({})];
  const { value, error } = (await outcomeOf(probe, 't1', { shots: 600, precision: 0.5 })).values.t1;
  const { status } = await outcomeOf(top, 't1', { shots: 600, precision: error / value / 1.2 });
  const [first, second] = top.programs.map(({ shots }) => shots);
  expect([status, top.analyses[0].verdict]).toEqual(['accepted', 'rescan']);
  expect(second).toBeLessThan(1.5 * first);
});

test('a T2* with no fringe is sought no farther out, refuses no qubit, and leaves the old one stale', async () => {
  const top = changed({ frequency: qubitOf(calibrated).frequency + 600e6 });
  const { nodes } = top.catalog.graphs.get('bring-up')!;
  const node = { ...nodes.find(({ experiment }) => experiment === 't2-star'), after: [] };
  const { targets } = await top.request({ graph: { nodes: [node] }, force: true });
  expect(top.analyses.at(-1)?.verdict).toBe('refuse');
  expect(Math.max(...top.analyses.map(({ options }) => Number(options.expected ?? 0)))).toBeLessThanOrEqual(
    top.number('q0', 't2_star'),
  );
  expect([targets.q0.status, top.states().q0.status]).toEqual(['calibrated', 'calibrated']);
  expect(new Freshness(top.store).whyStale('q0', 't2_star')).toMatch(/later t2-star/);
});

test('the π amplitude is not refined or corrected past the lab’s ceiling', async () => {
  const top = changed({ driveRate: 0.98 * qubitOf(calibrated).driveRate });
  const ceiling = 1.01 * top.number('q0', 'x180_pulse_amplitudes');
  top.edit('q0', 'max_drive_amplitudes', ceiling);
  for (const experiment of ['gate-check', 'error-amplification'])
    expect((await outcomeOf(top.copy(), experiment)).reason).toMatch(/ceiling/);
});
