import { expect, test } from '@jest/globals';
import { outcomeOf, score, syntheticTrace } from '../../bench/fitting/synthetic.js';
import { range } from '../../src/common/numbers.js';

test('on synthetic traces the fits are rarely wrong, rarely refuse a clear one, and have honest errors', () => {
  const { wrong, clearAccepted, coverage } = score(range(1000).map((index) => outcomeOf(syntheticTrace(0, index))));
  expect(wrong).toBeLessThanOrEqual(1);
  expect(clearAccepted).toBeGreaterThanOrEqual(0.95);
  expect(coverage).toBeGreaterThanOrEqual(0.6);
  expect(coverage).toBeLessThanOrEqual(0.76);
});
