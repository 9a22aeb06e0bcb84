import { expect, test } from '@jest/globals';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { compileNoting } from '../../src/compiler/compile.js';
import { Usage } from '../../src/compiler/usage.js';
import { idle } from '../../src/operations/pulses.js';
import { over } from '../../src/schedule/schedule.js';
import { packLabels, unpackLabels } from '../../src/store/labels.js';

test.each([
  ['tau / 2', 's', 102e-9],
  ['4 * tau', 's', 101.25e-9],
  ['tau + 4e-9', 's', 101.3e-9],
  ['tau * 1e-6', 'none', 101.3e-9],
])('a parameter in the wait %s has the unit %s, and is stored as %d', (wait, unit, played) => {
  const schedule = {
    name: 'wait',
    shots: 1,
    sections: [{ sweep: over({ tau: [101.3e-9, 200e-9] }), body: [idle(wait)] }],
  };
  const axes = [];
  compileNoting(schedule, new CalibrationSet(), new Usage(), (own) => axes.push(...own));
  const [coordinate] = axes[0].coordinates;
  expect(coordinate.unit).toBe(unit);
  expect(coordinate.values[0] * 1e9).toBeCloseTo(played * 1e9, 6);
});

test('an option that is not finite is stored as it is', () => {
  const labels = [
    {
      target: 'q0',
      round: 1,
      options: { limits: [-Infinity, 2] },
      overlay: {},
      shots: 1,
      shotSeconds: 0,
      channels: [],
      sections: [],
    },
  ];
  expect(unpackLabels(packLabels({ jobs: [0], labels }) as any).labels).toEqual(labels);
});
