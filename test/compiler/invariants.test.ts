import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { range } from '../../src/common/numbers.js';
import { compile } from '../../src/compiler/compile.js';
import { multiplex } from '../../src/compiler/multiplex.js';
import { channelsOf } from '../../src/compiler/points.js';
import type { Program } from '../../src/compiler/program.js';
import { type JobData, sliceProgram, splitSoftwareSweeps, stitch } from '../../src/compiler/slice.js';
import { evaluate } from '../../src/operations/evaluate.js';
import { measure } from '../../src/operations/gates.js';
import type { Operation } from '../../src/operations/operation.js';
import { idle } from '../../src/operations/pulses.js';
import { block, over, type Schedule, type Section } from '../../src/schedule/schedule.js';
import { librarySet } from '../support/library-cases.js';
import { compiled, pointsOf, READOUT, schedules, square } from './helpers.js';

const set = librarySet();
const SETTINGS = { seed: 4, numRuns: 60 };
const programs = (port?: string) => schedules(port).map((schedule) => compile(schedule, set));
/** A loop that never turns may still list its clock. */
const playedBy = (program: Program) => pointsOf(program).map(({ duration, played }) => ({ duration, played }));

function withoutLoops(operation: Operation, values: Record<string, number>): Operation {
  if (!('body' in operation)) return operation;
  const body = operation.body.map((inner) => withoutLoops(inner, values));
  if (operation.kind !== 'loop') return { ...operation, body };
  const count = evaluate(operation.count, (name) => values[name]) as number;
  return { ...block(...range(count).map(() => block(...body))), timing: operation.timing };
}

function unrolled(schedule: Schedule): Schedule {
  const sections = schedule.sections.flatMap(({ sweep = [], body }) =>
    sweep[0].parameters.a.flatMap((a) =>
      sweep[1].parameters.b.map((b) => ({
        sweep: over({ a: [a], b: [b] }),
        body: body.map((operation) => withoutLoops(operation, { a, b })),
      })),
    ),
  );
  return { ...schedule, sections };
}

/** An instrument whose results tell which acquisition, and which shot, they came from. */
function play(program: Program): JobData {
  const acquisitions = pointsOf(program).flatMap(({ played }) => played);
  const channels = [...channelsOf(program)].map(([channel, { binMode }]) => {
    const bins = acquisitions.filter((action) => action.channel === channel);
    const shots = range(binMode === 'append' ? program.shots : 1);
    const i = shots.flatMap((shot) => bins.map(({ threshold }) => shot + Number(threshold)));
    return [
      channel,
      { i: Float64Array.from(i), q: Float64Array.from(shots.flatMap(() => bins.map(({ time }) => time))) },
    ];
  });
  return Object.fromEntries(channels);
}

test('sweeps and loops play what writing them out would', () => {
  fc.assert(
    fc.property(schedules(), (schedule) => {
      expect(playedBy(compile(schedule, set))).toEqual(playedBy(compile(unrolled(schedule), set)));
    }),
    SETTINGS,
  );
});

test('slices play the same points, and their data stitch into that of the whole', () => {
  fc.assert(
    fc.property(programs(), fc.array(fc.nat(), { maxLength: 4 }), (program, places) => {
      const points = pointsOf(program);
      const cuts = [0, ...places.map((place) => place % points.length).sort((a, b) => a - b), points.length];
      const slices = cuts.slice(1).map((to, index) => sliceProgram(program, cuts[index], to));
      expect(slices.flatMap(pointsOf)).toEqual(points);
      expect(stitch(program, slices.map(play))).toEqual(play(program));
    }),
    SETTINGS,
  );
});

test('multiplexed programs each play as alone, lined up at the end of every point', () => {
  const fromEnd = (program: Program, port: string) =>
    pointsOf(program).map(({ duration, played, clocks }) => ({
      played: played
        .filter(({ clock }) => clock === `${port}.clock`)
        .map((one) => ({ ...one, time: one.time - duration })),
      frequency: Reflect.get(clocks, `${port}.clock`),
    }));
  fc.assert(
    fc.property(programs('p'), programs('r'), (p, r) => {
      const both = multiplex([p, r]);
      expect(both.shots).toBe(Math.max(p.shots, r.shots));
      expect(pointsOf(both).flatMap(({ played }) => played.filter(({ time }) => time < 0))).toEqual([]);
      for (const [port, alone] of Object.entries({ p: fromEnd(p, 'p'), r: fromEnd(r, 'r') })) {
        const shared = fromEnd(both, port);
        expect(shared.slice(0, alone.length)).toEqual(alone);
        expect(shared.slice(alone.length).flatMap(({ played }) => played)).toEqual([]);
      }
    }),
    SETTINGS,
  );
});

test('a program keeps its lane after a shorter one has ended', () => {
  const { segments } = multiplex([compiled([square(4)]), compiled([measure('q0')], { sweep: over({ a: [1, 2] }) })]);
  expect(segments.map(({ events }) => events.map(({ lane }) => lane))).toEqual([
    [0, 1, 1, 1],
    [1, 1, 1],
  ]);
});

test('even sweeps of delay stay even when multiplexed', () => {
  const waiting = (waits: number[]) => compiled([idle('wait * 1e-9')], { sweep: over({ wait: waits }) });
  expect(multiplex([waiting([10, 11, 12]), waiting([1, 8, 15])]).segments[0].duration).toEqual([10, 13, 16]);
});

const inSoftware: Partial<Section> = {
  sweep: [{ parameters: { a: [0.1, 0.2] }, time: 'software' }, ...over({ b: [1, 2, 4] })],
};

test('programs that would disturb each other are not multiplexed', () => {
  const readout = compiled([square(4, 0.1, READOUT)]);
  expect(() => multiplex([readout, compiled([measure('q0')])])).toThrow('use the clock q0.ro');
  expect(() => multiplex([readout, compiled([], inSoftware)])).toThrow('software time');
  expect(() => multiplex([])).toThrow('no program');
});

test('each value in software time is a job, and other sections share one', () => {
  const sections = [{ body: [] }, { body: [] }, { ...inSoftware, body: [square(4, 'a * b')] }, { body: [] }];
  const program = compile({ name: 'test', shots: 1, sections }, set);
  const jobs = splitSoftwareSweeps(program);
  expect(jobs.map(({ segments }) => segments.map(({ shape }) => shape))).toEqual([[[], []], [[3]], [[3]], [[]]]);
  expect(jobs.flatMap(pointsOf)).toEqual(pointsOf(program));
});

test('data of the wrong length is never stitched', () => {
  const program = compiled([measure('q0')], inSoftware);
  const part = { q0: { i: new Float64Array(3), q: new Float64Array(3) } };
  expect(() => stitch(program, [part])).toThrow('needs 1 × 6 I/Q values, and its jobs gave 3');
});
