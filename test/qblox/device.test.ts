import { describe, expect, test } from '@jest/globals';
import { importQuantifyDevice, isQuantifyDevice } from '../../src/backends/qblox/device/import-device.js';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { readJson } from '../../src/common/json-file.js';
import { compile } from '../../src/compiler/compile.js';
import { cz, x } from '../../src/operations/gates.js';
import { describeWithShared, sharedPath } from '../support/shared.js';

const tagged = (data: object) => ({ deserialization_type: 'lab.Thing', mode: '__init__', data });
const Q0 = {
  name: 'q0',
  reset: { duration: 3e-4 },
  rxy: { amp180: 0.21, motzoi: -0.07, duration: 24e-9 },
  measure: {
    pulse_amp: 0.04,
    pulse_duration: 2.2e-6,
    acq_delay: 180e-9,
    integration_time: 1.8e-6,
    acq_rotation: 90,
    acq_threshold: 0.003,
  },
  clock_freqs: { f01: 5.1e9, f12: 4.85e9, readout: 7.3e9 },
};
const EDGE = {
  parent_element_name: 'q0',
  child_element_name: 'q1',
  cz: { square_amp: 0.3, square_duration: 32e-9, q0_phase_correction: 180, q1_phase_correction: -45 },
};
const device = (q0: object) =>
  tagged({
    name: 'chip',
    elements: { q0: tagged({ ...Q0, ...q0 }), q1: tagged({ ...Q0, name: 'q1' }) },
    edges: { q0_q1: tagged(EDGE) },
  });
const load = (q0 = {}, base = new CalibrationSet()) => importQuantifyDevice(base, device(q0), 'device.json');
const valuesOf = (set: CalibrationSet, target: string) =>
  Object.fromEntries(Object.entries(set.entriesOf(target)).map(([name, { value }]) => [name, value]));
const eventsOf = (set: CalibrationSet, gate: ReturnType<typeof x>) =>
  compile({ name: 'gate', shots: 1, sections: [{ body: [gate] }] }, set).segments[0].events;

describe('a device file', () => {
  test('puts each parameter in its variable', () => {
    const { set, targets, couplings, warnings } = load();
    expect(valuesOf(set, 'q0')).toEqual({
      reset_durations: 3e-4,
      x180_pulse_amplitudes: 0.21,
      drag_coefficients: -0.07,
      xy_pulse_durations: 24e-9,
      readout_pulse_amplitudes: 0.04,
      readout_pulse_durations: 2.2e-6,
      acquisition_delays: 180e-9,
      acquisition_duration: 1.8e-6,
      acquisition_rotations: -Math.PI / 2,
      acquisition_thresholds: 0.003,
      xy_pulse_frequencies: 5.1e9,
      anharmonicities: -250e6,
      readout_frequencies: 7.3e9,
    });
    expect([targets, couplings, warnings]).toEqual([['q0', 'q1', 'q0-q1'], [['q0', 'q1']], []]);
  });

  test('gives a CZ from its edge', () => {
    expect(eventsOf(load().set, cz('q0', 'q1'))).toMatchObject([
      { kind: 'shift-phase', clock: 'q0.01', phase: Math.PI },
      { kind: 'shift-phase', clock: 'q1.01', phase: -Math.PI / 4 },
      { kind: 'pulse', port: 'q0:fl', amplitude: 0.3, duration: 32 },
    ]);
  });

  test('plays gates on the ports that it names', () => {
    const { set } = load({ ports: { microwave: 'line3:xy', flux: 'q0_q1:fl' } });
    expect(eventsOf(set, x('q0'))).toMatchObject([{ port: 'line3:xy', clock: 'q0.01' }]);
    expect(eventsOf(set, x('q1'))).toMatchObject([{ port: 'q1:mw' }]);
    expect(eventsOf(set, cz('q0', 'q1'))[2]).toMatchObject({ port: 'q0_q1:fl' });
  });

  test.each([Number.NaN, null, 0])('%s means not measured, and leaves the present value', (f01) => {
    const { set, warnings } = load(
      { clock_freqs: { f01, f12: 4.7e9 } },
      CalibrationSet.of({ q0: { xy_pulse_frequencies: 5e9 } }),
    );
    expect(valuesOf(set, 'q0')).toMatchObject({ xy_pulse_frequencies: 5e9, quantify_clock_freqs_f12: 4.7e9 });
    expect(warnings).toContain('not measured, so left as they were: elements.q0.clock_freqs.f01');
  });

  test('keeps what a lab’s own class adds, and says what it does not honour', () => {
    const weights = { deserialization_type: 'ndarray', data: [0.5, 1] };
    const { set, warnings } = load({
      extra: { gain: 2, label: 'left', weights, top: Infinity },
      measure: { acq_weight_type: 'Numerical' },
    });
    expect(valuesOf(set, 'q0')).toMatchObject({
      quantify_extra_gain: 2,
      quantify_extra_label: { opaque: 'left' },
      quantify_extra_weights: [0.5, 1],
      quantify_extra_top: { opaque: 'Infinity' },
    });
    expect(warnings[0]).toContain('acq_weight_type is Numerical');
  });

  test('is refused with all its faults, and changes nothing', () => {
    const base = new CalibrationSet();
    expect(() => load({ rxy: { amp180: 1.4, duration: 'short' } }, base)).toThrow(
      /q0.rxy.amp180.*outside the range[\s\S]*q0.rxy.duration: expected a number/,
    );
    expect(() => load({ name: 'q1' }, base)).toThrow('q1 is described twice');
    expect(() => load({ name: '../q' }, base)).toThrow('elements.q0: its name');
    expect(base.targets).toEqual([]);
  });

  test('is told from other value files', () => {
    expect(
      [device({}), tagged(Q0), { q0: JSON.stringify(tagged(Q0)) }, { q0: { t1: 1e-4 } }, []].map(isQuantifyDevice),
    ).toEqual([true, true, true, false, false]);
    expect(importQuantifyDevice(new CalibrationSet(), tagged(Q0), 'element').targets).toEqual(['q0']);
  });
});

describeWithShared('labs’ device files', () => {
  const lab = (name: string) => importQuantifyDevice(new CalibrationSet(), readJson(sharedPath('qblox', name)), name);

  test('the older form gives what the newer does', () => {
    const { set } = lab('device-2q.json');
    expect(set.get('q1', 'xy_pulse_frequencies')).toBe(5.2e9);
    expect(set.entry('q0', 'acquisition_thresholds')).toBeUndefined();
    expect(lab('device-2q-nested-strings.json').set.toData()).toEqual(set.toData());
  });

  test('a lab’s own classes load', () => {
    const { set, targets } = lab('device-3q-measured.json');
    expect(targets).toEqual(['q13', 'q14', 'q15', 'q13-q14']);
    expect(set.get('q13', 'anharmonicities')).toBeCloseTo(-247566502.88, 1);
    expect(set.get('q13-q14', 'quantify_coupler_parameters_parking_current')).toBe(0.001134);
  });
});
