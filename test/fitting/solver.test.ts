import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import {
  complexLorentzian,
  complexLorentzianStarts,
  decayingSinusoid,
  exponential,
  leastSquares,
  lorentzian,
  polynomial,
  rabiCosine,
  refine,
  resonatorMagnitude,
  robustLeastSquares,
  stacked,
  valley,
} from '../../src/api/fitting.js';
import { linspace, range } from '../../src/common/numbers.js';
import { Random } from '../../src/common/random.js';

import { quantile } from '../../src/common/statistics.js';

const line = {
  parameters: ['a', 'b'],
  curve:
    ({ a, b }) =>
    (x) =>
      a + b * x,
};
const x = linspace(0, 1, 60);

test('fits in any units, with no gradient and a parameter that starts at zero', () => {
  const model = {
    parameters: ['size', 'time', 'level'],
    curve:
      ({ size, time, level }) =>
      (at) =>
        level + size * Math.exp(-at / time),
  };
  const power = fc.integer({ min: -9, max: 9 }).map((exponent) => 10 ** exponent);
  const property = fc.property(power, power, (time, size) => {
    const delays = x.map((at) => 4 * at * time);
    const y = delays.map(model.curve({ size, time, level: 0.3 * size }));
    const { values } = leastSquares({ x: delays, y, model, starts: [{ size: 2 * size, time: 3 * time, level: 0 }] });
    expect(values.time / time).toBeCloseTo(1, 6);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test('gives the textbook covariance of a line, and propagates it', () => {
  const solution = leastSquares({ x: [-1, 0, 1], y: [1, 2, 3], noise: 0.3, model: line, starts: [{ a: 0, b: 0 }] });
  const near = (value) => expect.closeTo(value, 6);
  expect(solution.covariance).toEqual([
    [near(0.03), near(0)],
    [near(0), near(0.045)],
  ]);
  expect(solution.estimate(({ a, b }) => a + 2 * b)).toEqual({ value: near(4), error: near(Math.sqrt(0.21)) });
});

test('a scatter worse than the given noise widens the errors', () => {
  const y = x.map((_, k) => (k % 2) * 2 - 1);
  const { error } = leastSquares({ x, y, noise: 0.01, model: line, starts: [{ a: 0, b: 0 }], fixed: ['b'] }).estimate(
    'a',
  );
  expect(error).toBeCloseTo(1 / Math.sqrt(59), 3);
});

test('a quantile is that of the sorted values', () => {
  const property = fc.property(fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 1, maxLength: 40 }), (values) => {
    const sorted = values.toSorted((a, b) => a - b);
    const middle = (sorted[(values.length - 1) >> 1] + sorted[values.length >> 1]) / 2;
    expect([0, 0.5, 1].map((fraction) => quantile(values, fraction))).toEqual([sorted[0], middle, sorted.at(-1)]);
  });
  fc.assert(property, { seed: 1 });
});

test('keeps to bounds and fixed values', () => {
  const problem = { x, y: x.map((at) => 1 + 2 * at), model: line, starts: [{ a: 0, b: 0 }] };
  expect(leastSquares({ ...problem, bounds: { b: [0, 1] } }).values).toEqual({ a: expect.closeTo(1.5, 3), b: 1 });
  expect(leastSquares({ ...problem, fixed: ['b'] }).values).toEqual({ a: expect.closeTo(2, 3), b: 0 });
});

test('takes the best start and lists the others as rivals', () => {
  const model = {
    parameters: ['f'],
    curve:
      ({ f }) =>
      (at) =>
        Math.cos(f * at),
  };
  const solution = leastSquares({
    x,
    y: x.map(model.curve({ f: 40 })),
    noise: 0.1,
    model,
    starts: [{ f: 10 }, { f: 39 }],
  });
  expect(solution.values.f).toBeCloseTo(40, 6);
  expect(solution.rivals[0].excess).toBeGreaterThan(1000);
});

test('a parameter that does nothing has a huge error, and a model of NaN throws nothing', () => {
  const idle = {
    parameters: ['a', 'b'],
    curve:
      ({ a }) =>
      () =>
        a,
  };
  expect(leastSquares({ x, y: x, model: idle, starts: [{ a: 0, b: 0 }] }).estimate('b').error).toBeGreaterThan(1e10);
  const broken = { parameters: ['a'], curve: () => () => Number.NaN };
  expect(leastSquares({ x, y: x, model: broken, starts: [{ a: 0 }] }).estimate('a').error).toBe(Infinity);
});

test('leaves out lone outliers, and frees only the extras that the data asks for', () => {
  const random = new Random('robust');
  const y = x.map((at, k) => 1 + at + 0.5 * (2 * at - 1) ** 3 + 0.01 * random.normal() + (k === 7 || k === 40 ? 2 : 0));
  const model = polynomial(3, [0, 1]);
  const { solution } = refine(
    robustLeastSquares({ x, y, model, starts: model.starts({ x, y }), fixed: model.extras }),
    model.extras,
  );
  expect(solution.problem.omitted).toEqual(expect.arrayContaining([7, 40]));
  expect(solution.problem.fixed).toEqual(['c2']);
  expect(solution.values.c3).toBeCloseTo(0.5, 1);
});

const CIRCLE = { centre: 0.45, width: -0.1, bReal: 0.8, bImag: 0.5, cReal: -0.4, cImag: -0.3, delay: 1.5, slope: 0.1 };

describe.each([
  ['exponential', exponential, { amplitude: 2, rate: 4, baseline: 1, slope: 0, bend: 0 }],
  [
    'lorentzian',
    lorentzian,
    { centre: 0.4, width: 0.1, height: -1, baseline: 2, slope: 0.2, curvature: 0, asymmetry: 0 },
  ],
  [
    'decayingSinusoid',
    decayingSinusoid,
    { cosine: 1, sine: -2, frequency: 7.3, rate: 2, offset: 5, slope: 0, bend: 0, relaxation: 0 },
  ],
  ['rabiCosine', rabiCosine, { amplitude: -1, frequency: 1.7, offset: 1, slope: 0, compression: 0, rate: 0, phase: 0 }],
  ['resonatorMagnitude', resonatorMagnitude, { centre: 0.6, width: 0.1, b: 1, cReal: -0.6, cImag: 0.3, slope: 0.1 }],
  ['valley', valley, { position: 0.45, level: 1, curvature: 3, wavenumber: 4, skew: 0 }],
])('%s', (_, model, truth) => {
  test('finds its own start', () => {
    const y = x.map(model.curve(truth));
    const { values } = leastSquares({ x, y, model, starts: model.starts({ x, y }), fixed: model.extras });
    for (const name of model.parameters) expect(values[name]).toBeCloseTo(truth[name], 4);
  });
  if (model.gradient) test('has the gradient of its curve', () => expectGradient(model, truth));
});

function expectGradient(model, truth) {
  const values = Object.fromEntries(Object.entries(truth).map(([name, value]) => [name, value || 0.1]));
  for (const index of range(2)) {
    const at = (name, step) => model.curve({ ...values, [name]: values[name] + step })(0.37, index);
    const numeric = model.parameters.map((name) => expect.closeTo((at(name, 1e-6) - at(name, -1e-6)) / 2e-6, 5));
    expect(model.gradient(values)(0.37, index)).toEqual(numeric);
  }
}

test('complexLorentzian has the gradient of its curve, and finds its own start', () => {
  expectGradient(complexLorentzian(1), CIRCLE);
  const model = complexLorentzian(x.length);
  const points = {
    x,
    i: x.map((at) => model.curve(CIRCLE)(at, 0)),
    q: x.map((at) => model.curve(CIRCLE)(at, x.length)),
  };
  const { values } = leastSquares({ ...stacked(points), model, starts: complexLorentzianStarts(points) });
  for (const name of model.parameters) expect(values[name]).toBeCloseTo(CIRCLE[name], 4);
});

describe('the descent', () => {
  const wave = {
    parameters: ['size', 'rate'],
    curve:
      ({ size, rate }) =>
      (at) =>
        size * Math.sin(rate * at),
  };
  const y = x.map(wave.curve({ size: 2, rate: 5 }));

  test('never ends above its start or outside its bounds, however few steps it may take', () => {
    const within = fc.double({ min: 0.5, max: 30, noNaN: true });
    const property = fc.property(within, within, fc.integer({ min: 1, max: 8 }), (size, rate, steps) => {
      const problem = { x, y, model: wave, starts: [{ size, rate }], bounds: { size: [0.5, 30], rate: [0.5, 30] } };
      const [before, after] = [steps - 1, steps].map((mostIterations) => leastSquares({ ...problem, mostIterations }));
      expect(after.chiSquared).toBeLessThanOrEqual(before.chiSquared);
      expect(Object.values(after.values).filter((value) => !(value >= 0.5 && value <= 30))).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });

  test('stops when it has arrived', () => {
    const random = new Random('arrived');
    let curves = 0;
    const model = { ...line, curve: (values) => ++curves && line.curve(values), gradient: () => (at) => [1, at] };
    leastSquares({ x, y: x.map((at) => at + 0.1 * random.normal()), model, starts: [{ a: 5, b: 5 }] });
    expect(curves).toBeLessThan(7);
  });

  test('scales a parameter that does nothing until another has moved', () => {
    const hertz = { ...wave, curve: ({ size, rate }) => wave.curve({ size, rate: rate * 1e-9 }) };
    const { values } = leastSquares({ x, y, model: hertz, starts: [{ size: 0, rate: 4.5e9 }] });
    expect(values.rate / 5e9).toBeCloseTo(1, 6);
  });

  test('backs away from where the model is not a number', () => {
    const root = {
      parameters: ['a'],
      curve:
        ({ a }) =>
        () =>
          Math.sqrt(a),
    };
    expect(leastSquares({ x: [0], y: [0.1], model: root, starts: [{ a: 4 }] }).values.a).toBeCloseTo(0.01, 6);
  });

  test('separates parameters that nearly stand in for each other', () => {
    const far = x.map((at) => 5e3 + at);
    const { values } = leastSquares({ x: far, y: x, model: line, starts: [{ a: 0, b: 0 }] });
    expect(values.b).toBeCloseTo(1, 6);
  });
});
