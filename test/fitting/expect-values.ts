import { expect } from '@jest/globals';

/** The fit is accepted, and has each of these values within four errors that are under a tenth of it. */
export function expectValues(fit, truth) {
  expect(fit.reason).toBeUndefined();
  for (const [name, wanted] of Object.entries<number>(truth)) {
    const { value, error } = fit.values[name];
    expect([name, Math.abs(value - wanted) < 4 * error, error < 0.1 * Math.abs(wanted)]).toEqual([name, true, true]);
  }
}
