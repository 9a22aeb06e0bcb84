import { expect, test } from '@jest/globals';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { exportSet, importSet } from '../../src/calibration/files/set-file.js';
import { compile } from '../../src/compiler/compile.js';
import { actionsIn } from '../../src/compiler/program.js';
import { crossResonance, gate, measure, rxy, rz, x } from '../../src/operations/gates.js';
import type { Operation } from '../../src/operations/operation.js';
import { squarePulse } from '../../src/operations/pulses.js';

const chip = () =>
  CalibrationSet.of({
    q0: { xy_pulse_frequencies: 5e9, x180_pulse_amplitudes: 0.4, readout_frequencies: 7e9, acquisition_delays: 2e-7 },
    q1: { xy_pulse_frequencies: 5.1e9, x180_pulse_amplitudes: 0.2 },
    'q0-q1': { cr_pulse_amplitudes: 0.6, cr_pulse_durations: 2e-7 },
  });

function linked(set: CalibrationSet, ...body: Operation[]) {
  const [segment] = compile({ name: 'test', shots: 1, sections: [{ body }] }, set).segments;
  return { actions: actionsIn(segment.events), clocks: segment.clocks };
}

function withSlowX(set: CalibrationSet) {
  set.declare({ name: 'slow_durations', unit: 's', default: 'max(4 * xy_pulse_durations, 1e-7)' });
  const line = { port: '{target}:mw', clock: '{target}.01' };
  const pulse = squarePulse({ ...line, duration: 'slow_durations', amplitude: 'x180_pulse_amplitudes / 8' });
  set.addLinker({ name: 'slow_x', gate: 'x', qubits: 1, targets: ['q0'], body: [pulse] });
  return set;
}

test('x, rxy and virtual z become pulses and phase shifts', () => {
  expect(linked(chip(), x('q0'), rz('q0', 0.3), rxy('q0', -Math.PI / 2, 1)).actions).toMatchObject([
    { kind: 'pulse', port: 'q0:mw', start: 0, duration: 40, amplitude: 0.4 },
    { kind: 'shift-phase', clock: 'q0.01', start: 40, phase: -0.3 },
    { kind: 'pulse', start: 40, amplitude: expect.closeTo(-0.2), phase: 1 },
  ]);
});

test('measure becomes a pulse and a delayed acquisition', () => {
  const { actions, clocks } = linked(chip(), measure('q0'));
  expect(actions.slice(-2)).toMatchObject([
    { kind: 'pulse', port: 'q0:res', start: 0 },
    { kind: 'acquire', channel: 'q0', start: 200, duration: 2000 },
  ]);
  expect(clocks).toEqual({ 'q0.ro': 7e9 });
});

test("cross resonance drives the control at the target's frequency, and follows it", () => {
  const set = chip();
  set.set('q1', 'xy_pulse_frequencies', 5.2e9);
  const { actions, clocks } = linked(set, crossResonance('q0', 'q1'));
  expect(actions[0]).toMatchObject({ port: 'q0:mw', clock: 'q1.01', amplitude: 0.6, duration: 200 });
  expect(clocks['q1.01']).toBe(5.2e9);
});

test("a user's linker serves its own targets while it is active", () => {
  const set = withSlowX(chip());
  const amplitudes = () => linked(set, x('q0'), x('q1')).actions.map((pulse) => pulse.amplitude);
  expect(amplitudes()).toEqual([0.05, 0.2]);
  set.activeLinkers = ['x'];
  expect(amplitudes()).toEqual([0.4, 0.2]);
  expect(() => linked(set, measure('q0'))).toThrow('no active linker');
  expect(() => linked(set, gate('mesure', ['q0']))).toThrow('did you mean "measure"');
  expect(() => Object.assign(set, { activeLinkers: ['slow_y'] })).toThrow('did you mean "slow_x"');
});

test('a whole set, linkers included, goes through one file unchanged', () => {
  const set = withSlowX(chip());
  set.set('q0', 't2_echo', 8e-5, 2e-6);
  set.defineClock('02', '2 * xy_pulse_frequencies + anharmonicities');
  set.activeLinkers = set.activeLinkers.filter((name) => name !== 'cz');
  const layout = { qubits: ['q0', 'q1'], couplings: [['q0', 'q1']], feedlines: [['q0', 'q1']] } as const;
  const loaded = importSet(JSON.parse(JSON.stringify(exportSet(set, layout))), 'set.json');
  expect(loaded.set.toData()).toEqual(set.toData());
  expect(loaded.layout).toEqual(layout);
  expect(linked(loaded.set, x('q0')).actions).toMatchObject([{ duration: 160, amplitude: 0.05 }]);
});

test.each([
  [{ version: 2 }, 'version 2 is newer'],
  [{ values: { q0: { t1: { value: -1 } } } }, 'values.q0.t1'],
  [{ inactiveLinkers: ['rzz'] }, 'did you mean "rz"'],
  [{ variables: [{ name: 'a' }, { name: 'a' }] }, 'defined twice'],
  [{ linkers: [{ name: 'x', gate: 'x', qubits: 1, body: [{ kind: 'idle', duration: '1 +' }] }] }, 'linkers[0].body[0]'],
])('a set file with %j is refused', (change, cause) => {
  expect(() => importSet({ ...exportSet(chip()), ...change }, 'set.json')).toThrow(cause);
});
