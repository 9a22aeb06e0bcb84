import fc from 'fast-check';
import { compile } from '../../src/compiler/compile.js';
import { occurrencesAt } from '../../src/compiler/points.js';
import { type Program, pointCount } from '../../src/compiler/program.js';
import { at } from '../../src/compiler/swept.js';
import type { Expression } from '../../src/operations/expression.js';
import type { Operation } from '../../src/operations/operation.js';
import { acquire, dragPulse, flatTopPulse, idle, shiftPhase, squarePulse } from '../../src/operations/pulses.js';
import { after, block, loop, over, type Schedule, type Section } from '../../src/schedule/schedule.js';
import { librarySet } from '../support/library-cases.js';

export const DRIVE = { port: 'q0:mw', clock: 'q0.01' };
export const READOUT = { port: 'q0:res', clock: 'q0.ro' };

export const square = (nanoseconds: number, amplitude: Expression = 0.1, line = DRIVE) =>
  squarePulse({ ...line, duration: nanoseconds * 1e-9, amplitude });

export function scheduleOf(body: Operation[], section: Partial<Section> = {}, shots = 1): Schedule {
  return { name: 'test', shots, sections: [{ ...section, body }] };
}

export const compiled = (body: Operation[], section?: Partial<Section>, set = librarySet()) =>
  compile(scheduleOf(body, section), set);

export type Played = { kind: string; time: number } & Record<string, unknown>;

/** A program with nothing left symbolic: what is played at each point, and when. */
export function pointsOf(program: Program): { duration: number; clocks: object; played: Played[] }[] {
  return program.segments.flatMap((segment) =>
    Array.from({ length: pointCount(segment) }, (_, point) => {
      const fixed = (data: object) =>
        JSON.parse(
          JSON.stringify(data, (key, field) =>
            key === 'start' || key === 'lane' ? undefined : Array.isArray(field) ? field[point] : field,
          ),
        );
      const played = occurrencesAt(segment.events, point).map(({ action, time }) => ({ ...fixed(action), time }));
      return { duration: at(segment.duration, point), clocks: fixed(segment.clocks), played };
    }),
  );
}

export const timesOf = (program: Program, point = 0) => pointsOf(program)[point].played.map(({ time }) => time);

/** Random schedules on one line, with nested sweeps of the parameters `a` and `b`. */
export function schedules(port = 'p'): fc.Arbitrary<Schedule> {
  const line = { port, clock: `${port}.clock` };
  const whole = fc.constantFrom('1', '2', 'a', 'b', 'a + b');
  const time = whole.map((text) => `(${text}) * 7e-9`);
  const level = whole.map((text) => `(${text}) / 10`);
  const leaf = fc.oneof(
    time.map(idle),
    level.map((phase) => shiftPhase(line.clock, phase)),
    fc.record({ duration: time, amplitude: level, drag: level }).map((shape) => dragPulse({ ...line, ...shape })),
    time.map((rise) => flatTopPulse({ ...line, duration: 1e-7, amplitude: 0.5, rise })),
    fc
      .record({ binMode: fc.constantFrom('average' as const, 'append' as const), threshold: level })
      .map((given) =>
        acquire({ ...line, ...given, protocol: 'thresholded', duration: 5e-9, channel: port + given.binMode }),
      ),
  );
  const bodyOf = (operation: fc.Arbitrary<Operation>) => fc.array(operation, { minLength: 1, maxLength: 3 });
  const around = (inner: fc.Arbitrary<Operation>): fc.Arbitrary<Operation> =>
    fc.oneof(
      leaf,
      fc.tuple(time, inner).map(([delay, operation]) => after(delay, operation)),
      bodyOf(inner).map((body) => block(...body)),
      fc.tuple(whole, bodyOf(inner)).map(([count, body]) => loop(count, ...body)),
    );
  const values = fc.array(fc.integer({ min: 0, max: 3 }), { minLength: 1, maxLength: 3 });
  const section = fc.record({
    sweep: fc.tuple(values, values).map(([a, b]) => over({ a }, { b })),
    body: bodyOf(around(around(leaf))),
  });
  return fc.record({
    name: fc.constant('random'),
    shots: fc.integer({ min: 1, max: 3 }),
    clocks: fc.constant({ [line.clock]: '5e9 + a * 1e6' }),
    sections: fc.array(section, { minLength: 1, maxLength: 3 }),
  });
}
