import { describe, expect, test } from '@jest/globals';
import { fitBenchmarking, fitDecay, fitRamsey } from '../../src/api/fitting.js';
import { linspace, mean, range } from '../../src/common/numbers.js';
import { Random } from '../../src/common/random.js';
import { beatFollowingSteps, growingSteps } from '../../src/experiments/toolkit/phase-steps.js';
import { fitPairedBenchmarking } from '../../src/fitting/analyses/paired-endings.js';
import { fitDetunedRamsey } from '../../src/fitting/analyses/phase-estimation.js';
import { beatOf } from '../../src/fitting/models/beat.js';
import { decayingSinusoid } from '../../src/fitting/models/sinusoid.js';

const { PI, abs, cos, exp, log } = Math;

const missOf = ({ value, error }, truth: number) => abs(value - truth) / error;

function expectHonest(misses: number[]) {
  const coverage = mean(misses.map((miss) => Number(miss < 1)));
  expect(Math.max(...misses)).toBeLessThan(5);
  expect(coverage).toBeGreaterThan(0.55);
  expect(coverage).toBeLessThan(0.85);
}

function traceOf(random: Random, x: number[], signal: (at: number) => number, noise = 0.015) {
  return { x, i: x.map((at) => signal(at) + noise * random.normal()) };
}

/** Each tone is a frequency, a weight and perhaps a phase. */
const fringes =
  (tones: number[][], time: number, exponent = 1) =>
  (t: number) =>
    0.5 +
    tones.reduce((all, [f, weight, phase = 0]) => all + 0.44 * weight * cos(2 * PI * f * t + phase), 0) *
      exp(-((t / time) ** exponent));

describe('two tones in a Ramsey trace', () => {
  const x = linspace(0, 40e-6, 161);

  test('the stronger comes first, and T2* is that of the envelope', () => {
    const random = new Random('tones');
    const misses = range(16).flatMap((trial) => {
      const [first, share, time] = [random.between(5e5, 9e5), random.between(0.12, 0.42), random.between(15e-6, 35e-6)];
      const second = first + (trial % 2 ? 1 : -1) * random.between(5e4, 3e5);
      const tones = [
        [first, 1 - share],
        [second, share, trial % 4 ? 0 : 1],
      ];
      const { values } = fitRamsey(traceOf(random, x, fringes(tones, time, random.between(1, 2))));
      return [missOf(values.frequency, first), missOf(values.secondFrequency, second), missOf(values.t2Star, time)];
    });
    expectHonest(misses);
  });

  test('a beat that is slower than the sweep is not taken for the decay', () => {
    const fit = fitRamsey(
      traceOf(
        new Random('slow'),
        x,
        fringes(
          [
            [495e3, 0.6],
            [510e3, 0.4],
          ],
          40e-6,
        ),
      ),
    );
    expect(Object.keys(fit.values)).toEqual(['frequency', 'secondFrequency']);
  });

  test('one tone is not split, nor is a harmonic reported', () => {
    const random = new Random('one');
    for (const trial of range(12)) {
      const tones = [
        [4e5, 1],
        [8e5, trial % 3 ? 0 : 0.1],
      ];
      expect(
        fitRamsey(traceOf(random, x, fringes(tones, 12e-6, 1 + (trial % 2)))).values.secondFrequency,
      ).toBeUndefined();
    }
  });

  test('the model’s gradient is that of its curve', () => {
    const model = beatOf(decayingSinusoid);
    const values = Object.fromEntries(model.parameters.map((name, k) => [name, 0.2 + 0.07 * k]));
    const at = (name, by) => model.curve({ ...values, [name]: values[name] + by })(0.8, 0);
    expect(model.gradient(values)(0.8, 0)).toEqual(
      model.parameters.map((name) => expect.closeTo((at(name, 1e-6) - at(name, -1e-6)) / 2e-6, 6)),
    );
  });
});

