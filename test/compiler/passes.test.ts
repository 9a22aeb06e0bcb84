import { describe, expect, test } from '@jest/globals';
import { range } from '../../src/common/numbers.js';
import { compile, STANDARD_PASSES } from '../../src/compiler/compile.js';
import { link } from '../../src/compiler/link.js';
import { channelsOf, instrumentSeconds, occurrencesAt } from '../../src/compiler/points.js';
import type { Program } from '../../src/compiler/program.js';
import { resolveTiming } from '../../src/compiler/timing.js';
import { activeReset, measure, reset, rz, x } from '../../src/operations/gates.js';
import type { Anchor, Operation } from '../../src/operations/operation.js';
import { acquire, dragPulse, idle, marker, sampledPulse, voltageOffset } from '../../src/operations/pulses.js';
import { after, block, conditional, labelled, loop, over, timed, together } from '../../src/schedule/schedule.js';
import { librarySet } from '../support/library-cases.js';
import { compiled, DRIVE, READOUT, scheduleOf, square, timesOf } from './helpers.js';

describe('timing', () => {
  test.each<[Anchor, Anchor, number]>([
    ['start', 'start', 1003],
    ['start', 'center', 993],
    ['start', 'end', 982],
    ['center', 'start', 1053],
    ['center', 'center', 1043],
    ['center', 'end', 1032],
    ['end', 'start', 1103],
    ['end', 'center', 1093],
    ['end', 'end', 1082],
  ])('from the %s of one pulse to the %s of the next', (from, anchor, start) => {
    const second = timed(square(21, 0.1, READOUT), { from, anchor, offset: 3e-9 });
    expect(compiled([idle(1e-6), square(100), second]).segments[0].events[1].start).toBe(start);
  });

  test('of several constraints, the latest decides at each point', () => {
    const last = timed(square(4), { ref: 'first', offset: 'wait' }, {});
    const program = compiled([labelled('first', idle(10e-9)), idle(20e-9), last], {
      sweep: over({ wait: [0, 50e-9] }),
    });
    expect(program.segments[0]).toMatchObject({ duration: [34, 64], events: [{ start: [30, 60] }] });
  });

  test('a block lasts until its last end, and moves when something starts before it', () => {
    const early = timed(square(5, 0.1, READOUT), { from: 'start', offset: -8e-9 });
    expect(timesOf(compiled([idle(100e-9), block(square(30), early), square(4)]))).toEqual([100, 108, 138]);
  });

  test('half nanoseconds all round up', () => {
    const sweep = over({ wait: range(200).map((step) => (2 * step + 1) * 1e-9) });
    expect(compiled([idle('wait / 2')], { sweep }).segments[0].duration).toEqual(range(200).map((step) => step + 1));
  });

  test('rounding does not pile up', () => {
    expect(compiled(Array(3000).fill(idle(0.1 * 3e-8))).segments[0].duration).toBe(9000);
  });

  test('in ideal time each gate is one step', () => {
    const tree = link(scheduleOf([reset('q0'), after(1e-6, rz('q0', 1)), measure('q0')]), librarySet());
    const { root } = resolveTiming(tree, 'ideal').sections[0];
    expect(root).toMatchObject({ duration: 3, content: { body: [{ start: 0 }, { start: 1 }, { start: 2 }] } });
  });
});

describe('control flow', () => {
  test('a loop stays a loop, unless it turns once or never', () => {
    const [{ events, duration }] = compiled([loop(0, x('q0')), loop(1, x('q0')), loop(1e6, x('q0'))]).segments;
    expect(events).toMatchObject([
      { kind: 'pulse', start: 0 },
      { kind: 'loop', start: 40, count: 1e6, period: 40 },
    ]);
    expect(duration).toBe(40_000_040);
  });

  test('active reset flips after the feedback latency, and stores nothing', () => {
    const program = compiled([activeReset('q0')]);
    expect(occurrencesAt(program.segments[0].events, 0).at(-1)).toMatchObject({ time: 920 + 400, condition: 'q0' });
    expect(channelsOf(program).size).toBe(0);
  });

  test('a loop too long to list compiles, but is not unrolled', () => {
    const [{ events }] = compiled([loop(1e8, x('q0'))]).segments;
    expect(() => occurrencesAt(events, 0)).toThrow('too many operations to unroll');
  });
});

const tested = measure('q0', { protocol: 'thresholded', feedback: 'f' });
const sweep = over({ n: [2, 0] });

