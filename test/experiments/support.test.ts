import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { mean, range } from '../../src/common/numbers.js';
import { Random } from '../../src/common/random.js';
import { CLIFFORDS, recoveryOf } from '../../src/experiments/toolkit/cliffords.js';
import { fitLadder, ladderSteps } from '../../src/fitting/phase-estimation.js';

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

function ladderOf(random: Random, amplitude: number, rate: number, steps = ladderSteps(1, 300, 1)) {
  const [offset, decay, noise] = [random.between(-3, 3), random.between(30, 600), 0.1];
  const phasors = steps.map((step) => {
    const height = amplitude * Math.exp(-step / decay);
    return {
      real: height * Math.cos(rate * step + offset) + noise * random.normal(),
      imag: height * Math.sin(rate * step + offset) + noise * random.normal(),
    };
  });
  return { steps, phasors, noise };
}

test('a ladder finds any rate in reach, with an honest error', () => {
  const random = new Random('ladders');
  const misses = range(300).flatMap(() => {
    const rate = random.between(-2.4, 2.4);
    const fit = fitLadder(ladderOf(random, 0.9, rate), 2.5);
    return fit.status === 'accepted' ? [Math.abs(fit.rate.value - rate) / fit.rate.error] : [];
  });
  const coverage = mean(misses.map((miss) => Number(miss < 1)));
  expect(misses.length).toBeGreaterThan(285);
  expect(Math.max(...misses)).toBeLessThan(5);
  expect(coverage).toBeGreaterThan(0.6);
  expect(coverage).toBeLessThan(0.8);
});

test('a ladder refuses noise, and steps that leave an alias', () => {
  const random = new Random('noise');
  for (const _ of range(100)) expect(fitLadder(ladderOf(random, 0, 0), 2.5)).toMatchObject({ gate: 'contrast' });
  expect(fitLadder(ladderOf(random, 0.9, 0.1, [4, 8, 16, 32, 64]), 2.5)).toMatchObject({ gate: 'rival' });
});