describe('a run’s Ramsey scan', () => {
  function fitted(random: Random, steps: number[], tones: number[][], time: number, noise: number) {
    const points = steps.flatMap((step) => [-1.5, -0.5, 0.5, 1.5].map((quarters) => [step, -quarters / (4 * step)]));
    const y = points.map(
      ([step, drive]) =>
        fringes(
          tones.map(([f, weight]) => [f - drive, weight]),
          time,
        )(step) +
        noise * random.normal(),
    );
    return fitDetunedRamsey({
      delays: points.map(([step]) => step - 40e-9),
      drives: points.map(([, drive]) => 5e9 + drive),
      y,
      noise,
    });
  }

  test('gives the splitting, and a frequency between the tones', () => {
    const random = new Random('detuned');
    const misses = range(24).map(() => {
      const [low, splitting, share] = [random.between(-1e6, 1e6), random.between(5e4, 3e5), random.between(0.3, 0.7)];
      const tones = [
        [low, 1 - share],
        [low + splitting, share],
      ];
      const fit = fitted(random, beatFollowingSteps(80e-9, 30e-6, 4e-9), tones, random.between(20e-6, 80e-6), 0.04);
      expect(missOf(fit.values.detuning, low + share * splitting)).toBeLessThan(4);
      return missOf(fit.tones.splitting, splitting);
    });
    expectHonest(misses);
  });

  test('does not take noise at a long delay for what is left of a weak signal', () => {
    const steps = growingSteps(80e-9, 30e-6, 4e-9);
    // With these seeds, the curvature at the optimum alone gives an error over five times too small.
    const fits = [1, 52, 90].map((seed) => fitted(new Random('weak', seed), steps, [[2e5, 1]], 5e-6, 0.2));
    for (const fit of fits) expect(missOf(fit.values.detuning, 2e5)).toBeLessThan(5);
  });
});

test('decays from an exponential to a Gaussian give their 1/e time and their exponent', () => {
  const random = new Random('exponents');
  const misses = range(60).map((trial) => {
    const [time, exponent] = [random.between(25e-6, 50e-6), 1 + (trial % 5) / 4];
    const fit = fitDecay(
      traceOf(random, linspace(0, 150e-6, 50), (t) => exp(-((t / time) ** exponent)), 0.025),
      't2Echo',
    );
    expect(abs(fit.figures.exponent - exponent)).toBeLessThan(0.4);
    return missOf(fit.values.t2Echo, time);
  });
  expectHonest(misses);
});

describe('benchmarking', () => {
  const depths = [1, 2, 4, 8, 12, 16, 24, 32, 48, 64, 96, 128];
  const survival = (floor: number, scale = 1) =>
    traceOf(new Random('floor'), depths, (depth) => scale * (floor + (0.95 - floor) * 0.96 ** depth), 0.004 * scale);

  test('refuses a floor that contradicts the dimension, in a probability alone', () => {
    expect(fitBenchmarking(survival(0.25))).toMatchObject({
      check: 'floor',
      reason: expect.stringContaining('--dimension 4'),
    });
    expect(fitBenchmarking(survival(0.5), { dimension: 4 })).toMatchObject({ check: 'floor' });
    const failure = survival(0.25);
    expect(fitBenchmarking({ ...failure, i: failure.i.map((level) => 1 - level) })).toMatchObject({ check: 'floor' });
    expect(missOf(fitBenchmarking(survival(0.27), { dimension: 4 }).values.errorPerClifford, 0.03)).toBeLessThan(4);
    for (const trace of [survival(0.43), survival(0), survival(0.25, 0.01), { ...failure, isMagnitude: true }])
      expect(fitBenchmarking(trace).status).toBe('accepted');
  });

  test.each([1, 12])('covers the truth when a coherent error scatters %i sequences a depth', (sequences) => {
    const random = new Random('scatter', sequences);
    const [incoherent, coherent] = [3e-4, 4e-4];
    const fits = range(150).map(() => {
      const lengths = range(sequences).flatMap(() => [1, 1, 7, 385, 490, 595, 700]);
      const y = lengths.flatMap((depth) => {
        // The angle of a random walk, squared, has an exponential distribution.
        const lost = (1 - exp(-2 * coherent * depth)) * -log(1 - random.uniform());
        return [1, -1].map(
          (side) => 0.5 + side * 0.45 * exp(-2 * incoherent * depth) * Math.max(1 - lost, -1) + 0.02 * random.normal(),
        );
      });
      const [x, endings] = [lengths.flatMap((depth) => [depth, depth]), lengths.flatMap(() => [0, PI])];
      return fitPairedBenchmarking([{ x, y, endings, noises: y.map(() => 0.02) }], { incoherent });
    });
    const found = fits.flatMap((fit) => fit.values?.errorPerClifford ?? []);
    // Those that a run would accept.
    const precise = found.filter(({ value, error }) => error < 0.08 * value);
    expect(precise.filter((own) => missOf(own, incoherent + coherent) > 3).length).toBeLessThanOrEqual(2);
    if (sequences > 1) expectHonest(found.map((own) => missOf(own, incoherent + coherent)));
    else expect(precise.length).toBeLessThan(15);
  });
});
