import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { mean } from '../../src/common/numbers.js';
import { CLIFFORDS, recoveryOf } from '../../src/experiments/toolkit/cliffords.js';

/** Turns a Bloch vector by Rodrigues' formula, which shares nothing with the table under test. */
function turn([x, y, z]: number[], { axis, quarters }) {
  const [c, s] = [Math.round(Math.cos((quarters * Math.PI) / 2)), Math.round(Math.sin((quarters * Math.PI) / 2))];
  return (axis === 0 ? [x, c * y - s * z, s * y + c * z] : [c * x + s * z, y, c * z - s * x]).map((part) => part + 0);
}

test('there are 24 different Cliffords, of 1.875 pulses on average', () => {
  expect(new Set(CLIFFORDS.map((turns) => turns.reduce(turn, [1, 2, 3]).join())).size).toBe(24);
  expect(mean(CLIFFORDS.map((turns) => turns.length))).toBe(1.875);
});

test('a sequence and its recovery do nothing', () => {
  const property = fc.property(fc.array(fc.nat(23), { maxLength: 40 }), (sequence) => {
    const turns = [...sequence, recoveryOf(sequence)].flatMap((clifford) => CLIFFORDS[clifford]);
    expect(turns.reduce(turn, [1, 2, 3])).toEqual([1, 2, 3]);
  });
  fc.assert(property, { seed: 1 });
});
