import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { range } from '../../src/common/numbers.js';
import { idle } from '../../src/operations/pulses.js';
import { contentHash } from '../../src/schedule/content-hash.js';
import { readSchedule, scheduleFromJson, writeSchedule } from '../../src/schedule/schedule-file.js';
import { scheduleOf } from '../compiler/helpers.js';
import { LIBRARY_CASES } from '../support/library-cases.js';
import { scratchFolder } from '../support/shared.js';

const path = join(scratchFolder(), 'schedule.json');
const swept = (parameters: object) => ({ sections: [{ sweep: [{ parameters }], body: [] }] });

test('every library schedule reads back with the same hash, which no other has', () => {
  const hashes = LIBRARY_CASES.map(({ schedule }) => {
    writeSchedule(path, schedule);
    expect(readSchedule(path)).toEqual(schedule);
    expect(contentHash(readSchedule(path))).toBe(contentHash(schedule));
    return contentHash(schedule);
  });
  expect(new Set(hashes).size).toBe(15);
});

test('an even sweep may be written by its ends', () => {
  expect(scheduleFromJson(swept({ a: { start: 1, stop: 0, points: 3 } }))).toEqual({
    name: 'Schedule',
    shots: 1,
    ...swept({ a: [1, 0.5, 0] }),
  });
});

test('all problems come at once, each with its key path', () => {
  const body = [
    {
      kind: 'block',
      body: [
        { kind: 'idle', duration: '2 *' },
        { kind: 'idle', duration: true, lable: 'a' },
      ],
    },
  ];
  const data = { shots: 0, sections: [{ sweep: [{ parameters: { a: { start: 0, stop: 1 } } }], body }] };
  for (const problem of [
    'f: shots: ',
    'f: sections[0].sweep[0].parameters.a: expected a list of numbers, or',
    'f: sections[0].body[0].body[0].duration: cannot read the expression "2 *"',
    'f: sections[0].body[0].body[1].duration: expected a number, or an expression',
    'f: sections[0].body[0].body[1]: Unrecognized key: "lable"',
  ]) {
    expect(() => scheduleFromJson(data, 'f')).toThrow(problem);
  }
});

test('refuses a later version, what is no schedule, and sweeps too large to list', () => {
  const million = { start: 0, stop: 1, points: 1e6 };
  expect(() => scheduleFromJson({ version: 2, parts: [] })).toThrow('version 2, and this Tuneup reads 1');
  expect(() => scheduleFromJson(null)).toThrow('expected object');
  expect(() => scheduleFromJson(swept({ a: { ...million, points: 1e12 } }))).toThrow('a.points: Too big');
  expect(() => scheduleFromJson(swept({ ...range(1000).map(() => million) }))).toThrow('hold 1000000000 values');
  expect(() => writeSchedule(path, scheduleOf([idle(Number.NaN)]))).toThrow('body[0].duration');
});

test('the hash ignores the order of keys, but for an overlay’s', () => {
  const hashOf = (key: string, values: object) => contentHash(scheduleOf([], { [key]: values }));
  expect(hashOf('clocks', { a: 1, b: 2 })).toBe(hashOf('clocks', { b: 2, a: 1 }));
  expect(hashOf('overlay', { a: 1, b: 'a' })).not.toBe(hashOf('overlay', { b: 'a', a: 1 }));
  // The SHA-256 of {"a":[1],"b":2}.
  expect(contentHash({ b: 2, c: undefined, a: [1] })).toBe(
    'ef251833a4268e6926e8f6e65cc6a85ceab63494ebfbf8995f7ddf66e75355e5',
  );
});
