import { readdirSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { Command } from 'commander';
import { printable } from '../../src/cli/output.js';
import { table } from '../../src/cli/table.js';
import { packagePath } from '../../src/common/paths.js';
import { tuneup, tuneupJson, tuneupRefusal } from '../support/cli.js';
import { scratchFolder } from '../support/shared.js';

const cwd = scratchFolder();
const withChildren = (command: Command): Command[] => [command, ...command.commands.flatMap(withChildren)];

test('every command has help with an example', async () => {
  const program = new Command('tuneup');
  const folder = packagePath('src', 'cli', 'commands');
  for (const file of readdirSync(folder)) (await import(`${folder}/${file}`)).register(program);
  const lacking = program.commands.flatMap(withChildren).filter((command) => {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    return !/Examples?:\n {2}tuneup /.test(help) || command.description() === '';
  });
  expect(lacking.map((command) => command.name())).toEqual([]);
});

test.each([
  ['vaules', 'values'],
  ['values shwo', 'show'],
  ['init --virtaul 5', '--virtual'],
])('"%s" suggests %s', async (line, meant) => {
  expect(await tuneupRefusal(line.split(' '), { cwd })).toContain(`did you mean ${meant}?`);
});

test.each([['values show'], ['values diff x'], ['values']])(
  'with --json, "%s" fails with one document',
  async (line) => {
    const document = await tuneupJson(line.split(' '), { cwd, exitCode: 2 });
    expect(document).toEqual({ status: 'error', error: expect.any(String), exitStatus: 2 });
  },
);

test('a reader that has gone is no error', async () => {
  const command = tuneup(['--help']);
  command.stdout.destroy();
  expect(await command).toMatchObject({ exitCode: 0, stderr: '' });
});

test('control characters are spelled out, and a cell stays on its line', () => {
  expect(printable('a\u001b[2J\r\u009b\u202eb\n')).toBe('a\\u001b[2J\\u000d\\u009b\\u202eb\n');
  expect(table(['name', 'n'], [['x\ny z', 1]])).toBe('name   n\nx y z  1');
});
