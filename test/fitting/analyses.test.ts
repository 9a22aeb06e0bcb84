import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import {
  asTrace,
  classified,
  findQubitLines,
  findResonances,
  fitBenchmarking,
  fitDecay,
  fitDrag,
  fitIqDistribution,
  fitQubitLine,
  fitRabi,
  fitRamsey,
  fitResonator,
  inPhase,
  magnitude,
  phase,
  principalAxis,
  quadrature,
  referencePoints,
  refused,
  stepCheck,
  stepGate,
  TRACE_KINDS,
} from '../../src/api/fitting.js';
import { linspace, range } from '../../src/common/numbers.js';
import { Random } from '../../src/common/random.js';

const { PI, abs, atan, cos, exp, hypot, sin } = Math;

/** `signal` gives a population, which is put at an angle in the I/Q plane, or else I and Q. */
function measure(x, signal, noise = 0.01) {
  const random = new Random('analyses');
  const points = x.map(signal).map((y) => (typeof y === 'number' ? [2 - 0.6 * y, 0.8 * y - 1] : y));
  const [i, q] = [0, 1].map((part) => points.map((point) => point[part] + noise * random.normal()));
  return { x, i, q };
}

function expectValue(fit, name, truth, largestShare = 0.1) {
  expect(fit.reason).toBeUndefined();
  const { value, error } = fit.values[name];
  expect(abs(value - truth)).toBeLessThan(4 * error);
  expect(error).toBeLessThan(largestShare * abs(truth));
}

const peak = (f, centre, width) => 1 / (1 + ((2 * (f - centre)) / width) ** 2);

describe('resonators', () => {
  const feedline = (centres) => (f) => {
    let [size, angle] = [(1 + 0.05 * sin(f / 3e6)) * (1 + (f - 7e9) / 1e9), -2 * PI * f * 200e-9];
    for (const centre of centres) {
      const d = (2 * (f - centre)) / 1e6;
      const [real, imag] = [1 - (0.7 * cos(0.3 - atan(d))) / hypot(1, d), (-0.7 * sin(0.3 - atan(d))) / hypot(1, d)];
      [size, angle] = [size * hypot(real, imag), angle + Math.atan2(imag, real)];
    }
    return [size * cos(angle), size * sin(angle)];
  };
  const centres = [6.93e9, 6.985e9, 7.06e9];
  const wide = measure(linspace(6.9e9, 7.1e9, 800), feedline(centres));

  test('all are found among ripple, slope and cable delay', () => {
    const found = findResonances(wide).filter(({ significance }) => significance > 6);
    expect(found.map(({ frequency }) => frequency.value / 1e6).sort()).toEqual(
      centres.map((centre) => expect.closeTo(centre / 1e6, 0.7)),
    );
  });

  test('several are refused, unless one is expected', () => {
    expect(fitResonator(wide)).toMatchObject({ check: 'rival' });
    expectValue(fitResonator(wide, { near: 6.99e9 }), 'frequency', 6.985e9, 1e-5);
  });

  test('ripple alone, and a jump in phase, are refused', () => {
    const x = linspace(7e9, 7.05e9, 200);
    expect(fitResonator(measure(x, feedline([]))).status).toBe('refused');
    expect(fitResonator(measure(x, (f) => (f < 7.02e9 ? [1, 0] : [0.8, 0.5]))).status).toBe('refused');
  });

  test('one at the edge asks for a shift', () => {
    const fit = fitResonator(measure(linspace(6.99e9, 7.0001e9, 100), feedline([7e9])));
    expect(fit).toMatchObject({ check: 'window', remedy: 'shift-up' });
    expect(abs(fit.near - 7e9)).toBeLessThan(5e5);
  });

  test('the magnitude is used where the phase is random', () => {
    const random = new Random('phase');
    const scrambled = (f) => {
      const [size, angle] = [hypot(...feedline([7e9])(f)), random.between(-PI, PI)];
      return [size * cos(angle), size * sin(angle)];
    };
    expect(
      abs(fitResonator(measure(linspace(6.995e9, 7.005e9, 120), scrambled)).values.frequency.value - 7e9),
    ).toBeLessThan(5e4);
  });
});

