import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { outcomeOf, syntheticTrace } from '../../bench/fitting/synthetic.js';
import { errorCheck, TRACE_KINDS } from '../../src/api/fitting.js';
import { linspace, range } from '../../src/common/numbers.js';
import { Random } from '../../src/common/random.js';

const { abs, cos, sin } = Math;

const SHAPES = {
  folded: (u) => abs(cos(11 * u) + 0.4),
  chirp: (u) => sin(60 * u * u) / 2,
  box: (u) => (abs(u - 0.5) < 0.15 ? 1 : 0),
  sawtooth: (u) => (3.3 * u) % 1,
};
const SWEEPS = Object.keys(TRACE_KINDS).filter((kind) => kind !== 'iq-distribution');

test.each(SWEEPS)('%s never calls a strong signal of the wrong shape noise', (kind) => {
  const [random, x] = [new Random('shapes'), range(101)];
  for (const [name, shape] of Object.entries(SHAPES)) {
    const fit = TRACE_KINDS[kind].fit({ x, i: x.map((at) => 1 + shape(at / 100) + 0.015 * random.normal()) });
    expect(`${name}: ${fit.status}, ${fit.reason}, ${fit.remedy}`).not.toMatch(/accepted|out of the noise|more-shots/);
  }
});

test('a weak signal of the right shape is still told to take more shots', () => {
  const [random, x] = [new Random('weak'), linspace(0, 1e-4, 40)];
  const fit = TRACE_KINDS.t1.fit({ x, i: x.map((at) => Math.exp(-at / 2e-5) + 0.4 * random.normal()) });
  expect(fit.remedy).toBe('more-shots');
});

test.each(['walk', 'step'])('under one %s in a hundred passes for a signal', (baseline) => {
  const passed = range(100).filter((index) => outcomeOf(syntheticTrace(0, index, baseline)).isAccepted);
  expect(passed.length).toBe(0);
});

test('shots in two blocks are parted by their states, and not by a drift', () => {
  const [random, x] = [new Random('blocks'), range(600).map((shot) => (shot < 300 ? 0 : 1))];
  const statusOf = (place) =>
    TRACE_KINDS['iq-distribution'].fit({ x, i: x.map((state, shot) => place(state, shot) + 0.3 * random.normal()) })
      .status;
  expect([statusOf((state) => state), statusOf((_, shot) => shot / 200)]).toEqual(['accepted', 'refused']);
});

test('a refusal never shows a figure that equals its limit', () => {
  const property = fc.property(
    fc.double({ min: 0.01, max: 0.5, noNaN: true }),
    fc.integer({ min: 1, max: 12 }),
    (limit, digits) => {
      const { reason } = errorCheck(
        { label: 'it', unit: 'none' },
        { value: 1, error: limit * (1 + 10 ** -digits) },
        limit,
      );
      const [, shown, allowed] = /by (.*)%, and (.*)% is/.exec(reason);
      expect(Number(shown)).toBeGreaterThan(Number(allowed));
    },
  );
  fc.assert(property, { seed: 1 });
});

test('fringes that a magnitude folds near their start are not called noise', () => {
  const [random, x] = [new Random('folded'), linspace(0, 2e-5, 61)];
  for (const zero of [0.25, 0.3, 0.35, 0.4]) {
    const fringe = (at) => 0.5 + 0.5 * Math.exp(-at / 1e-5) * cos(1.3e6 * at);
    const fit = TRACE_KINDS.ramsey.fit({ x, i: x.map((at) => abs(fringe(at) - zero + 0.015 * random.normal())) });
    expect(`${fit.reason}, ${fit.remedy}`).not.toMatch(/out of the noise|more-shots/);
  }
});

test('a clear straight line is not taken for a walk', () => {
  const [random, x] = [new Random('straight'), linspace(-2, 2, 21)];
  const fits = range(40).map(() =>
    TRACE_KINDS.drag.fit({ x, i: x.map((at) => (at - 0.3) / 4 + 0.04 * random.normal()) }, 'zero-crossing'),
  );
  expect(fits.filter(({ status }) => status === 'accepted').length).toBeGreaterThanOrEqual(38);
});

test('a refusal of shots in blocks keeps the warning of rows left out', () => {
  const [random, x] = [new Random('kept'), range(900).map((shot) => Math.floor(shot / 300))];
  const fit = TRACE_KINDS['iq-distribution'].fit({ x, i: x.map((_, shot) => shot / 200 + 0.3 * random.normal()) });
  expect(fit).toMatchObject({ check: 'shape', warnings: [expect.stringContaining('left out')] });
});
