import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { range } from '../../src/common/numbers.js';
import { Random } from '../../src/common/random.js';
import { fitIqDistribution } from '../../src/fitting/analyses/iq-distribution.js';

const SHOTS = 400;
const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });
const frames = fc.record({ seed: fc.nat(), angle: between(-3, 3), scale: fc.constantFrom(1e-6, 1, 3e4) });

/** `place` gives each shot's centre, in widths of a cloud. The whole plane is then turned, scaled and moved. */
function shots({ seed, angle, scale }, states: number[], place: (state: number, random: Random) => number[]) {
  const random = new Random(seed, 'shots');
  const x = states.flatMap((state) => range(SHOTS).fill(state));
  const points = x.map((state) => place(state, random).map((part) => scale * (part + random.normal() + 20)));
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return { x, i: points.map(([a, b]) => a * cos - b * sin), q: points.map(([a, b]) => a * sin + b * cos) };
}

test('a third cloud is reported with its state and share, beside or beyond the other two', () => {
  const places = fc.constantFrom([4, 7], [14, 0], [9, -6], [-7, 2]);
  const property = fc.property(frames, places, between(0.06, 0.4), fc.nat(1), (frame, third, share, leaky) => {
    const trace = shots(frame, [0, 1], (state, random) =>
      state === leaky && random.uniform() < share ? third : [8 * state, 0],
    );
    const { warnings } = fitIqDistribution(trace);
    expect(warnings).toEqual([expect.stringContaining(`of the shots of state ${leaky} lie in a third cloud`)]);
    expect(Math.abs(Number.parseFloat(warnings![0]) / 100 - share)).toBeLessThan(0.08);
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

test('overlap, heat and decay during the readout are no third cloud', () => {
  const property = fc.property(frames, between(0, 30), between(0, 0.3), (frame, separation, decayed) => {
    const trace = shots(frame, [0, 1], (state, random) => {
      const level = random.uniform() < 0.1 ? 1 - state : state;
      return [separation * level * (random.uniform() < decayed ? random.uniform() : 1), 0];
    });
    expect(fitIqDistribution(trace).warnings).toBeUndefined();
  });
  fc.assert(property, { seed: 2, numRuns: 40 });
});

test('rows of higher states are counted in a warning, on a refusal too', () => {
  const fitOf = (...states: number[]) =>
    fitIqDistribution(shots({ seed: 1, angle: 0, scale: 1 }, states, (state) => [8 * state, 0]));
  expect(fitOf(0, 1, 2)).toMatchObject({
    status: 'accepted',
    warnings: [expect.stringMatching(/^400 of the 1200 .*state 2,/)],
  });
  expect(fitOf(0, 2, 3)).toMatchObject({
    status: 'refused',
    warnings: [expect.stringMatching(/^800 .*states 2 to 3/)],
  });
});

test('a near third cloud that holds almost half of a state is reported', () => {
  for (const seed of range(6)) {
    const trace = shots({ seed, angle: seed, scale: 1 }, [0, 1], (state, random) =>
      state === 1 && random.uniform() < 0.44 ? [6, 5] : [7 * state, 0],
    );
    expect(fitIqDistribution(trace).warnings).toEqual([expect.stringContaining('third cloud')]);
  }
});
