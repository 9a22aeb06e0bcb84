import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import * as compiler from '../../src/api/compiler.js';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { linspace } from '../../src/common/numbers.js';
import { packagePath } from '../../src/common/paths.js';
import * as schedules from '../../src/schedule/index.js';
import { librarySet } from '../support/library-cases.js';

function blocksOf(page: string, language: string): string[] {
  const blocks = readFileSync(packagePath('docs', page), 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms);
  return [...blocks].filter(([, given]) => given === language).map(([, , text]) => text);
}

test.each(['schedules.md', 'compiler.md'])('the examples of %s print what the page shows', (page) => {
  const printed: string[] = [];
  const modules = {
    'qubit-tuneup': { ...schedules, ...compiler, CalibrationSet, linspace },
    'node:fs': { writeFileSync: (_: string, content: string) => expect(content).toMatch(/^<svg/) },
  };
  const script = blocksOf(page, 'js')
    .join('')
    .replace(/^import (.*) from (.*);$/gm, 'const $1 = modules[$2];');
  new Function('modules', 'console', script)(modules, { log: (text: string) => printed.push(`${text.trimEnd()}\n`) });
  expect(printed.join('')).toBe(blocksOf(page, 'text').join(''));
});

test('the JSON example compiles', () => {
  const schedule = schedules.scheduleFromJson(JSON.parse(blocksOf('schedules.md', 'json')[0]));
  expect(compiler.channelsOf(compiler.compile(schedule, librarySet())).get('q0')?.binsBySegment).toEqual([41]);
});
