import { describe, expect, test } from '@jest/globals';
import { buildTruth } from '../../src/backends/virtual/build-truth.js';
import { readChipTable } from '../../src/backends/virtual/chip-table.js';
import { generateTable } from '../../src/backends/virtual/generate-table.js';
import { scorePairs } from '../../src/backends/virtual/score.js';
import { mean, range } from '../../src/common/numbers.js';
import { Random } from '../../src/common/random.js';
import { channelsOf } from '../../src/compiler/points.js';
import { pairCliffords, pairRecoveryOf } from '../../src/experiments/pairs/support/two-qubit-cliffords.js';
import { fitTomography } from '../../src/fitting/analyses/tomography.js';
import { describeWithShared, sharedPath } from '../support/shared.js';
import { PairBench } from './pair-bench.js';

const { abs, cos, sin, PI } = Math;

/** Two qubits, the first of them `detuning` above the second. */
function twoQubits(detuning, strength = 2e6, change = {}) {
  const { qubits } = generateTable(2, 1);
  const rows = qubits.map((row, index) => ({
    ...row,
    frequency: 5e9 - index * detuning,
    t1: 120e-6,
    t2Echo: 80e-6,
    ...change,
  }));
  return buildTruth({ name: 'pair', qubits: rows, couplings: [{ qubits: ['q0', 'q1'], strength }] }, { seed: 4 });
}

const PAIR = 'q0-q1';

describe('a good pair', () => {
  const bench = new PairBench(twoQubits(110e6));
  const truth = () => scorePairs(bench.truth, bench.set)[PAIR];

  test('has its ZZ measured', async () => {
    await bench.tuneQubits();
    await bench.run('zz', {}, [PAIR]);
    const { value, error } = bench.set.entry(PAIR, 'zz_shifts')!;
    expect(abs(Number(value) - truth().truth.zz_shifts)).toBeLessThan(4 * error!);
    expect(error).toBeLessThan(2e3);
  });

  test('gets a ZX90 from tomography, with the unconditional rotation cancelled', async () => {
    const outcome = (await bench.run('cross-resonance', {}, [PAIR]))[PAIR];
    expect(outcome.status).toBe('accepted');
    const { ZX, ZY, IX, IY } = (outcome as any).metrics;
    expect(Math.max(...[ZY, IX, IY].map(abs))).toBeLessThan(0.15 * ZX);
    expect(truth().zx90Error).toBeLessThan(2 * truth().zx90CoherenceLimit!);
    expect(truth().zx90Duration).toBeLessThanOrEqual(700e-9);
  });

  test.each([
    [1.12, 0.3],
    [0.9, -0.3],
  ])('has an amplitude off by %s and a phase off by %s corrected', async (scale, turn) => {
    for (const tone of ['cr_pulse', 'cr_cancel']) {
      bench.edit(PAIR, `${tone}_amplitudes`, scale * bench.number(PAIR, `${tone}_amplitudes`));
      bench.edit(PAIR, `${tone}_phases`, turn + bench.number(PAIR, `${tone}_phases`));
    }
    expect(truth().zx90Error).toBeGreaterThan(4 * truth().zx90CoherenceLimit!);
    await bench.run('zx90-amplification', {}, [PAIR]);
    expect(truth().zx90Error).toBeLessThan(1.5 * truth().zx90CoherenceLimit!);
  });

  test('is benchmarked at its true error', async () => {
    await bench.run('zx90-benchmarking', {}, [PAIR]);
    expect(abs(bench.number(PAIR, 'zx90_errors') / truth().zx90Error! - 1)).toBeLessThan(0.4);
    const plots = bench.analyses.filter(({ target }) => target === PAIR).map((analysis) => analysis.plots);
    expect(plots.filter(([plot]) => !plot?.series.some(({ style }) => style === 'line'))).toEqual([]);
  });

  test('is refused once its gate is spoilt, and keeps its values', async () => {
    const amplitude = bench.number(PAIR, 'cr_pulse_amplitudes');
    bench.edit(PAIR, 'cr_pulse_amplitudes', 1.25 * amplitude);
    expect(await bench.refusal('zx90-benchmarking', PAIR)).toMatch(
      /error is .* is allowed \(2 times its coherence limit\)/,
    );
    bench.edit(PAIR, 'cr_pulse_amplitudes', -amplitude);
    expect(await bench.refusal('zx90-benchmarking', PAIR)).toMatch(/is allowed|no ZX90/);
    expect(await bench.refusal('zx90-amplification', PAIR)).toMatch(/run cross-resonance again/);
    expect(bench.number(PAIR, 'cr_pulse_amplitudes')).toBe(-amplitude);
  });
});

