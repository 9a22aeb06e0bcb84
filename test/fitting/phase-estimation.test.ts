import { expect, test } from '@jest/globals';
import { mean, range } from '../../src/common/numbers.js';
import { Random } from '../../src/common/random.js';
import { pickRows } from '../../src/datasets/rows.js';
import { growingSteps, QUARTER_TURNS } from '../../src/experiments/toolkit/phase-steps.js';
import { fitNulling } from '../../src/fitting/analyses/nulling.js';
import { estimatePhase, REPETITION_REACH, REPETITIONS } from '../../src/fitting/analyses/phase-estimation.js';

const { PI, abs, cos, exp } = Math;
const NOISE = 0.07;

function scanOf(random: Random, size: number, rate: number, counts = growingSteps(1, 300, 1), turns = QUARTER_TURNS) {
  const [offset, decay] = [random.between(-3, 3), random.between(30, 600)];
  const [steps, phases] = [counts.flatMap((count) => turns.map(() => count)), counts.flatMap(() => turns)];
  const y = steps.map(
    (step, k) => 0.5 + size * exp(-step / decay) * cos(rate * step + offset + phases[k]) + NOISE * random.normal(),
  );
  return { steps, phases, y };
}

const fitted = (scan, noise: number | null = NOISE) =>
  estimatePhase({ ...scan, noise: noise ?? undefined }, { title: '', x: REPETITIONS, reach: REPETITION_REACH });

test.each([NOISE, null])('finds any rate in reach, with an honest error, given a noise of %s', (noise) => {
  const random = new Random('phases');
  const misses = range(300).flatMap(() => {
    const rate = random.between(-2.4, 2.4);
    const fit = fitted(scanOf(random, 0.45, rate), noise);
    if (fit.status === 'refused') return [];
    return [abs(fit.values.frequency.value - rate / (2 * PI)) / fit.values.frequency.error];
  });
  const coverage = mean(misses.map((miss) => Number(miss < 1)));
  expect(misses.length).toBeGreaterThan(285);
  expect(Math.max(...misses)).toBeLessThan(5);
  expect(coverage).toBeGreaterThan(0.6);
  expect(coverage).toBeLessThan(0.8);
});

test('refuses noise, steps that leave an alias, a signal of another shape, and missing quadratures', () => {
  const random = new Random('noise');
  for (const _ of range(100)) expect(fitted(scanOf(random, 0, 0))).toMatchObject({ check: 'contrast' });
  expect(fitted(scanOf(random, 0.45, 0.1, [4, 8, 16, 32, 64]))).toMatchObject({ check: 'rival' });
  const [one, other] = [0.3, -1.1].map((rate) => scanOf(random, 0.45, rate));
  expect(fitted({ ...one, y: one.y.map((y, k) => y + other.y[k]) })).toMatchObject({ check: 'shape' });
  const rows = range(one.y.length);
  expect(
    fitted(
      pickRows(
        one,
        rows.filter((row) => row % 4),
      ),
    ),
  ).toMatchObject({ check: 'points' });
  expect(fitted(pickRows(one, rows.slice(1)))).toMatchObject({ status: 'accepted' });
});

test('takes three phases as well as four, and its points in any order', () => {
  const scan = scanOf(new Random('three'), 0.45, -0.7, undefined, [0, (2 * PI) / 3, (4 * PI) / 3]);
  const { value, error } = fitted(scan).values.frequency;
  expect(abs(value + 0.7 / (2 * PI))).toBeLessThan(4 * error);
  expect(fitted(pickRows(scan, range(scan.y.length).reverse())).values.frequency.value).toBeCloseTo(value, 8);
});

test('nulling finds the setting between its two, and points to one that lies beyond them', () => {
  const random = new Random('nulling');
  const nulled = (truth: number) => {
    const [low, high] = [-0.06, 0.06].map((setting) => scanOf(random, 0.45, -4 * (setting - truth)));
    const [steps, phases, y] = ['steps', 'phases', 'y'].map((name) => [...low[name], ...high[name]]);
    const settings = y.map((_, k) => (k < low.y.length ? -0.06 : 0.06));
    return fitNulling({ settings, steps, phases, y, noise: NOISE }, { title: '', variable: 'it', isAmplitude: false });
  };
  const { value, error } = nulled(0.02).values.setting;
  expect(abs(value - 0.02)).toBeLessThan(4 * error);
  expect(nulled(0.3)).toMatchObject({ check: 'window', remedy: 'shift-up', near: expect.closeTo(0.3, 1) });
});
