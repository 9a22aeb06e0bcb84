import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { emitQblox, type QbloxOptions } from '../../../src/backends/qblox/emit/index.js';
import { DoesNotFit } from '../../../src/backends/qblox/emit/limits.js';
import { linspace, range } from '../../../src/common/numbers.js';
import type { Program } from '../../../src/compiler/program.js';
import type { Operation } from '../../../src/operations/operation.js';
import {
  acquire,
  dragPulse,
  flatTopPulse,
  idle,
  rampPulse,
  resetPhase,
  setFrequency,
  shiftPhase,
  squarePulse,
  voltageOffset,
} from '../../../src/operations/pulses.js';
import { after, block, conditional, loop, over, timed } from '../../../src/schedule/schedule.js';
import { assertFaithful } from './faithful.js';
import { DRIVE, FLUX, linesOf, programOf, READOUT, rack, scheduleOf, sequencerOf } from './rack.js';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 40);
const hardware = rack();
const ns = (count: number) => count * 1e-9;

/** Each is a straight line in the parameters k and j, which count the points of the inner and outer axis. */
function line(first: fc.Arbitrary<number>, step: fc.Arbitrary<number>, unit = 1) {
  const slope = fc.oneof(fc.constant(0), step);
  return fc.tuple(first, slope, fc.oneof({ arbitrary: fc.constant(0), weight: 3 }, step)).map(([a, b, c]) => {
    return `(${a} + ${b} * k + ${c} * j) * ${unit}`;
  });
}

const between = (min: number, max: number) =>
  fc.integer({ min: 0, max: 9973 }).map((n) => min + ((max - min) * n) / 9973);
const amplitude = line(between(-0.2, 0.2), between(-0.008, 0.008));
const phase = fc.oneof(fc.constant(0), line(between(-7, 7), between(-4, 4)));
const frequency = line(between(4.9e9, 5.1e9), between(-5e6, 5e6));
const length = (least: number, most: number) =>
  line(fc.integer({ min: least, max: most }), fc.oneof(fc.integer({ min: 1, max: 6 }), between(0, 6)), 1e-9);

const nearWaitLimit = fc
  .tuple(fc.constantFrom(65_532, 65_535, 65_536), fc.integer({ min: 1, max: 7 }), fc.integer({ min: -70, max: 10 }))
  .map(([limit, multiple, offset]) => limit * multiple + offset);

function operations(shortestWait: number) {
  const wait = fc.oneof(
    { arbitrary: length(shortestWait, shortestWait + 3), weight: 3 },
    length(100, 3000),
    line(nearWaitLimit, fc.constantFrom(1, 3, 0.37), 1e-9),
    line(fc.integer({ min: 8, max: 90 }), between(1000, 70_000), 1e-9),
  );
  const measurement = fc.tuple(amplitude, length(20, 300), fc.constantFrom(0, 8, 100), fc.constantFrom(300, 400, 333));
  const simple: fc.Arbitrary<Operation> = fc.oneof(
    { arbitrary: wait.map(idle), weight: 3 },
    fc
      .record({ amplitude, phase, drag: line(between(-0.5, 0.5), between(-0.02, 0.02)), duration: fc.constant(ns(24)) })
      .map((fields) => dragPulse({ ...DRIVE, ...fields })),
    fc.record({ amplitude, phase, duration: length(60, 200) }).map((fields) => squarePulse({ ...DRIVE, ...fields })),
    fc
      .record({
        amplitude,
        phase,
        duration: fc.oneof(length(20, 24), length(60, 200)),
        rise: fc.constantFrom(ns(2), ns(10)),
      })
      .map((fields) => flatTopPulse({ ...DRIVE, ...fields })),
    fc.record({ amplitude, duration: length(20, 30) }).map((fields) => rampPulse({ ...FLUX, ...fields })),
    fc.record({ amplitude, duration: length(80, 150) }).map((fields) => squarePulse({ ...FLUX, ...fields })),
    fc.tuple(amplitude, length(80, 150)).map(([level, duration]) => {
      const pulse = squarePulse({ ...FLUX, amplitude: 0.2, duration });
      return block(voltageOffset(FLUX, level), pulse, voltageOffset(FLUX, 0), idle(ns(40)));
    }),
    phase.map((angle) => shiftPhase(DRIVE.clock, angle)),
    frequency.map((value) => setFrequency(DRIVE.clock, value)),
    fc.constant(resetPhase(DRIVE.clock)),
    fc.tuple(measurement, fc.boolean()).map(([[amplitude, duration, delay, window], appends]) => {
      const binMode = appends ? 'append' : 'average';
      const acquisition = acquire({ ...READOUT, duration: ns(window), binMode, channel: binMode });
      const pulse = squarePulse({ ...READOUT, amplitude, duration });
      return block(resetPhase(READOUT.clock), pulse, timed(acquisition, { from: 'start', offset: ns(delay) }));
    }),
    amplitude.map((amplitude) =>
      block(
        acquire({ ...READOUT, duration: ns(400), protocol: 'thresholded', channel: null, feedback: 'q0' }),
        after(ns(400), conditional('q0', dragPulse({ ...DRIVE, amplitude, drag: 0.1, duration: ns(24) }))),
        idle(ns(8)),
      ),
    ),
  );
  const looped = (body: fc.Arbitrary<Operation>, count: fc.Arbitrary<string>) =>
    fc
      .tuple(count, fc.array(body, { minLength: 1, maxLength: 2 }))
      .map(([count, body]) => loop(count, ...body, idle(ns(shortestWait < 4 ? 1 : 60))));
  const inner = looped(simple, fc.constantFrom('k', '5', 'j + 3', '2 * j', 'k + j'));
  const operation = fc.oneof(
    { arbitrary: simple, weight: 12 },
    { arbitrary: inner, weight: 2 },
    looped(inner, fc.constant('4')),
  );
  return fc.array(operation, { minLength: 1, maxLength: 6 });
}

