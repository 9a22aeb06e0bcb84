import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { range } from '../../src/common/numbers.js';
import { planBatches } from '../../src/engine/runs/batches.js';

const names = (count) => range(count).map((index) => `q${index}`);
const line = (count) => range(count - 1).map((index) => [`q${index}`, `q${index + 1}`]);

function batches(qubits, couplings, more: any = {}) {
  const { feedlines = [], resources = [], batching = {}, set = CalibrationSet.of({}), onPairs = false } = more;
  const pairs = couplings.map(([a, b]) => [`${a}-${b}`, a, b]);
  const kind = { neighbours: more.neighbours ?? 'together', drives: more.drives ?? false };
  const wiring = { layout: { qubits, couplings, feedlines }, resources, batching, pairs };
  return planBatches(onPairs ? pairs.map(([name]) => name) : qubits, kind, wiring, set);
}

test('any two-colourable chip, in any order, takes two batches with its neighbours apart', () => {
  const grid = range(36).flatMap((at) =>
    [...(at % 6 < 5 ? [at + 1] : []), ...(at < 30 ? [at + 6] : [])].map((next) => [`q${at}`, `q${next}`]),
  );
  const chips = fc.tuple(fc.shuffledSubarray(names(36), { minLength: 36 }), fc.subarray(grid, { minLength: 1 }));
  fc.assert(
    fc.property(chips, ([qubits, couplings]) => {
      expect(batches(qubits, couplings, { neighbours: 'apart' })).toHaveLength(2);
      expect(batches(qubits, couplings)).toEqual([qubits]);
    }),
    { seed: 2, numRuns: 40 },
  );
});

test('every target is in one batch, and no batch breaks a limit', () => {
  const qubits = names(9);
  const edges = qubits.flatMap((a, index) => qubits.slice(index + 1).map((b) => [a, b]));
  const resource = fc.record({ qubits: fc.subarray(qubits), capacity: fc.integer({ min: 2, max: 5 }) });
  fc.assert(
    fc.property(
      fc.subarray(edges),
      fc.array(resource, { maxLength: 3 }),
      fc.boolean(),
      (couplings, resources, onPairs) => {
        const result = batches(qubits, couplings, {
          resources,
          onPairs,
          neighbours: 'apart',
          batching: { mostTargets: 3 },
        });
        expect(result.flat().sort()).toEqual((onPairs ? couplings.map((pair) => pair.join('-')) : qubits).toSorted());
        for (const batch of result) {
          const used = batch.flatMap((target) => target.split('-'));
          expect(batch.length).toBeLessThanOrEqual(3);
          expect(new Set(used).size).toBe(used.length);
          const joined = couplings.filter((pair) => pair.every((qubit) => used.includes(qubit)));
          expect(joined.map((pair) => pair.join('-')).filter((pair) => !batch.includes(pair))).toEqual([]);
          for (const { qubits: sharing, capacity } of resources) {
            expect(used.filter((qubit) => sharing.includes(qubit)).length).toBeLessThanOrEqual(capacity);
          }
        }
      },
    ),
    { seed: 3, numRuns: 60 },
  );
});

test('nearby qubits with colliding measured frequencies are not driven together', () => {
  const set = CalibrationSet.of({});
  const driving = { set, drives: true, batching: { collisionReach: 2 } };
  for (const qubit of names(5)) set.set(qubit, 'xy_pulse_frequencies', 5e9);
  expect(batches(names(5), line(5), driving)).toHaveLength(1);
  for (const [index, frequency] of [5e9, 5.1e9, 5.001e9, 5.2e9, 5.1e9].entries())
    set.set(`q${index}`, 'xy_pulse_frequencies', frequency, 1e3);
  expect(batches(names(5), line(5), driving)).toEqual([['q0', 'q1', 'q3', 'q4'], ['q2']]);
  expect(batches(names(5), line(5), { set })).toHaveLength(1);
  expect(batches(names(5), line(5), { ...driving, batching: {} })).toHaveLength(1);
  set.set('q4', 'xy_pulse_frequencies', 4.9e9, 1e3);
  set.set('q3', 'anharmonicities', -301e6, 1e5);
  expect(batches(names(5), line(5), driving)).toEqual([
    ['q0', 'q1', 'q3'],
    ['q2', 'q4'],
  ]);
});

test("a batch keeps within a shared LO's band and a feedline's full scale", () => {
  const set = CalibrationSet.of({
    '*': { readout_pulse_amplitudes: 0.4 },
    q0: { readout_frequencies: 6e9 },
    q1: { readout_frequencies: 7.2e9 },
    q2: { readout_frequencies: 6.5e9 },
  });
  const resources = [{ qubits: names(3), capacity: 6, band: { variable: 'readout_frequencies', width: 1e9 } }];
  expect(batches(names(3), [], { set, resources })).toEqual([['q0', 'q2'], ['q1']]);
  expect(batches(names(3), [], { set, feedlines: [names(3)] })).toEqual([['q0', 'q1'], ['q2']]);
});

test('a full batch keeps feedlines together', () => {
  const feedlines = [
    ['q0', 'q2'],
    ['q1', 'q3'],
  ];
  expect(batches(names(4), [], { feedlines, batching: { mostTargets: 2 } })).toEqual(feedlines);
});
