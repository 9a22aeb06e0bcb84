// The vendor's tools let most of these through, so each is tried at its edge and one past.
import { describe, expect, test } from '@jest/globals';
import { emitQblox, type QbloxProgram } from '../../../src/backends/qblox/emit/index.js';
import { InputError } from '../../../src/common/errors.js';
import { linspace, range } from '../../../src/common/numbers.js';
import type { Operation } from '../../../src/operations/operation.js';
import {
  acquire,
  gaussianPulse,
  idle,
  sampledPulse,
  setFrequency,
  shiftPhase,
  squarePulse,
  voltageOffset,
} from '../../../src/operations/pulses.js';
import { after, conditional, loop, over, timed, together } from '../../../src/schedule/schedule.js';
import { assertFaithful } from './faithful.js';
import { chipRack } from './feature-cases.js';
import { DRIVE, emit, FLUX, linesOf, programOf, READOUT, rack, scheduleOf, sequencerOf, sequencersOf } from './rack.js';

const ns = (count: number) => count * 1e-9;
const pulse = (fields = {}) => gaussianPulse({ ...DRIVE, amplitude: 0.5, duration: ns(20), ...fields });
const record = (fields = {}) => acquire({ ...READOUT, duration: ns(400), ...fields });
const source = (fields = {}) => record({ protocol: 'thresholded', channel: null, feedback: 'q0', ...fields });
const weighted = (length: number, level = 1) =>
  record({ protocol: 'weighted', weights: { i: Array(length).fill(level), q: Array(length).fill(level) } });
const withClocks = (body: Operation[], clocks: object, hardware = rack()) =>
  emitQblox(programOf(scheduleOf(body, 1, clocks)), hardware);

function instructionsOn(line: typeof DRIVE) {
  const train = (count: number) => emit(range(count).map(() => pulse(line)));
  return (instructions: number) => {
    const compiled = train(instructions - linesOf(sequencerOf(train(1), line.port)).length + 1);
    expect(linesOf(sequencerOf(compiled, line.port))).toHaveLength(instructions);
    return compiled;
  };
}

function tones(count: number, amplitude: number) {
  const clocks = Object.fromEntries(range(count).map((index) => [`tone${index}`, 5e9 + 1e6 * index]));
  return withClocks([together(...Object.keys(clocks).map((clock) => pulse({ clock, amplitude })))], clocks);
}

function twoResets(gap: number) {
  const [first, second] = ['q1', 'q2'].map((qubit) =>
    source({ port: `${qubit}:res`, clock: `${qubit}.ro`, feedback: qubit }),
  );
  const flips = ['q1', 'q2'].map((qubit) => conditional(qubit, pulse({ port: `${qubit}:mw`, clock: `${qubit}.01` })));
  const clocks = { 'q1.ro': 7e9, 'q2.ro': 7.1e9, 'q1.01': 5e9, 'q2.01': 5e9 };
  return withClocks(
    [first, timed(second, { from: 'start', offset: ns(gap) }), idle(ns(400)), ...flips],
    clocks,
    chipRack(2),
  );
}