const BLIP = squarePulse({ ...DRIVE, amplitude: 0.1, duration: ns(12) });

/** Each point leaves a voltage offset for the next to hold, whichever job that is in. */
const OPENING = [idle(ns(8)), voltageOffset(FLUX, 0), idle(ns(8))];
const CLOSING = [idle(ns(200)), voltageOffset(FLUX, '0.1 + 0.01 * k')];

function programs(shortestWait: number): fc.Arbitrary<Program> {
  const section = fc
    .tuple(operations(shortestWait), fc.integer({ min: 1, max: 24 }), fc.constantFrom(1, 1, 2, 4), frequency)
    .map(([body, inner, outer, frequency]) => ({
      sweep: over({ j: range(outer) }, { k: range(Math.ceil(inner / outer)) }),
      clocks: { [DRIVE.clock]: frequency },
      body: shortestWait < 4 ? [idle(ns(shortestWait)), BLIP, ...body] : [...OPENING, ...body, ...CLOSING],
    }));
  return fc
    .tuple(fc.array(section, { minLength: 1, maxLength: 2 }), fc.integer({ min: 1, max: 3 }))
    .map(([sections, shots]) => programOf({ ...scheduleOf([], shots), sections }));
}

const SMALL_MEMORY = { qcmInstructions: 60, qrmInstructions: 60, waveformSamples: 200, bins: 8 };

/** In the smallest memory, to within a factor of 2, that holds one point. */
function split(program: Program, options: QbloxOptions) {
  for (let scale = 1; ; scale *= 2) {
    const memory = Object.fromEntries(Object.entries(SMALL_MEMORY).map(([name, size]) => [name, size * scale]));
    try {
      return emitQblox(program, hardware, { ...options, memory });
    } catch (error) {
      if (!/instructions|waveform samples|bins/.test((error as Error).message) || scale > 100) throw error;
    }
  }
}

test('looped, unrolled and split programs all play what the program says', () => {
  const seen = { looped: 0, split: 0 };
  fc.assert(
    fc.property(programs(8), fc.boolean(), (program, outcome) => {
      const looped = emitQblox(program, hardware);
      const unrolled = emitQblox(program, hardware, { loops: false });
      const pieces = split(program, {});
      for (const compiled of [looped, unrolled, pieces]) assertFaithful(program, compiled, outcome);
      seen.looped += Number(JSON.stringify(looped).length < JSON.stringify(unrolled).length);
      seen.split += Number(pieces.jobs.length > 1);
    }),
    { seed: Number(process.env.SEED ?? 4), numRuns: RUNS },
  );
  expect(Math.min(seen.looped, seen.split)).toBeGreaterThan(RUNS / 2);
});

test('with operations 1 to 3 ns apart, a program is played exactly or refused', () => {
  let played = 0;
  fc.assert(
    fc.property(programs(1), fc.boolean(), (program, outcome) => {
      try {
        assertFaithful(program, emitQblox(program, hardware), outcome);
        assertFaithful(program, split(program, {}), outcome);
        played++;
      } catch (error) {
        if (!(error instanceof DoesNotFit)) throw error;
      }
    }),
    { seed: Number(process.env.SEED ?? 5), numRuns: RUNS },
  );
  expect(played).toBeGreaterThan(RUNS / 5);
});

test('a swept wait is exact at every nanosecond around each multiple of the wait limit', () => {
  const pulse = dragPulse({ ...DRIVE, amplitude: 0.5, drag: 0, duration: ns(8) });
  for (const multiple of [1, 2, 3, 4, 5, 6, 40]) {
    const waits = range(30 + 4 * multiple).map((step) => ns(multiple * 65_532 - 20 + step));
    const program = programOf(scheduleOf({ sweep: over({ wait: waits }), body: [pulse, idle('wait'), pulse] }, 2));
    const looped = emitQblox(program, hardware);
    expect(linesOf(sequencerOf(looped, DRIVE.port)).length).toBeLessThan(40);
    assertFaithful(program, looped);
    assertFaithful(program, emitQblox(program, hardware, { loops: false }));
  }
});

test('for any number of points, an even sweep is one loop whose rounding does not accumulate', () => {
  fc.assert(
    fc.property(fc.oneof(fc.integer({ min: 8, max: 130 }), fc.integer({ min: 131, max: 1500 })), (points) => {
      const parameters = {
        frequency: linspace(4.7e9, 5.3e9 + 1, points),
        amplitude: linspace(-0.9, 0.9, points),
        phase: linspace(0, 100, points),
        wait: linspace(ns(500), ns(200_001), points),
      };
      const pulse = dragPulse({ ...DRIVE, amplitude: 'amplitude', phase: 'phase', drag: 0.1, duration: ns(8) });
      const section = { sweep: over(parameters), clocks: { 'q0.01': 'frequency' }, body: [pulse, idle('wait'), pulse] };
      const program = programOf(scheduleOf(section));
      const compiled = emitQblox(program, hardware);
      expect(linesOf(sequencerOf(compiled, DRIVE.port)).length).toBeLessThan(80);
      assertFaithful(program, compiled);
    }),
    { seed: 6, numRuns: 20 },
  );
});
