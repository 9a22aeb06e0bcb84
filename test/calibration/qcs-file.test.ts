import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { CalibrationSet, WHOLE_CHIP } from '../../src/calibration/calibration-set.js';
import { exportQcs, importQcsWithSpelling } from '../../src/calibration/files/qcs-file.js';
import { STANDARD_VARIABLES } from '../../src/calibration/standard-variables.js';
import { readJson } from '../../src/common/json-file.js';
import { describeWithShared, sharedPath } from '../support/shared.js';

const load = (file: unknown, base = new CalibrationSet()) => importQcsWithSpelling(base, file, 'values.qcs');
/** Through plain JSON, as the store keeps it. */
const stored = (set: CalibrationSet) => CalibrationSet.fromData(JSON.parse(JSON.stringify(set.toData())));
const roundTrip = (file: unknown) => exportQcs(stored(load(file).set));

describeWithShared("QCS's own file", () => {
  test('round-trips with nothing lost, and fills the standard variables', () => {
    const file = readJson(sharedPath('samples', 'qcs-values.qcs'));
    expect(JSON.stringify(roundTrip(file))).toBe(JSON.stringify(file));
    const { set } = load(file);
    expect(set.get('q2', 'xy_pulse_frequencies')).toBe(5.2e9);
    expect(set.get('q2', 'ref_pts')).toEqual([
      { real: 1, imag: 1 },
      { real: 1, imag: -1 },
    ]);
  });
});

describe('the two naming schemes', () => {
  const older = { qudits_0: { single_qubit_frequencies: 5e9, single_qubit_amplitudes: 0.1, readout_amplitudes: 0.2 } };
  const newer = { qudits_0: { xy_pulse_frequencies: 5e9, x180_pulse_amplitudes: 0.1, readout_pulse_amplitudes: 0.2 } };

  test('give the same values', () => {
    expect(load(older).set.entriesOf('q0')).toEqual(load(newer).set.entriesOf('q0'));
  });

  test('are exported as the latest import spelled them, with later changes', () => {
    const { set } = load(older);
    set.set('q0', 'xy_pulse_frequencies', 5.1e9);
    expect(exportQcs(set)).toEqual({ qudits_0: { ...older.qudits_0, single_qubit_frequencies: 5.1e9 } });
    expect(set.get('q0', 'single_qubit_frequencies')).toBe(5.1e9);
    expect(exportQcs(load(newer, set).set)).toEqual(newer);
  });

  test('may not disagree', () => {
    const both = { qudits_0: { single_qubit_frequencies: 5e9, xy_pulse_frequencies: 5.1e9 } };
    expect(() => load(both)).toThrow('qudits_0.single_qubit_frequencies gives the same variable another value');
  });
});

test('every standard variable is exported under its own name', () => {
  const scalars = STANDARD_VARIABLES.filter(({ shape }) => shape?.length === 0);
  const values = scalars.map(({ name, range: [low, high] = [0, 1] }, index) => [
    name,
    low + ((high - low) * (index + 1)) / 997,
  ]);
  const file = { qudits_7: Object.fromEntries(values) };
  expect(roundTrip(file)).toEqual(file);
});

test('unknown variables round-trip whatever they hold', () => {
  const anything = fc.jsonValue().map((value) => JSON.parse(JSON.stringify(value)));
  const name = fc.constantFrom('a', 'flux bias', 'constructor', 'real', 'opaque');
  const group = fc.dictionary(name, anything, { minKeys: 1 });
  const property = fc.property(group, group, (first, second) => {
    const file = { qudits_0: first, couplings_0: second };
    expect(roundTrip(file)).toEqual(file);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
  const file = { cooldown: 'March', qudits_0: { kernel: { real: [[1, 2]], imag: [[3, 4]] }, z: { real: 1, imag: 2 } } };
  expect(roundTrip(file)).toEqual(file);
});

test('a standard value of the whole chip is exported on each qubit that has none', () => {
  const set = CalibrationSet.of({ [WHOLE_CHIP]: { t1: 1e-5 }, q0: { t1: 2e-5 } });
  expect(exportQcs(set, ['q0', 'q1'])).toEqual({ qudits_0: { t1: 2e-5 }, qudits_1: { t1: 1e-5 } });
});

test('an import keeps other values, and the error of one that it does not change', () => {
  const base = new CalibrationSet();
  base.set('q0', 't1', 5e-5, 1e-6);
  base.set('q0', 't2_echo', 6e-5, 1e-6);
  base.set('q0', 't2_star', 3e-5, 1e-6);
  const { set, warnings } = load({ qudits_0: { t1: 5e-5, t2_echo: 7e-5, t2_star: null, t2_ecco: 1 } }, base);
  expect(set.entriesOf('q0')).toMatchObject({ t1: { error: 1e-6 }, t2_star: { value: 3e-5 } });
  expect(set.entry('q0', 't2_echo')).toEqual({ value: 7e-5 });
  expect(warnings.join()).toMatch(/did you mean t2_echo.*t2_star is null/);
});

test.each([
  ['5.1 GHz', 5.1e9],
  ['5100,5MHz', 5.1005e9],
  [' 5.1E+09 ', 5.1e9],
])('a frequency typed as %j is read', (text, value) => {
  expect(load({ ' Qudits_0': { XY_Pulse_Frequencies: text } }).set.get('q0', 'xy_pulse_frequencies')).toBe(value);
});

test.each([
  [[], 'expected values by qubit'],
  [{ name: 'x' }, 'expected values by qubit'],
  [{ qudits_0: 5, qudits_1: {} }, 'qudits_0: expected an object'],
  [{ 'q 0': {} }, "a target's name"],
  [{ qudits_0: { xy_pulse_frequencies: '5,100 GHz' } }, 'expected a number'],
  [{ qudits_0: { xy_pulse_frequencies: '40 ns' } }, 'expected a number'],
  [{ qudits_0: { other: [Number.NaN] } }, 'not finite'],
  [{ qudits_0: { ref_pts: { real: [1, 2], imag: [1] } } }, 'qudits_0.ref_pts'],
  [JSON.parse('{"qudits_0": {"__proto__": 1}}'), 'cannot be the name'],
  [{ qudits_0: { t1: -1 }, qudits_1: { x180_pulse_amplitudes: 2 } }, /qudits_0.t1.*\n.*qudits_1.x180_pulse_amplitudes/],
])('%j is refused', (file, cause) => {
  expect(() => load(file)).toThrow(cause);
});
