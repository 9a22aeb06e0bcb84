import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { buildTruth } from '../../src/backends/virtual/build-truth.js';
import { readChipTable } from '../../src/backends/virtual/chip-table.js';
import { designValues, layoutOf } from '../../src/backends/virtual/design.js';
import { drifted } from '../../src/backends/virtual/drift.js';
import { generateTable } from '../../src/backends/virtual/generate-table.js';
import { score } from '../../src/backends/virtual/score.js';
import { coherenceLimit } from '../../src/calibration/coherence-limit.js';
import { neighboursOf } from '../../src/calibration/layout.js';
import { InputError } from '../../src/common/errors.js';
import { linspace, mean } from '../../src/common/numbers.js';
import { measure, reset, x } from '../../src/operations/gates.js';
import { squarePulse } from '../../src/operations/pulses.js';
import { describeWithShared, scratchFolder, sharedPath } from '../support/shared.js';
import { coldChip, DRIVE, perfectValues, rig } from './rig.js';

const { abs, log, sqrt, max } = Math;
const rms = (values) => sqrt(mean(values.map((value) => value * value)));

describe('a generated chip', () => {
  const truth = buildTruth(200, { seed: 1 });

  test('follows its seed', () => {
    expect(buildTruth(7, { seed: 4 })).toEqual(buildTruth(7, { seed: 4 }));
    expect(buildTruth(7, { seed: 5 }).qubits[0].driveRate).not.toBe(buildTruth(7, { seed: 4 }).qubits[0].driveRate);
  });

  test.each([1, 2, 5, 12, 27, 127, 1000])(
    'of %i qubits is a connected lattice with no frequency collision',
    (count) => {
      const { qubits, couplings } = generateTable(count, count);
      const layout = { qubits: [], feedlines: [], couplings: couplings.map((coupling) => coupling.qubits) };
      const reached = new Set(['q0']);
      for (const qubit of reached) for (const neighbour of neighboursOf(layout, qubit)) reached.add(neighbour);
      expect([qubits.length, reached.size]).toEqual([count, count]);
      expect(max(...qubits.map(({ name }) => neighboursOf(layout, name).length))).toBeLessThanOrEqual(3);
      const gaps = layout.couplings.map(([a, b]) => abs(qubits[a.slice(1)].frequency - qubits[b.slice(1)].frequency));
      expect(gaps.filter((gap) => gap < 60e6 || gap > 240e6)).toEqual([]);
    },
  );

  test('has design values that are as far off as stated, and no farther', () => {
    const set = designValues(truth);
    const scores = Object.entries(score(truth, set));
    const worst = (name, real, miss) =>
      max(...scores.map(([qubit, { truth }]) => abs(miss(set.get(qubit, name), truth[real]))));
    const shares = [
      worst('xy_pulse_frequencies', 'xy_pulse_frequencies', (a, b) => (a - b) / 300e6),
      worst('readout_frequencies', 'resonator_frequencies', (a, b) => (a - b) / 20e6),
      worst('x180_pulse_amplitudes', 'x180_pulse_amplitudes', (a, b) => log(a / b) / log(2)),
      worst('t1', 't1', (a, b) => log(a / b) / log(3)),
    ];
    expect(shares.filter((share) => share < 0.9 || share > 1)).toEqual([]);
    expect(Object.values(set.entriesOf('q0')).some((entry) => 'error' in entry)).toBe(false);
  });

  test('when hard, has 5% of faults of every kind, and leaves the rest their values', () => {
    const hard = buildTruth(200, { seed: 1, hard: true });
    const faults = hard.qubits.filter(({ healthy }) => !healthy).map(({ fault }) => fault);
    expect([faults.length, new Set(faults).size]).toEqual([10, 4]);
    hard.qubits.forEach(({ spuriousMode: _, readoutNoise, ...qubit }, index) => {
      if (qubit.healthy) expect(truth.qubits[index]).toMatchObject(qubit);
    });
    expect(hard.qubits.filter(({ spuriousMode }) => spuriousMode).length).toBeGreaterThan(40);
    expect(hard.feedlines.flatMap(({ modes }) => modes).length).toBeGreaterThan(40);
  });

  test('drifts as on a bad day', () => {
    const later = drifted(truth, 6 * 3600);
    const changes = (change) => later.qubits.map((qubit, index) => change(qubit, truth.qubits[index]));
    expect(rms(changes((now, then) => now.driveRate / then.driveRate - 1)) / 0.02).toBeCloseTo(1, 0.5);
    const shift = rms(changes((now, then) => now.frequency - then.frequency));
    expect(shift > 85e3 && shift < 150e3).toBe(true);
    expect(later.qubits.every(({ t1, t2Echo, t2Star }) => t2Star < t2Echo && t2Echo <= 2.000001 * t1)).toBe(true);
    const small = buildTruth(40, { seed: 1 });
    const excess = Object.values(score(drifted(small, 6 * 3600), perfectValues(small))).map(
      (one) => one.x180Error! - one.bestX180Error,
    );
    expect(excess.filter((error) => error <= 1e-4).length).toBeLessThan(20);
  });
});

