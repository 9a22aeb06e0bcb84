import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { buildTruth } from '../../src/backends/virtual/build-truth.js';
import { atNextJob, readTruth, recordJob } from '../../src/backends/virtual/chip-folder.js';
import { CONDITIONS } from '../../src/backends/virtual/conditions.js';
import { afterJobs } from '../../src/backends/virtual/drift.js';
import { chipTruthSchema } from '../../src/backends/virtual/truth.js';
import { withConditions } from '../../src/backends/virtual/wild.js';
import { range } from '../../src/common/numbers.js';
import { tuneup, tuneupJson, tuneupRefusal } from '../support/cli.js';
import { scratchFolder } from '../support/shared.js';
import { wrongValues } from '../support/wrong-values.js';

const scratch = scratchFolder();

describe('wild chips', () => {
  const chips = range(60).map((seed) => buildTruth(5, { seed, wild: true, hard: seed % 10 === 0 }));
  const qubits = chips.flatMap((chip) => chip.qubits);

  test('have every condition, three at most on a qubit, and mostly healthy qubits', () => {
    const names = qubits.map(({ conditions }) => Object.keys(conditions));
    expect(new Set(names.flat())).toEqual(new Set(Object.keys(CONDITIONS)));
    expect(Math.max(...names.map(({ length }) => length))).toBe(3);
    expect(qubits.filter(({ healthy }) => healthy).length / qubits.length).toBeGreaterThan(0.9);
    expect(qubits.filter(({ fault, healthy }) => fault && healthy)).toEqual([]);
  });

  test('are stored whole', () => {
    for (const chip of chips) expect(chipTruthSchema.parse(JSON.parse(JSON.stringify(chip)))).toEqual(chip);
  });

  test('a condition of a feedline holds for all on it, and one of a qubit for that qubit alone', () => {
    const tidy = buildTruth(3, { seed: 1 });
    const { qubits } = withConditions(tidy, [
      { name: 'shifted-comb', size: 100e6, qubits: ['q0'] },
      { name: 'short-t1', size: 6e-6, qubits: ['q1'] },
    ]);
    const moved = qubits.map(({ design }, k) => tidy.qubits[k].design.resonatorFrequency - design.resonatorFrequency);
    expect(moved).toEqual([100e6, 100e6, 100e6]);
    expect(qubits.map(({ t1 }) => t1)).toEqual([tidy.qubits[0].t1, 6e-6, tidy.qubits[2].t1]);
    expect(tidy).toEqual(buildTruth(3, { seed: 1 }));
    expect(() => withConditions(tidy, ['short-t2' as any])).toThrow(/short-t1/);
  });

  test.each([
    ['a readout too weak even at full scale', { name: 'quiet-readout', size: 50 }],
    ['a readout that one photon disturbs', { name: 'fragile-readout', size: 0.3 }],
    ['a drive too weak for its coherence', { name: 'weak-drive', size: 70 }],
    ['too short a life', { name: 'short-t1', size: 2e-6 }],
  ] as const)('a qubit with %s is not healthy', (_, condition) => {
    expect(withConditions(buildTruth(1), [condition]).qubits[0].healthy).toBe(false);
  });

  test('init makes one, which drifts, changes with its jobs and is scored with its conditions', async () => {
    const has = (name) => (chip) => chip.qubits.some(({ conditions }) => name in conditions);
    const chip = chips.slice(1).find((one) => has('switching-t1')(one) && has('phase-walk')(one) && one.seed % 10);
    const folder = join(scratch, 'lab');
    await tuneupJson(['init', folder, '--virtual', '5', '--wild', '--seed', `${chip.seed}`, '--via', 'qblox']);
    expect(readTruth(folder)).toEqual(chip);
    recordJob(folder, { instrumentSeconds: 1, run: 1, job: 'first' });
    expect(atNextJob(folder, chip)).toEqual(afterJobs(chip, 1));
    await tuneupJson(['virtual', 'advance', '6h', '--lab', folder]);
    const { name, t1, t1Drop, conditions } = readTruth(folder).qubits.find((qubit) => qubit.t1Drop);
    const { targets } = await tuneupJson(['virtual', 'score', '--lab', folder]);
    expect(targets[name]).toMatchObject({ conditions, ranges: { t1: [t1 / t1Drop, t1] } });
    expect((await tuneup(['virtual', 'score', '--lab', folder])).stdout).toMatch(/phase-walk.*switching-t1/);
    expect(await tuneupRefusal(['init', `${folder}2`, '--process', 'x', '--wild'])).toMatch(/--wild goes with/);
  });
});

test.each([
  ['six errors off, on a refused qubit', { t1: { value: 112e-6, error: 2e-6 } }, false, 1],
  ['four errors off', { t1: { value: 108e-6, error: 2e-6 } }, true, 0],
  ['many errors off, but within a tenth of its accuracy', { t1: { value: 101e-6, error: 1e-8 } }, true, 0],
  ['outside its accuracy, on a calibrated qubit', { t1: { value: 120e-6, error: 10e-6 } }, true, 1],
  ['outside its accuracy, on a refused qubit', { t1: { value: 120e-6, error: 10e-6 } }, false, 0],
  ['a guess, on a refused qubit', { t1: { value: 300e-6 } }, false, 0],
  ['a guess, on a calibrated qubit', { t1: { value: 300e-6 } }, true, 1],
  ['six errors off, with no accuracy', { resonator_linewidths: { value: 1.06e6, error: 1e4 } }, false, 1],
  ['within the range of what switches', { t2_echo: { value: 50e-6, error: 1e-7 } }, true, 0],
  ['beyond that range', { t2_echo: { value: 35e-6, error: 1e-7 } }, true, 1],
])('the judge of a value that is %s', (_, entries, isCalibrated, count) => {
  const truth = { t1: 100e-6, t2_echo: 80e-6, resonator_linewidths: 1e6 };
  expect(wrongValues(entries, { truth, ranges: { t2_echo: [40e-6, 80e-6] } }, isCalibrated)).toHaveLength(count);
});
