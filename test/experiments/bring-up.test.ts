import { describe, expect, test } from '@jest/globals';
import { buildTruth } from '../../src/backends/virtual/build-truth.js';
import { readChipTable } from '../../src/backends/virtual/chip-table.js';
import { generateTable } from '../../src/backends/virtual/generate-table.js';
import { BenchTop } from '../support/bench-top.js';
import { describeWithShared, sharedPath } from '../support/shared.js';

function expectCalibrated(top: BenchTop, qubits = top.qubits) {
  const scores = top.score();
  for (const qubit of qubits) {
    const { truth, x180Error, bestX180Error, cliffordError } = scores[qubit];
    const off = (name: string) => Math.abs(top.number(qubit, name) / truth[name] - 1);
    expect(top.refused.get(qubit)).toBeUndefined();
    expect(Math.abs(top.number(qubit, 'xy_pulse_frequencies') - truth.xy_pulse_frequencies)).toBeLessThan(20e3);
    expect(off('x180_pulse_amplitudes')).toBeLessThan(0.005);
    expect(off('t1')).toBeLessThan(0.15);
    expect(off('t2_echo')).toBeLessThan(0.15);
    expect(off('t2_star')).toBeLessThan(0.3);
    expect(x180Error! - bestX180Error).toBeLessThanOrEqual(5e-5);
    expect(Math.abs(top.number(qubit, 'clifford_errors') / cliffordError! - 1)).toBeLessThan(0.3);
  }
}

/** Every value that was written with an error is as near the truth as that error says. */
function expectHonest(top: BenchTop, qubit: string) {
  const { truth } = top.score()[qubit];
  for (const [name, { value, error }] of Object.entries(top.set.entriesOf(qubit))) {
    if (error !== undefined && name in truth) expect(Math.abs((value as number) - truth[name])).toBeLessThan(5 * error);
  }
}

describeWithShared('bring-up of real chips’ tables', () => {
  const table = (name: string) => readChipTable(sharedPath('chips', `${name}.json`));
  const cases = ['manila-5', 'guadalupe-16'].flatMap((name) => [1, 2, 3, 4, 5].map((seed) => [name, seed] as const));

  test.each(cases)('%s, seed %i', async (name, seed) => {
    const top = await BenchTop.of(table(name), seed).walk();
    expectCalibrated(top);
    if (name === 'manila-5') expect(top.seconds).toBeLessThan(35);
  });

  test('manila-5 on a backend with no feedback', async () => {
    const top = BenchTop.of(table('manila-5'), 6);
    top.feedback = false;
    expectCalibrated(await top.walk());
    expect(top.seconds).toBeLessThan(120);
    expect(JSON.stringify(top.programs)).not.toContain('conditional');
  });
});

describe('bring-up of generated chips', () => {
  test('the errors that it states are honest', async () => {
    const top = await BenchTop.of(4, 11).walk();
    expectCalibrated(top);
    for (const qubit of top.qubits) expectHonest(top, qubit);
  });

  test.each([
    ['dead', /^qubit-spectroscopy: no line from .* check the drive line/],
    ['no-resonator', /^resonator-spectroscopy: .*resonance/],
    ['defect', /\d/],
  ] as const)('a %s qubit is refused, gets no wrong value and stops nobody else', async (fault, reason) => {
    const table = generateTable(3, 5);
    const top = BenchTop.of({ ...table, qubits: table.qubits.with(1, { ...table.qubits[1], fault }) }, 5);
    const design = top.set.entriesOf('q1');
    await top.walk();
    expect(top.refused.get('q1')).toMatch(reason);
    expectHonest(top, 'q1');
    if (fault !== 'defect') expect(top.set.entry('q1', 'xy_pulse_frequencies')).toEqual(design.xy_pulse_frequencies);
    expectCalibrated(top, ['q0', 'q2']);
  });

  test('resonators 24 MHz apart are told apart on feedlines that the lab does not name', async () => {
    const truth = buildTruth(2, { seed: 3 });
    const qubits = truth.qubits.map((qubit, index) => ({
      ...qubit,
      resonator: { ...qubit.resonator, frequency: truth.feedlines[0].centre + 24e6 * index },
      design: { ...qubit.design, resonatorFrequency: truth.feedlines[0].centre + 24e6 * index + 5e6 },
    }));
    const top = new BenchTop({ ...truth, qubits });
    expect(truth.feedlines).toHaveLength(1);
    top.layout = { ...top.layout, feedlines: [] };
    await top.run('resonator-spectroscopy');
    for (const { name, resonator } of qubits) {
      expect(Math.abs(top.number(name, 'resonator_frequencies') - resonator.frequency)).toBeLessThan(0.3e6);
    }
  });

  test('spurious modes mislead no healthy qubit', async () => {
    const top = await BenchTop.of(8, 2, true).walk();
    expect(top.truth.qubits.some((qubit) => qubit.spuriousMode)).toBe(true);
    expect(top.truth.feedlines.some((line) => line.modes.length)).toBe(true);
    expectCalibrated(
      top,
      top.truth.qubits.filter(({ healthy }) => healthy).map(({ name }) => name),
    );
  });
});