describe('faults', () => {
  const table = generateTable(1, 1);
  const contrast = (fault) => {
    const { play } = rig(buildTruth({ ...table, qubits: [{ ...table.qubits[0], fault }] }));
    const { i, q } = play([{ body: [reset('q0'), measure('q0'), reset('q0'), x('q0'), measure('q0')] }]).q0;
    return Math.hypot(i[1] - i[0], q[1] - q[0]);
  };

  test.each([
    ['dead', 1e-4],
    ['no-resonator', 1e-4],
    ['defect', 0.2],
    ['poor-readout', 0.12],
  ])('a %s qubit loses its contrast', (fault, share) => {
    expect(contrast(fault) / contrast(undefined)).toBeLessThan(share);
  });

  test('a spurious mode shows in spectroscopy, and not under a short pulse', () => {
    const frequency = coldChip().qubits[0].frequency + 100e6;
    const { qubit, excitation } = rig(
      coldChip(1, { spuriousMode: { frequency, linewidth: 2e6, saturation: 5e5, strength: 2 } }),
    );
    const scan = (duration) =>
      excitation(
        [squarePulse({ ...DRIVE, duration, amplitude: 2e6 / qubit.driveRate })],
        { f: linspace(frequency - 40e6, frequency, 2) },
        { clocks: { 'q0.01': 'f' } },
      );
    const [off, on] = scan(qubit.t1);
    expect(on).toBeGreaterThan(0.3);
    expect(max(off, ...scan(250e-9))).toBeLessThan(0.03);
  });
});

describe('the score', () => {
  const truth = coldChip();

  test('of perfect values is the best, and near the coherence limit', () => {
    const { x180Error, bestX180Error } = score(truth, perfectValues(truth)).q0;
    expect(x180Error).toBeCloseTo(bestX180Error, 9);
    expect(bestX180Error / coherenceLimit(truth.qubits, 40e-9)).toBeCloseTo(1, 1);
  });

  test('grows by θ²/6 with an angle error θ', () => {
    const set = perfectValues(truth);
    set.set('q0', 'x180_pulse_amplitudes', 1.01 * Number(set.get('q0', 'x180_pulse_amplitudes')));
    const { x180Error, bestX180Error } = score(truth, set).q0;
    expect((x180Error! - bestX180Error) / ((0.01 * Math.PI) ** 2 / 6)).toBeCloseTo(1, 1);
  });

  test('has no error for a gate that the set cannot play', () => {
    const set = perfectValues(truth);
    set.unset('q0', 'xy_pulse_frequencies');
    expect(score(truth, set).q0.x180Error).toBeNull();
  });
});

describe('a chip table', () => {
  const folder = scratchFolder();
  const good = generateTable(2, 0);
  const read = (table) => {
    writeFileSync(join(folder, 'chip.json'), JSON.stringify(table));
    return readChipTable(join(folder, 'chip.json'));
  };
  const withFirst = (change) => ({ ...good, qubits: [{ ...good.qubits[0], ...change }, good.qubits[1]] });

  test.each([
    [withFirst({ frequency: 5.1 }), /qubits\[0\]\.frequency: .*in Hz/],
    [withFirst({ t1: 120, t2Echo: null }), /t1: .*in seconds[\s\S]*t2Echo/],
    [withFirst({ name: 'q1' }), /another qubit is named "q1"/],
    [withFirst({ fault: 'haunted' }), /fault/],
    [{ ...good, couplings: [{ qubits: ['q0', 'q7'] }] }, /couplings\[0\]: unknown qubit "q7"/],
    [{ ...good, couplings: [{ qubits: ['q0', 'q0'] }] }, /coupled to itself/],
    [{ ...good, couplings: [{ qubits: ['q0', 'q1'] }, { qubits: ['q1', 'q0'] }] }, /coupled twice/],
    [{ ...good, couplings: [{ qubits: ['q0', 'q1'], strength: 0.002 }] }, /in Hz/],
    [{ qubits: [] }, /qubits/],
  ])('with a mistake is refused (%#)', (table, message) => {
    expect(() => read(table)).toThrow(InputError);
    expect(() => read(table)).toThrow(message);
  });

  test('may quote its numbers, and has T2 capped at 2·T1', () => {
    expect(buildTruth(read(withFirst({ t1: '1e-5', t2Echo: 1e-4 }))).qubits[0]).toMatchObject({
      t1: 1e-5,
      t2Echo: 2e-5,
    });
  });
});

describeWithShared('real chip tables', () => {
  test.each(['manila-5', 'guadalupe-16', 'kolkata-27', 'sherbrooke-127'])(
    '%s keeps its values, on the fewest feedlines',
    (name) => {
      const table = readChipTable(sharedPath('chips', `${name}.json`));
      const truth = buildTruth(table, { seed: 9 });
      const rows = new Map(table.qubits.map((row) => [row.name, row]));
      for (const qubit of truth.qubits) {
        const { frequency, t1, t2Echo, readoutError } = rows.get(qubit.name)!;
        expect(qubit).toMatchObject({ frequency, t1, healthy: readoutError < 0.2 && t2Echo >= 5e-6 });
      }
      const { feedlines } = layoutOf(truth);
      const resonators = table.qubits.map((row) => row.resonatorFrequency);
      const crowds = resonators.map((low) => resonators.filter((other) => other >= low && other < low + 50e6).length);
      expect(feedlines).toHaveLength(max(...crowds, Math.ceil(resonators.length / 6)));
      for (const line of feedlines) {
        const frequencies = line.map((qubit) => rows.get(qubit)!.resonatorFrequency);
        expect(line.length <= 6 && frequencies.slice(1).every((next, k) => next - frequencies[k] >= 50e6)).toBe(true);
      }
    },
  );
});