const LIMITS: [name: string, edge: number, past: number, build: (size: number) => QbloxProgram, refusal: RegExp][] = [
  [
    'QCM instructions',
    16_384,
    16_385,
    instructionsOn(DRIVE),
    /q0:mw-q0.01: instructions: needs 16385, and the limit is 16384/,
  ],
  ['QRM instructions', 12_288, 12_289, instructionsOn(READOUT), /instructions: needs 12289, and the limit is 12288/],
  [
    'waveforms',
    1024,
    1025,
    (count) => emit(range(count).map((index) => sampledPulse(FLUX, [index / 2000, ...Array(11).fill(0.5)]))),
    /waveforms: needs 1025, and the limit is 1024/,
  ],
  [
    'waveform samples',
    16_384,
    16_385,
    (count) => emit([sampledPulse(FLUX, linspace(0, 1, 8000)), sampledPulse(FLUX, linspace(1, 0, count - 8000))]),
    /waveform samples: needs 16385, and the limit is 16384/,
  ],
  [
    'weights',
    32,
    33,
    (count) => emit(range(count).map((index) => weighted(300, 1 / (index + 1)))),
    /weights: needs 33, and the limit is 32/,
  ],
  [
    'weight samples',
    16_384,
    16_385,
    (count) => emit([weighted(count)]),
    /weight samples: needs 16385, and the limit is 16384/,
  ],
  [
    'size of a weight',
    1,
    1.001,
    (level) => emit([weighted(400, level)]),
    /size of a weight: needs 1.001, and the limit is ±1/,
  ],
  [
    'acquisitions',
    32,
    33,
    (count) => emit(range(count).map((index) => record({ channel: `c${index}` }))),
    /acquisition channels: needs 33, and the limit is 32/,
  ],
  ['bins', 131_072, 131_073, (count) => emit([loop(count, record())]), /bins: needs 131073, and the limit is 131072/],
  [
    'longest integration',
    16_777_212,
    16_777_216,
    (length) => emit([record({ duration: ns(length) })]),
    /needs 16777216 ns, and the limit is 16777212 ns/,
  ],
  [
    'shortest integration',
    4,
    3,
    (length) => emit([record({ duration: ns(length) }), idle(ns(8))]),
    /needs 3 ns, and the limit is at least 4 ns/,
  ],
  [
    'integration grid',
    400,
    401,
    (length) => emit([record({ protocol: 'thresholded', duration: ns(length) })]),
    /needs 401 ns, and the limit is a multiple of 4 ns/,
  ],
  [
    'time between acquisitions',
    300,
    299,
    (gap) => emit([record({ duration: ns(100) }), after(ns(gap - 100), record({ duration: ns(100) }))]),
    /time between acquisitions: needs 299 ns, and the limit is at least 300 ns/,
  ],
  [
    'time between the acquisitions of two shots',
    300,
    299,
    (gap) => emitQblox(programOf(scheduleOf([record({ duration: ns(100) }), idle(ns(gap - 104))], 2)), rack()),
    /time between acquisitions: needs 299 ns/,
  ],
  [
    'scope samples',
    16_384,
    16_385,
    (length) => emit([record({ protocol: 'trace', duration: ns(length) })]),
    /needs 16385 ns, and the limit is 16384 ns/,
  ],
  [
    'traces on a module',
    1,
    2,
    (count) => {
      const lines = ['q1', 'q2'].slice(0, count).map((qubit) => ({ port: `${qubit}:res`, clock: `${qubit}.ro` }));
      return withClocks(
        lines.map((line) => record({ ...line, protocol: 'trace' })),
        { 'q1.ro': 7e9, 'q2.ro': 7.1e9 },
        chipRack(2),
      );
    },
    /cluster0.module4: traces in one point .*: needs 2, and the limit is 1/,
  ],
  [
    'time between instructions',
    4,
    3,
    (gap) => emit([pulse({ duration: ns(gap) }), pulse()]),
    /time between the pulse at 0 ns and the pulse at 3 ns: needs 3 ns, and the limit is at least 4 ns/,
  ],
  [
    'time between NCO updates',
    4,
    3,
    (gap) =>
      emit([setFrequency(DRIVE.clock, 5e9), after(ns(gap), setFrequency(DRIVE.clock, 5.1e9)), idle(ns(8)), pulse()]),
    /needs 3 ns, and the limit is at least 4 ns/,
  ],
  [
    'NCO above',
    500e6,
    500e6 + 1,
    (frequency) => withClocks([pulse({ ...FLUX, clock: 'ac' })], { ac: frequency }),
    /NCO frequency: needs 500.000001 MHz, and the limit is ±500 MHz/,
  ],
  [
    'NCO below',
    -500e6,
    -500e6 - 1,
    (frequency) => withClocks([pulse({ ...FLUX, clock: 'ac' })], { ac: frequency }),
    /NCO frequency: needs -500.000001 MHz/,
  ],
  [
    'highest frequency',
    18.5e9,
    18.5e9 + 1e3,
    (frequency) => withClocks([pulse()], { 'q0.01': frequency }),
    /needs 18.500001 GHz, and the limit is 1.5 GHz to 18.5 GHz/,
  ],
  [
    'lowest frequency',
    1.5e9,
    1.5e9 - 1e3,
    (frequency) => withClocks([pulse()], { 'q0.01': frequency }),
    /needs 1.499999 GHz/,
  ],
  [
    'IF band of one point',
    1e9,
    1e9 + 1e3,
    (width) => emit([pulse(), setFrequency(DRIVE.clock, 5.05e9 + width), pulse()]),
    /output 0: width of the IF band in one point: needs 1.000001 GHz .*, and the limit is 1 GHz/,
  ],
  [
    'sequencers',
    6,
    7,
    (count) => tones(count, 0.1),
    /cluster0.module1: sequencers: needs 7 \(q0:mw-tone0, .*\), and the limit is 6/,
  ],
  [
    'sum on an output',
    0.7073,
    0.708,
    (amplitude) => tones(2, amplitude),
    /complex_output_0 \(the sum of .*\): amplitude: needs 1.000/,
  ],
  [
    'offset plus pulse',
    0.4,
    0.401,
    (amplitude) => emit([voltageOffset(FLUX, 0.6), squarePulse({ ...FLUX, amplitude, duration: ns(20) })]),
    /amplitude: needs 1.001, and the limit is full scale/,
  ],
  [
    'offset plus long pulse',
    -0.4,
    -0.401,
    (amplitude) => emit([voltageOffset(FLUX, -0.6), squarePulse({ ...FLUX, amplitude, duration: ns(2000) })]),
    /amplitude: needs 1.001/,
  ],
  [
    'threshold',
    16_777_212,
    16_777_216,
    (product) => emit([record({ protocol: 'thresholded', duration: ns(4), threshold: product / 4 })]),
    /threshold times integration length: needs 16777216, and the limit is ±16777212/,
  ],
  [
    'feedback latency',
    364,
    363,
    (wait) => emit([source(), after(ns(wait), conditional('q0', pulse()))]),
    /to its conditional: needs 363 ns, and the limit is at least 364 ns/,
  ],
  [
    'time between triggers',
    252,
    251,
    twoResets,
    /time between triggers: needs 251 ns, and the limit is at least 252 ns/,
  ],
  [
    'the processor’s speed',
    8,
    7,
    (length) => emit(range(400).flatMap(() => [pulse({ duration: ns(length) }), shiftPhase(DRIVE.clock, 1)])),
    /processor time before .*the real-time queue would run dry/,
  ],
];

