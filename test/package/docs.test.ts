import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import { execa } from 'execa';
import { requestSchema, resultSchema } from '../../src/backends/process/protocol.js';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { importQcs } from '../../src/calibration/files/qcs-file.js';
import { importSet } from '../../src/calibration/files/set-file.js';
import { packagePath } from '../../src/common/paths.js';
import { scratchFolder } from '../support/shared.js';

const root = scratchFolder();
const bin = join(root, 'bin');
mkdirSync(bin);
writeFileSync(join(bin, 'tuneup'), '#!/bin/sh\nexec "$TEST_NODE" "$TEST_COMMAND" "$@"\n', { mode: 0o755 });
const env = {
  PATH: bin + delimiter + process.env.PATH,
  TEST_NODE: process.execPath,
  TEST_COMMAND: packagePath('bin', 'tuneup.js'),
};

const inDocs = readdirSync(packagePath('docs')).map((name) => `docs/${name}`);
const pages = [...readdirSync(packagePath()), 'examples/README.md', ...inDocs].filter((name) => name.endsWith('.md'));
const textOf = (page: string) => readFileSync(packagePath(page), 'utf8');
const blocksOf = (page: string, language: string) =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map((match) => match[1]);
const commandsOf = (page: string) => blocksOf(page, 'sh').filter((block) => block.startsWith('tuneup'));

/** Runs the commands in a new folder, which starts as a copy of `from`, and returns it. */
async function play(commands: string, from?: string) {
  const cwd = mkdtempSync(join(root, 'page-'));
  if (from) cpSync(from, cwd, { recursive: true });
  const options = { cwd, env, all: true, reject: false, stdin: 'ignore', timeout: 280_000 } as const;
  const { exitCode, all } = await execa('sh', ['-exc', commands], options);
  expect(exitCode === 0 ? '' : all.slice(-3000)).toBe('');
  return cwd;
}

/** Several pages start so. It is played once. */
const BRING_UP = 'tuneup init lab --virtual 2\ntuneup run --lab lab\n';
let broughtUp: Promise<string> | undefined;

test.each(pages.filter((page) => commandsOf(page).length > 0))(
  'the commands of %s run as written',
  async (page) => {
    const commands = commandsOf(page).join('');
    if (!commands.startsWith(BRING_UP)) return void (await play(commands));
    broughtUp ??= play(BRING_UP);
    await play(commands.slice(BRING_UP.length), await broughtUp);
  },
  300_000,
);

test('every link between files leads somewhere', () => {
  const broken = pages.flatMap((page) =>
    [
      ...textOf(page)
        .replace(/```.*?```|`[^`\n]*`/gs, '')
        .matchAll(/\]\((?!https?:)([^)#]+)/g),
    ]
      .filter(([, path]) => !existsSync(packagePath(dirname(page), path)))
      .map(([, path]) => `${page}: ${path}`),
  );
  expect(broken).toEqual([]);
});

test('the JSON on the pages about values and the process backend is what Tuneup reads and sends', () => {
  const [design, job, result] = blocksOf('docs/process-backend.md', 'json').map((block) => JSON.parse(block));
  expect(requestSchema.parse(job)).toEqual(job);
  expect(resultSchema.parse(result)).toEqual(result);
  const [values, whole] = blocksOf('docs/values.md', 'json').map((block) => JSON.parse(block));
  for (const file of [design, values]) expect(importQcs(new CalibrationSet(), file, 'page').warnings).toEqual([]);
  expect(importSet(whole, 'page').set.linkerFor('x', 'q0').name).toBe('slow_x');
});
