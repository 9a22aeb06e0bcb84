import { expect, test } from '@jest/globals';
import { combOf, GEOMETRIES, scanOf } from '../../bench/fitting/feedline.js';
import { findResonances, fitResonator } from '../../src/api/fitting.js';
import { linspace } from '../../src/common/numbers.js';
import { Random } from '../../src/common/random.js';

const { abs } = Math;

const clearLines = (trace) =>
  findResonances(trace)
    .filter(({ significance }) => significance >= 7)
    .sort((a, b) => a.frequency.value - b.frequency.value);

test.each(GEOMETRIES.flatMap((geometry) => [0.35e6, 6e6].map((linewidth) => [geometry, linewidth])))(
  'a comb in %s, %p Hz wide, is listed whole behind cable delay and a standing wave',
  (geometry, linewidth) => {
    const random = new Random('comb', geometry, linewidth);
    const resonators = combOf(random, 8, [6.78e9, 7.22e9], linewidth);
    const feedline = { geometry, resonators, delay: 300e-9, ripple: { size: 0.11, period: 70e6 }, noise: 0.025 };
    const trace = scanOf(random, feedline, linspace(6.75e9, 7.25e9, 4000));
    const misses = clearLines(trace).map(
      ({ frequency }, k) => (frequency.value - resonators[k]?.frequency) / linewidth,
    );
    expect(misses).toEqual(resonators.map(() => expect.closeTo(0, 0.5)));
    const { frequency } = fitResonator(trace, { near: resonators[3].frequency + linewidth }).values;
    expect(abs(frequency.value - resonators[3].frequency)).toBeLessThan(5 * frequency.error);
  },
);

test('a survey lists every one of sixty resonances', () => {
  const random = new Random('survey');
  const resonators = combOf(random, 60, [4e9, 5e9], 0.5e6);
  const feedline = { geometry: 'notch', resonators, delay: 50e-9, ripple: { size: 0.05, period: 90e6 }, noise: 0.01 };
  const found = clearLines(scanOf(random, feedline, linspace(4e9, 5e9, 10_000)));
  expect(found.map(({ frequency }) => frequency.value / 1e6)).toEqual(
    resonators.map(({ frequency }) => expect.closeTo(frequency / 1e6, 1)),
  );
});