describe.each(LIMITS)('%s', (_, edge, past, build, refusal) => {
  test(`${edge} fits one job`, () => expect(build(edge).jobs).toHaveLength(1));
  test(`${past} is refused`, () => {
    expect(() => build(past)).toThrow(refusal);
    expect(() => build(past)).toThrow(InputError);
  });
});

describe('a sweep one past a limit is split', () => {
  const pointsByJob = (compiled: QbloxProgram) => compiled.jobs.map(({ points }) => points);

  test('by bins', () => {
    const sweep = (points: number) => emit({ sweep: over({ k: range(points) }), body: [record()] });
    expect(pointsByJob(sweep(131_072))).toEqual([131_072]);
    expect(pointsByJob(sweep(131_073))).toEqual([131_072, 1]);
  });

  test('by shots, when they are appended', () => {
    const section = { sweep: over({ k: range(2) }), body: [record({ binMode: 'append' })] };
    const shotsByJob = (shots: number) =>
      emitQblox(programOf(scheduleOf(section, shots)), rack()).jobs.map((job) => job.shots);
    expect(shotsByJob(65_536)).toEqual([65_536]);
    expect(shotsByJob(65_537)).toEqual([32_769, 32_768]);
  });

  test('by waveform samples', () => {
    const lengths = (last: number) => ({ length: [8000, 8001, last].map(ns) });
    const sweep = (last: number) => emit({ sweep: over(lengths(last)), body: [pulse({ duration: 'length' })] });
    expect(pointsByJob(sweep(383))).toEqual([3]);
    expect(pointsByJob(sweep(384))).toEqual([2, 1]);
  });

  test('by instructions, into jobs that are nearly full', () => {
    const waits = range(20_000).map((step) => ns(20 + ((step * step) % 97)));
    const compiled = emit({ sweep: over({ wait: waits }), body: [pulse(), idle('wait')] });
    expect(compiled.jobs).toHaveLength(3);
    expect(linesOf(sequencerOf(compiled, DRIVE.port)).length).toBeGreaterThan(16_370);
  });

  test('by the IF band, with the LO stepped', () => {
    const scan = (span: number) => {
      const sweep = over({ frequency: linspace(5e9, 5e9 + span, 51) });
      const program = programOf(
        scheduleOf({ sweep, clocks: { 'q0.01': 'frequency' }, body: [idle(ns(200)), pulse(), record()] }, 2),
      );
      const compiled = emitQblox(program, rack());
      assertFaithful(program, compiled);
      return compiled;
    };
    expect(sequencersOf(scan(1e9))[0].lo).toBe(5.5e9);
    expect(pointsByJob(scan(1e9 + 1))).toEqual([50, 1]);
    expect(pointsByJob(scan(2.9e9))).toEqual([18, 18, 15]);
    expect(scan(1e9).notes).toEqual([expect.stringMatching(/module1 output 0 is moved from 4.973 GHz to 5.5 GHz/)]);
  });

  test('by sequencers, when its sections use different ones', () => {
    const clocks = Object.fromEntries(range(7).map((index) => [`tone${index}`, 5e9]));
    const sections = Object.keys(clocks).map((clock) => ({ body: [pulse({ clock })] }));
    expect(pointsByJob(emitQblox(programOf({ ...scheduleOf([], 1, clocks), sections }), rack()))).toEqual([6, 1]);
  });

  test('by thresholds and by traces, of which a job holds one', () => {
    const sweep = over({ level: [0.1, 0.1, 0.2] });
    expect(pointsByJob(emit({ sweep, body: [record({ protocol: 'thresholded', threshold: 'level' })] }))).toEqual([
      2, 1,
    ]);
    expect(pointsByJob(emit({ sweep, body: [record({ protocol: 'trace' })] }))).toEqual([1, 1, 1]);
  });
});
