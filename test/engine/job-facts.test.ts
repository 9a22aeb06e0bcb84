import { expect, test } from '@jest/globals';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { compile } from '../../src/compiler/compile.js';
import { checkedData, factsOf } from '../../src/engine/steps/job-facts.js';
import { activeReset, measure, x } from '../../src/operations/gates.js';
import { idle } from '../../src/operations/pulses.js';
import { loop, over } from '../../src/schedule/schedule.js';

const set = CalibrationSet.of({
  q0: { readout_frequencies: 7e9, xy_pulse_frequencies: 5e9, acquisition_rotations: 0, acquisition_thresholds: 0 },
});
const factsAfter = (reset, shots = 10) => {
  const body = [reset, x('q0'), idle('delay'), measure('q0')];
  return factsOf(compile({ name: 'decay', shots, sections: [{ sweep: over({ delay: [0, 1e-6] }), body }] }, set));
};
const result = (q0, more = {}) => ({ data: { q0 }, jobs: 1, instrumentSeconds: 1, ...more });

test('pulse time leaves out the reset, whether passive or active', () => {
  for (const reset of [idle(5e-4), loop(3, activeReset('q0'))]) {
    expect(factsAfter(reset).pulseSeconds).toBeCloseTo(10 * (2 * 2040e-9 + 1e-6), 12);
  }
});

test('a digest tells programs apart', () => {
  const digests = [factsAfter(idle(1e-4)), factsAfter(idle(1e-4)), factsAfter(idle(2e-4)), factsAfter(idle(1e-4), 11)];
  expect(new Set(digests.map(({ digest }) => digest)).size).toBe(3);
});

test.each([
  [undefined, 'it has no "data"'],
  [result(undefined, { data: {} }), 'the channel q0 is missing'],
  [result({ i: [1], q: [1, 2] }), 'q0.i has 1 values, not 2'],
  [result({ i: [1, 2], q: [1, Number.NaN] }), 'q0.q[1] is NaN'],
  [result({ i: [1, '2'], q: [1, 2] }), 'q0.i[1] is 2'],
  [result({ i: [1, 2], q: [1, 2] }, { jobs: 0 }), '"jobs" is 0'],
])('malformed data is a fault: %j', (given, message) => {
  expect(() => checkedData(given as any, factsAfter(idle(1e-4)))).toThrow(message);
});