test.each<[string, Operation[]]>([
  ['did you mean "pulse"?), at sections[0].body[1]', [labelled('pulse', x('q0')), timed(x('q0'), { ref: 'pulze' })]],
  ['used twice in one block', [labelled('a', x('q0')), labelled('a', x('q0'))]],
  ['not 1.5, at sections[0].body[0].body[0]', [block(loop(1.5, x('q0')))]],
  ['not -1', [loop('n - 1', x('q0'))]],
  ['gives the feedback "f"', [conditional('f', x('q0')), tested]],
  ['cannot hold an acquisition', [tested, conditional('f', measure('q0'))]],
  ['cannot hold another', [tested, conditional('f', conditional('f', x('q0')))]],
  ['starts before the result "f"', [tested, after(-1e-9, conditional('f', x('q0')))]],
  ['starts before the result "f"', [loop('n', tested), conditional('f', x('q0'))]],
  ['q0.01 overlap at point 1 of the sweep: one starts at 39 ns', [x('q0'), after('(n - 1) * 1e-9', x('q0'))]],
  ['pulses on q0:mw', [loop(3, x('q0')), after(-1e-9, x('q0'))]],
  ['pulses on q0:mw', [loop(3, together(x('q0'), x('q0')))]],
  ['markers on switch', [together(marker('switch', 1e-8), marker('switch', 2e-8))]],
  ['1.2 on q0:mw is above full scale (1), at sections[0]', [square(4, '-0.6 * n')]],
  ['above full scale', [voltageOffset(DRIVE, 0, 1.01)]],
  ['above full scale', [sampledPulse(DRIVE, [0], [-1.01])]],
  ['above full scale', [dragPulse({ ...DRIVE, duration: 4e-8, amplitude: 0.9, drag: 2 })]],
  ['has no duration', [acquire({ ...READOUT, duration: 1e-10 })]],
  ['the channel q0 mixes', [measure('q0'), measure('q0', { binMode: 'append' })]],
  ['too many operations played', [loop(1e6, loop(1e6, rz('q0', 1)))]],
  ['too many seconds of instrument time', [loop(1e15, idle(1))]],
  ['too many results', [loop(1e8, measure('q0'))]],
])('refuses: %s', (message, body) => {
  expect(() => compiled(body, { sweep })).toThrow(message);
});

test('the jobs of a sweep in software time count against the limit on instrument time', () => {
  const parameters = { n: range(400_000) };
  expect(() => compiled([], { sweep: [{ parameters, time: 'software' }] })).toThrow('instrument time');
});

test('full scale, pulses back to back and two clocks on one port are allowed', () => {
  const upper = square(8, 0.1, { port: 'q0:mw', clock: 'q0.12' });
  expect(timesOf(compiled([square(4, 1), together(square(4, -1), upper)]))).toEqual([0, 4, 4]);
});

test('instrument time is every shot, plus the job', () => {
  const program = compile(scheduleOf([idle('n * 1e-3')], { sweep: over({ n: [1, 2] }) }, 100), librarySet());
  expect(instrumentSeconds(program)).toBeCloseTo(0.55, 12);
});

test('a program is frozen throughout, and the schedule is not', () => {
  const samples = [0.1, 0.2];
  const [{ events }] = compiled([square(4, 'n / 4'), sampledPulse(DRIVE, samples)], { sweep }).segments;
  const fields = [events, ...events, ...events.flatMap(Object.values)];
  expect(fields.filter((field) => !Object.isFrozen(field))).toEqual([]);
  expect(Object.isFrozen(samples)).toBe(false);
});

test('a pipeline is extended by name, into a new one', () => {
  const double = { name: 'double', summary: '', run: (program: Program) => ({ ...program, shots: 2 * program.shots }) };
  const extended = STANDARD_PASSES.insertAfter('flatten', double);
  expect(extended.passes.map(({ name }) => name).join()).toBe('link,timing,control-flow,flatten,double,check');
  expect(compile(scheduleOf([]), librarySet(), extended).shots).toBe(2);
  expect(compile(scheduleOf([]), librarySet()).shots).toBe(1);
  expect(compile(scheduleOf([square(4, 9)]), librarySet(), STANDARD_PASSES.replace('check', double)).shots).toBe(2);
  expect(() => extended.followedBy(double)).toThrow('two passes are named "double"');
  expect(() => extended.insertAfter('flaten', double)).toThrow('did you mean "flatten"');
});
