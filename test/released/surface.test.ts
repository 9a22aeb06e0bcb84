// Whatever a release offered is still offered.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describe, expect, test } from '@jest/globals';
import { execa } from 'execa';
import { scratchFolder } from '../support/shared.js';
import { TODAY } from './command.js';
import { fixturePath, RELEASES } from './labs.js';
import { commands, declaredExports, documentKeys, runtimeExports, served } from './surface.js';

const scratch = scratchFolder();

describe.each(RELEASES)('release %s', (release) => {
  const surface = JSON.parse(readFileSync(fixturePath(release, 'surface.json'), 'utf8'));
  const lost = (list: string, today: string[]) => surface[list].filter((fact) => !today.includes(fact));

  test('its exports, with their members', async () => {
    expect(lost('runtimeExports', await runtimeExports(TODAY))).toEqual([]);
    expect(lost('declaredExports', declaredExports(TODAY))).toEqual([]);
  });

  test('a program that was written against it compiles', async () => {
    const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
    const flags = '--noEmit --strict --skipLibCheck --module nodenext --target es2023 --lib es2023 --types node';
    const { stdout, exitCode } = await execa(
      process.execPath,
      [tsc, ...flags.split(' '), fixturePath(release, 'program.ts')],
      { cwd: TODAY, reject: false },
    );
    expect([stdout, exitCode]).toEqual(['', 0]);
  });

  test('its commands, with their arguments and flags', async () => {
    expect(lost('commands', await commands(TODAY))).toEqual([]);
  });

  test('the keys of its JSON documents', async () => {
    expect(lost('documentKeys', await documentKeys(TODAY, scratch, release))).toEqual([]);
  });

  test('its routes with the keys of their answers, and its metrics with their labels', async () => {
    const { routes, metrics } = await served(TODAY, scratch, release);
    expect([...lost('routes', routes), ...lost('metrics', metrics)]).toEqual([]);
  });
});
