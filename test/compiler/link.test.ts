import { expect, test } from '@jest/globals';
import { MissingValueError } from '../../src/calibration/calibration-set.js';
import { linspace, range } from '../../src/common/numbers.js';
import { compile } from '../../src/compiler/compile.js';
import { reference } from '../../src/operations/expression.js';
import { cz, gate, measure, rxy, rz, x } from '../../src/operations/gates.js';
import type { Operation } from '../../src/operations/operation.js';
import { acquire, gaussianPulse, idle, sampledPulse } from '../../src/operations/pulses.js';
import { block, loop, over, type Section } from '../../src/schedule/schedule.js';
import { librarySet } from '../support/library-cases.js';
import { compiled, DRIVE, READOUT, scheduleOf, square } from './helpers.js';

test('gates become pulses written in the set’s values', () => {
  const [{ events, clocks }] = compiled([rxy('q0', -Math.PI / 2, 0.3), rz('q0', 1)]).segments;
  expect(clocks).toEqual({ 'q0.01': 5.05e9 });
  expect(events).toMatchObject([
    { ...DRIVE, start: 0, duration: 40, amplitude: -0.2, phase: 0.3, envelope: { drag: 0.15 } },
    { kind: 'shift-phase', start: 40, phase: -1 },
  ]);
});

test('axes nest with the last running fastest, and parameters of one axis are zipped', () => {
  const sweep = over({ a: [0.1, 0.2], wait: [1e-9, 2e-9] }, { b: [1, 2, 4] });
  const [segment] = compiled([idle('wait'), square(4, 'a * b')], { sweep }).segments;
  expect(segment.shape).toEqual([2, 3]);
  expect(segment.events).toMatchObject([{ start: [1, 1, 1, 2, 2, 2], amplitude: [0.1, 0.2, 0.4, 0.2, 0.4, 0.8] }]);
});

test('a swept or overlaid variable reaches gates, clocks and defaults, and leaves the set alone', () => {
  const set = librarySet();
  const before = set.toData();
  const section = {
    sweep: over({ 'q0.x180_pulse_amplitudes': [0.1, 0.2], detuning: [0, 1e6] }),
    overlay: { 'q0.xy_pulse_frequencies': 'q0.xy_pulse_frequencies + detuning' },
  };
  const [segment] = compiled([x('q0')], section, set).segments;
  expect(segment).toMatchObject({ clocks: { 'q0.01': [5.05e9, 5.051e9] }, events: [{ amplitude: [0.1, 0.2] }] });
  expect(set.toData()).toEqual(before);
});

test.each(['q0-q1.cz_pulse_amplitudes', reference('q0-q1', 'cz_pulse_amplitudes')])('sweeps %s', (name) => {
  const overlay = { xy_pulse_frequencies: 5e9, cz_pulse_durations: 20e-9 };
  const [{ events }] = compiled([cz('q0', 'q1')], { overlay, sweep: over({ [name]: [0.1, 0.2] }) }).segments;
  expect(events[2]).toMatchObject({ port: 'q0:fl', amplitude: [0.1, 0.2] });
});

test('a measurement takes the gate’s acquisition settings', () => {
  const weights = { i: [1, 0.5], q: [0, 0] };
  const [{ events }] = compiled([measure('q0', { weights, channel: 'mine', binMode: undefined })]).segments;
  expect(events[2]).toMatchObject({ protocol: 'weighted', channel: 'mine', binMode: 'average', duration: 2, weights });
});

test('loop counts survive the rounding of an even sweep', () => {
  const [{ events }] = compiled([loop('n * 10', x('q0'))], { sweep: over({ n: [0.1 + 0.2, 0.7] }) }).segments;
  expect(events).toMatchObject([{ count: [3, 7] }]);
});

