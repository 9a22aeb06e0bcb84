import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { CalibrationSet, WHOLE_CHIP } from '../../src/calibration/calibration-set.js';

const chip = () =>
  CalibrationSet.of({
    q0: { xy_pulse_frequencies: 5e9, t1: 50e-6 },
    q1: { xy_pulse_frequencies: 5.1e9 },
    q2: { xy_pulse_frequencies: 5.2e9 },
    q3: { xy_pulse_frequencies: 5.3e9 },
  });

describe('variables', () => {
  test("a target's value comes before the whole chip's, which comes before the default", () => {
    const set = chip();
    expect(set.get('q1', 't1')).toBe(100e-6);
    set.set(WHOLE_CHIP, 't1', 70e-6);
    expect(['q0', 'q1'].map((qubit) => set.get(qubit, 't1'))).toEqual([50e-6, 70e-6]);
    expect(set.get('q0', 'reset_durations')).toBeCloseTo(250e-6, 12);
  });

  test('a value that is missing is named', () => {
    expect(chip().has('q0', 'readout_frequencies')).toBe(false);
    expect(() => chip().get('q0', 'readout_frequencies')).toThrow('q0 has no value for readout_frequencies');
  });

  test.each([
    ['x180_pulse_amplitudes', 1.2, 'outside the range'],
    ['xy_pulse_frequencies', 5.1, 'outside the range'],
    ['t1', Number.NaN, 'not finite'],
    ['t1', { real: 1, imag: 0 }, 'expected a real number'],
    ['t1', [1e-5], 'expected a single value'],
    ['ref_pts', [1, 2, 3], 'expected an array of 2'],
    ['ref_pts', [{ real: Infinity, imag: 0 }, 0], 'not finite'],
    ['t2_ecco', 1e-5, 'did you mean "t2_echo"'],
  ])('%s refuses %j and stays as it was', (name, value, cause) => {
    const set = chip();
    expect(() => set.set('q0', name, value)).toThrow(cause);
    expect(set.toData()).toEqual(chip().toData());
  });

  test('a read-only variable takes one value', () => {
    const set = chip();
    set.declare({ name: 'junction_count', readOnly: true });
    set.set('q0', 'junction_count', 2);
    expect(() => set.set('q0', 'junction_count', 1)).toThrow('read-only');
  });

  test('a definition that a present value breaks is refused', () => {
    expect(() => chip().declare({ name: 't1', unit: 's', range: [1e-4, 1] })).toThrow('q0.t1');
  });

  test('defaults that depend on each other are refused', () => {
    const set = chip();
    set.declare({ name: 'a', default: 'b' });
    set.declare({ name: 'b', default: 'a + 1' });
    expect(() => set.get('q0', 'a')).toThrow('depends on itself');
  });

  test('a clone is independent', () => {
    const set = chip();
    set.clone().set('q0', 't1', 1e-6);
    expect(set.get('q0', 't1')).toBe(50e-6);
  });
});

describe('quantities', () => {
  const qubits = ['q0', 'q1', 'q2', 'q3'];

  test('elements, slices, arithmetic and Max follow later changes', () => {
    const set = chip();
    const all = set.quantity('xy_pulse_frequencies', qubits);
    const derived = [all.at(1), all.slice(1, undefined, 2), all.at(-1).minus(all.at(1)).over(1e6), all.max()];
    expect(derived.map(({ value }) => value)).toEqual([5.1e9, [5.1e9, 5.3e9], 200, 5.3e9]);
    set.set('q1', 'xy_pulse_frequencies', 5.4e9);
    expect(derived.map(({ value }) => value)).toEqual([5.4e9, [5.4e9, 5.3e9], -100, 5.4e9]);
    expect(all.max(5.25e9).value).toEqual([5.25e9, 5.4e9, 5.25e9, 5.3e9]);
  });

  test('complex arrays are indexed on each axis and computed with, but have no Max', () => {
    const set = chip();
    set.set('q0', 'ref_pts', [1, { real: 1, imag: 2 }]);
    set.set('q1', 'ref_pts', [3, { real: 0, imag: 1 }]);
    const points = set.quantity('ref_pts', ['q0', 'q1']);
    expect(points.at({}, 0).value).toEqual([1, 3]);
    expect(points.at(0, 1).times(points.at(1, 1)).plus(1).value).toEqual({ real: -1, imag: 1 });
    expect(() => points.at(0).max().value).toThrow('not complex');
    expect(() => points.at(2).value).toThrow('index 2 is outside 2 elements');
  });

  test('slices agree with those of arrays', () => {
    const all = chip().quantity('xy_pulse_frequencies', qubits);
    const bound = fc.option(fc.integer({ min: -6, max: 6 }), { nil: undefined });
    const property = fc.property(bound, bound, (start, stop) => {
      expect(all.slice(start, stop).value).toEqual([5e9, 5.1e9, 5.2e9, 5.3e9].slice(start, stop));
    });
    fc.assert(property, { seed: 1 });
  });
});