test('a pair is calibrated without feedback, and with its control below its target', async () => {
  const truth = twoQubits(-90e6, 3e6, { t1: 40e-6, t2Echo: 30e-6 });
  const bench = new PairBench({ ...truth, couplings: [{ ...truth.couplings[0], control: 'q0', target: 'q1' }] });
  bench.feedback = false;
  await bench.tuneQubits();
  expect(await bench.calibrate(PAIR)).toBeUndefined();
  const { zx90Error, zx90CoherenceLimit } = scorePairs(bench.truth, bench.set)[PAIR];
  expect(zx90Error).toBeLessThan(2 * zx90CoherenceLimit!);
});

test.each([
  ['weakly coupled', twoQubits(110e6, 0.3e6), /ZX rate is .* would take .* 700 ns is allowed/],
  ['uncoupled', twoQubits(110e6, 0), /ZX rate is/],
  ['strongly ZZ-coupled', twoQubits(110e6, 6e6), /coherence limit/],
])('a pair that is %s is refused with the reason', async (_, truth, reason) => {
  const bench = new PairBench(truth);
  await bench.tuneQubits();
  expect(await bench.calibrate(PAIR)).toMatch(reason);
  expect(bench.set.entry(PAIR, 'zx90_errors')).toBeUndefined();
});

test('two distant pairs share their programs', async () => {
  const truth = buildTruth(4, { seed: 6 });
  const bench = new PairBench({ ...truth, couplings: [truth.couplings[0], truth.couplings[2]] });
  await bench.tuneQubits();
  const before = bench.programs.length;
  await bench.run('cross-resonance', {}, bench.pairs);
  expect(channelsOf(bench.programs[before]).size).toBe(4);
  for (const { zx90Error, zx90CoherenceLimit } of Object.values(scorePairs(bench.truth, bench.set))) {
    expect(zx90Error).toBeLessThan(2.5 * zx90CoherenceLimit!);
  }
});

describe('tomography', () => {
  const steps = range(12).map((step) => step ** 1.5);
  const sweep = {
    prepared: range(72).map((point) => (point < 36 ? 0 : PI)),
    steps: range(72).map((point) => steps[Math.floor(point / 3) % 12]),
    axes: range(72).map((point) => point % 3),
  };
  const fitted = (parts) =>
    fitTomography({ ...sweep, parts, noise: 0.05 }, { title: '', x: { label: '', unit: 'none' }, reach: 2 });

  test('finds the rotations of both control states', () => {
    const about = (rate, azimuth) =>
      steps.flatMap((t) => [sin(azimuth) * sin(rate * t), -cos(azimuth) * sin(rate * t), cos(rate * t)]);
    const { conditional, common, problem } = fitted([...about(0.5, 0), ...about(0.2, PI / 2)]);
    expect(problem).toBeUndefined();
    const found = [conditional.real, conditional.imag, common.real, common.imag];
    expect(found.map((rate) => Number(rate.toFixed(4)))).toEqual([0.25, -0.1, 0.25, 0.1]);
  });

  test.each([0.05, 0.6])('finds a problem with noise of %s alone', (size) => {
    const random = new Random(size);
    expect(range(20).filter(() => !fitted(range(72).map(() => size * random.normal())).problem)).toEqual([]);
  });
});

test('the two-qubit Cliffords are all there, with 1.5 ZX90s each, and each has its inverse', () => {
  const group = pairCliffords();
  expect([group.length, mean(group.map(({ layers }) => layers.length - 1))]).toEqual([11_520, 1.5]);
  const sequence = [group[7000], group[11_519], group[600]];
  expect(pairRecoveryOf([...sequence, pairRecoveryOf(sequence, false)], false)).toBe(group[0]);
});

describeWithShared('manila-5', () => {
  test('has at least three ZX90s of at most 700 ns within twice their coherence limit, and accepts no other', async () => {
    const bench = new PairBench(buildTruth(readChipTable(sharedPath('chips', 'manila-5.json')), { seed: 2 }));
    await bench.tuneQubits();
    const accepted: string[] = [];
    for (const pair of bench.pairs) if ((await bench.calibrate(pair)) === undefined) accepted.push(pair);
    const scores = scorePairs(bench.truth, bench.set);
    const meetsBar = (pair) =>
      scores[pair].zx90Duration! <= 700e-9 && scores[pair].zx90Error! <= 2 * scores[pair].zx90CoherenceLimit!;
    expect(accepted.filter(meetsBar)).toEqual(accepted);
    expect(accepted.length).toBeGreaterThanOrEqual(3);
  });
});