test('an error says where it arose, and keeps its class', () => {
  const schedule = { name: 'test', shots: 1, sections: [{ body: [] }, { body: [x('q0'), block(idle(0), x('q7'))] }] };
  const set = librarySet();
  set.declare({ name: 'xy_pulse_durations' });
  expect(() => compile(schedule, set)).toThrow(MissingValueError);
  expect(() => compile(schedule, set)).toThrow(
    /^q7 has no value for xy_pulse_durations, at sections\[1\]\.body\[1\]\.body\[1\] \(the gate x on q7\)$/,
  );
});

const nested = (depth: number, width: number): Operation =>
  range(depth).reduce<Operation>((inner) => block(...Array(width).fill(inner)), idle(0));
const thousand = linspace(0, 1, 1000);

test.each<[string, Operation[], Partial<Section>?]>([
  ['did you mean "delay"?), at sections[0].body[0]', [idle('dealy')], { sweep: over({ delay: [0] }) }],
  ['did you mean "t1"', [], { sweep: over({ 'q0.t11': [1] }) }],
  ['pi is a constant', [], { sweep: over({ pi: [1] }) }],
  ['a has 1, b has 2', [], { sweep: over({ a: [1], b: [1, 2] }) }],
  ['swept by two axes', [], { sweep: over({ a: [1] }, { a: [2] }) }],
  ['at least one value', [], { sweep: over({ a: [] }) }],
  ['the sweep of a has a value that is not finite', [], { sweep: over({ a: [Number.NaN] }) }],
  [
    'software time cannot be nested',
    [],
    { sweep: [...over({ a: [1] }), { parameters: { b: [1] }, time: 'software' }] },
  ],
  ['unknown gate "xx"', [gate('xx', ['q0'])]],
  ['did you mean "theta"', [gate('rxy', ['q0'], { thetaa: 1 })]],
  ['acts on 2 qubit(s)', [gate('cz', ['q0'])]],
  ['two different qubits', [cz('q0', 'q0')]],
  ['the clock lo has no frequency', [square(4, 0.1, { port: 'p', clock: 'lo' })]],
  ['is negative: -1 ns', [idle(-1e-9)]],
  ['(1 / 0) is not finite', [square(4, '1 / 0')]],
  ['the samples must be one or more finite numbers', [sampledPulse(DRIVE, [0, Number.NaN])]],
  ['it has 2 and 1 for 2 ns', [sampledPulse(DRIVE, [0, 1], [0])]],
  ['only a thresholded acquisition can give feedback', [measure('q0', { feedback: 'f' })]],
  ['only a weighted acquisition has weights', [measure('q0', { protocol: 'trace', weights: { i: [1], q: [1] } })]],
  ['unknown kind of operation "wait"', [{ kind: 'wait' } as never]],
  ['over the limit of 3600 s', [idle(1e300)]],
  ['a shaped pulse of 40 s is over the limit', [gaussianPulse({ ...DRIVE, duration: 40, amplitude: 0.1 })]],
  ['a trace of 1 s is over the limit', [acquire({ ...READOUT, duration: 1, protocol: 'trace' })]],
  ['nested over 64 deep', [nested(50_000, 1)]],
  ['too many operations: ', [nested(6, 20_000)]],
  ['a sweep of 1000000000 points', [], { sweep: over({ a: thousand }, { b: thousand }, { c: thousand }) }],
  ['operations times sweep points', Array(100).fill(x('q0')), { sweep: over({ a: thousand }, { b: thousand }) }],
])('refuses: %s', (message, body, section = {}) => {
  expect(() => compiled(body, section)).toThrow(message);
});

test('refuses a linker that leads back to itself, no shots and no sections', () => {
  const set = librarySet();
  set.addLinker({ name: 'x', gate: 'x', qubits: 1, body: [x('{target}')] });
  expect(() => compiled([x('q0')], {}, set)).toThrow('leads back to itself');
  expect(() => compile(scheduleOf([], {}, 0.5), set)).toThrow('shots must be a whole number');
  expect(() => compile({ name: 'test', shots: 1, sections: [] }, set)).toThrow('at least one section');
});
