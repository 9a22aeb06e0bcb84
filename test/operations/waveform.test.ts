import { expect, test } from '@jest/globals';
import { sampleEnvelope } from '../../src/operations/waveform.js';

test('a Gaussian peaks at half its length, less the mean of its ends, and DRAG leads with the rising edge', () => {
  const { i, q } = sampleEnvelope({ shape: 'gaussian', drag: 0.5 }, 40);
  expect(i[20]).toBeCloseTo(1 - (Math.exp(-8) + Math.exp(-7.22)) / 2, 12);
  expect(i[0] + i[39]).toBeCloseTo(0, 12);
  expect(q[15]).toBeCloseTo(0.5 * Math.exp(-0.5), 3);
  expect(q[25]).toBeCloseTo(-0.5 * Math.exp(-0.5), 3);
});

test('a flat top is symmetric, with the area of its length less one edge', () => {
  const { i } = sampleEnvelope({ shape: 'flat-top', rise: 8 }, 30);
  expect(i.toReversed()).toEqual(i);
  expect(i.reduce((a, b) => a + b)).toBeCloseTo(22, 12);
});

test('a ramp stops one sample short of its amplitude', () => {
  expect([...sampleEnvelope({ shape: 'ramp' }, 4).i]).toEqual([0, 0.25, 0.5, 0.75]);
});