describe('qubit lines', () => {
  const x = linspace(4.8e9, 5.1e9, 400);

  test('a taller two-photon line is listed, and passed over', () => {
    const trace = measure(x, (f) => 0.5 * peak(f, 5e9, 12e6) + 0.8 * peak(f, 4.87e9, 2e6));
    expect(
      findQubitLines(trace)
        .map(({ frequency }) => Math.round(frequency.value / 1e6))
        .sort(),
    ).toEqual([4870, 5000]);
    expectValue(fitQubitLine(trace), 'linewidth', 12e6);
  });

  test('two lines alike are refused', () => {
    expect(fitQubitLine(measure(x, (f) => peak(f, 5e9, 4e6) + peak(f, 4.97e9, 4e6)))).toMatchObject({ check: 'rival' });
  });

  test('one point alone asks for a closer look', () => {
    expect(fitQubitLine(measure(x, (f) => (f === x[100] ? 1 : 0)))).toMatchObject({
      check: 'resolution',
      remedy: 'zoom',
      near: x[100],
    });
  });

  test('an unresolved line has no linewidth', () => {
    expect(Object.keys(fitQubitLine(measure(x, (f) => peak(f, 5e9, 7e5))).values)).toEqual(['frequency']);
  });
});

describe('oscillations', () => {
  test('a Rabi curve that has not turned asks for a wider sweep', () => {
    const fit = fitRabi(measure(linspace(0, 0.35, 40), (a) => sin((PI * a) / 1) ** 2));
    expect(fit).toMatchObject({ check: 'window', remedy: 'widen', near: expect.closeTo(0.5, 1) });
  });

  test('a compressed drive gives the amplitude that really turns by π', () => {
    const angle = (a) => (PI * a * (1 - 0.1 * a * a)) / (0.3 * (1 - 0.1 * 0.09));
    expectValue(fitRabi(measure(linspace(0, 1, 60), (a) => sin(angle(a) / 2) ** 2)), 'piAmplitude', 0.3, 0.003);
  });

  const fringes = (t2) => (t) => 0.5 * exp(-t / t2) * cos(2 * PI * 4e5 * t + 1);

  test('uneven delays give the frequency, phase and T2*', () => {
    const fit = fitRamsey(
      measure(
        linspace(0, 1, 60).map((share) => 30e-6 * share ** 2),
        fringes(12e-6),
      ),
    );
    expectValue(fit, 'frequency', 4e5, 0.01);
    expectValue(fit, 't2Star', 12e-6);
    expect(fit.figures.contrast).toBeCloseTo(1, 1);
    expect(Math.tan(fit.figures.phase)).toBeCloseTo(Math.tan(1), 0.7);
  });

  test('T2* is left out of a sweep that is shorter', () => {
    expect(Object.keys(fitRamsey(measure(linspace(0, 10e-6, 50), fringes(40e-6))).values)).toEqual(['frequency']);
  });
});

describe('decays', () => {
  const decay = (t) => exp(-t / 20e-6);

  test('two delays are enough with the noise and the baseline known', () => {
    const trace = measure([0, 0, 25e-6, 25e-6], decay);
    expectValue(fitDecay(trace, 't2Echo', { noise: 0.01, baseline: { real: 2, imag: -1 } }), 't2Echo', 20e-6);
    expect(fitDecay(trace, 't2Echo')).toMatchObject({ check: 'points' });
  });

  test.each([
    [8e-6, 'widen'],
    [5e-3, 'zoom'],
  ])('a sweep to %p s asks to %s', (end, remedy) => {
    expect(fitDecay(measure(linspace(0, end, 40), decay), 't1')).toMatchObject({ status: 'refused', remedy });
  });

  test('a drift widens the error, unless the points were interleaved', () => {
    const trace = measure(linspace(0, 100e-6, 60), (t) => decay(t) + 500 * t, 0.005);
    expectValue(fitDecay(trace, 't1'), 't1', 20e-6, 0.3);
    expect(fitDecay(trace, 't1', { interleaved: true }).values.t1.error).toBeLessThan(
      fitDecay(trace, 't1').values.t1.error / 2,
    );
  });

  test.each([
    ['Gaussian', (t) => exp(-((t / 20e-6) ** 2))],
    ['oscillating', (t) => decay(t) * cos(4e5 * t)],
  ])('a %s echo gives its 1/e time', (_, signal) => {
    expectValue(fitDecay(measure(linspace(0, 60e-6, 70), signal), 't2Echo'), 't2Echo', 20e-6);
  });

  test('the error per Clifford of a pair is 3/4 of the loss', () => {
    const trace = measure([1, 2, 4, 8, 16, 32, 64, 128, 200], (depth) => 0.98 ** depth, 0.003);
    expectValue(fitBenchmarking(trace, { dimension: 4 }), 'errorPerClifford', 0.015);
  });
});

