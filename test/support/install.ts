import { mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { execa } from 'execa';
import { packagePath } from '../../src/common/paths.js';

/** Packs what is built now, and returns the tarball's path. */
export async function pack(folder: string) {
  const { stdout } = await execa('npm', ['pack', '--ignore-scripts', '--pack-destination', folder], {
    cwd: packagePath(),
  });
  return join(folder, stdout.trim().split('\n').at(-1) as string);
}

/** Installs into an empty project where every compiler fails, and returns a way to run commands there. */
export async function installWithoutCompiler(folder: string, source: string) {
  const [cwd, broken] = [join(folder, 'project'), join(folder, 'broken')];
  for (const path of [cwd, broken]) mkdirSync(path);
  for (const tool of ['cc', 'c++', 'gcc', 'g++', 'clang', 'clang++', 'make', 'cargo']) {
    writeFileSync(join(broken, tool), `#!/bin/sh\necho "${tool} was called" >&2\nexit 1\n`, { mode: 0o755 });
  }
  writeFileSync(join(cwd, 'package.json'), '{"private": true, "type": "module"}');
  const PATH = [join(cwd, 'node_modules', '.bin'), broken, process.env.PATH].join(delimiter);
  const run = (program: string, ...args: string[]) => execa(program, args, { cwd, env: { PATH }, stdin: 'ignore' });
  await run('npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source);
  return { cwd, run };
}