describe('DRAG', () => {
  const x = linspace(-1, 1, 60);
  const periodic = { x, i: measure(x, (drag) => [-cos(7 * (drag - 0.2)), 0]).i };

  test('several minima are refused, unless one is expected', () => {
    expect(fitDrag(periodic, { variant: 'minimum' })).toMatchObject({ check: 'rival' });
    expectValue(fitDrag(periodic, { variant: 'minimum', near: 0 }), 'drag', 0.2);
  });

  test('the one dip of averaged repetitions is found', () => {
    expectValue(fitDrag(measure(x, (drag) => exp(-20 * (drag - 0.3) ** 2))), 'drag', 0.3);
  });

  test('a crossing outside the sweep asks for a shift', () => {
    const fit = fitDrag({ x, i: measure(x, (drag) => [drag + 1.5, 0]).i }, { variant: 'zero-crossing' });
    expect(fit).toMatchObject({ remedy: 'shift-down', near: expect.closeTo(-1.5, 1) });
  });
});

test('single shots give the centres of the main clouds, and a discriminator that classifies them', () => {
  const states = range(4000).map((shot) => shot % 2);
  const shots = measure(states, (state, shot) => (shot % 20 === 1 ? 0 : state), 0.12);
  const fit = fitIqDistribution(shots);
  const near = (value) => expect.closeTo(value, 1.7);
  expect(fit.discriminator).toMatchObject({
    centres: [
      { real: near(2), imag: near(-1) },
      { real: near(1.4), imag: near(-0.2) },
    ],
    noise: near(0.12),
  });
  expectValue(fit, 'assignmentFidelity', 0.95);
  expect(classified(fit.discriminator)(shots)).toEqual({ x: [0, 1], y: [near(0), near(0.9)] });
});

test('preprocessors compose with the analyses', () => {
  const trace = { x: [0, 1, 2], i: [3, -3, -3], q: [4, 4, -4] };
  expect([inPhase, quadrature, magnitude].map((read) => read(trace).y)).toEqual([trace.i, trace.q, [5, 5, 5]]);
  expect(phase(trace).y[2]).toBeCloseTo(PI + atan(4 / 3));
  const decay = measure(linspace(0, 1e-4, 40), (t) => exp(-t / 2e-5));
  const population = referencePoints({ real: 2, imag: -1 }, { real: 1.4, imag: -0.2 })(decay);
  expectValue(fitDecay(asTrace(population), 't1', { baseline: 0 }), 't1', 2e-5);
  expect(principalAxis(decay).y[39] - principalAxis(decay).y[0]).toBeCloseTo(1, 1);
});

test('the step check refuses a large move', () => {
  const frequency = { label: 'the frequency', unit: 'Hz' };
  expect(stepCheck(frequency, 5.001e9, 5e9, 2e6)).toBeUndefined();
  expect(stepCheck(frequency, 5.01e9, 5e9, 2e6).reason).toBe(
    'the frequency would move by 10 MHz, and 2 MHz is allowed',
  );
});

test.each(Object.keys(TRACE_KINDS))('%s gives finite values or a refusal for any numbers at all', (kind) => {
  const number = fc.oneof(fc.double(), fc.integer({ min: -3, max: 3 }), fc.double({ min: -1, max: 1 }));
  const swept = kind === 'iq-distribution' ? fc.nat(1) : fc.oneof(number, fc.nat(50));
  const rows = fc.array(fc.tuple(swept, number, number), { maxLength: 60, size: 'max' });
  const property = fc.property(rows, fc.boolean(), (points, hasQ) => {
    const [x, i, q] = range(3).map((part) => points.map((point) => point[part]));
    const fit = TRACE_KINDS[kind].fit({ x, i, q: hasQ ? q : undefined });
    if (fit.status === 'refused') expect(fit.reason).not.toMatch(/NaN|undefined/);
    else expect(Object.values(fit.values).every(({ value, error }) => Number.isFinite(value + error))).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test('a refusal names its check under both keys, whichever one it was given', () => {
  const plot = { series: [] };
  const both = { status: 'refused', check: 'mine', gate: 'mine' };
  expect(refused({ gate: 'mine', reason: '' }, plot)).toMatchObject(both);
  expect(refused({ check: 'mine', reason: '' }, plot)).toMatchObject(both);
  expect(stepGate({ label: 'it', unit: 'Hz' }, 2, 0, 1)).toMatchObject({ check: 'step', gate: 'step' });
});
