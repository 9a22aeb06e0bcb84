import { mkdirSync, mkdtempSync, readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, test } from '@jest/globals';
import { execa } from 'execa';
import { packagePath } from '../../src/common/paths.js';
import { scratchFolder } from '../support/shared.js';

const scratch = scratchFolder();
const wheels = join(scratch, 'wheels');
let python: string;

const MAKE_WHEEL = `
import sys, zipfile
with zipfile.ZipFile("tuneup_probe-1.0-py3-none-any.whl", "w") as wheel:
    wheel.writestr("tuneup_probe.py", "print('probed')")
    wheel.writestr("tuneup_probe-1.0.dist-info/METADATA", "Metadata-Version: 2.1\\nName: tuneup-probe\\nVersion: 1.0\\n")
    wheel.writestr("tuneup_probe-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\nTag: py3-none-any\\n")
    wheel.writestr("tuneup_probe-1.0.dist-info/RECORD", "")
print(sys.executable)`;

beforeAll(async () => {
  mkdirSync(wheels);
  python = (await execa('python3', ['-c', MAKE_WHEEL], { cwd: wheels })).stdout;
});

/** In a process of its own, where only pip's settings say where the wheel is. */
function ask(cache: string, requirement: string, env = {}) {
  const module = pathToFileURL(packagePath('dist', 'src', 'common', 'python.js'));
  const script = `import { pythonEnvironment } from '${module}'; console.log(await pythonEnvironment(['${requirement}']))`;
  return execa(process.execPath, ['--input-type=module', '-e', script], {
    reject: false,
    env: { TUNEUP_CACHE: cache, TUNEUP_PYTHON: python, PIP_NO_INDEX: '1', PIP_FIND_LINKS: wheels, ...env },
  });
}
const newCache = () => mkdtempSync(join(scratch, 'cache-'));
const probe = async (interpreter: string) => (await execa(interpreter, ['-m', 'tuneup_probe'])).stdout;

test('two installs at once give one environment, which is reused, and remade when it breaks', async () => {
  const cache = newCache();
  const abandoned = join(cache, 'python', 'old.partial-abc');
  mkdirSync(abandoned, { recursive: true });
  utimesSync(abandoned, 0, 0);
  const [first, second] = await Promise.all([ask(cache, 'tuneup-probe==1.0'), ask(cache, 'tuneup-probe==1.0')]);
  expect(second.stdout).toBe(first.stdout);
  expect(await probe(first.stdout)).toBe('probed');
  expect(readdirSync(join(cache, 'python'))).toHaveLength(1);
  expect(await ask(cache, 'tuneup-probe==1.0')).toMatchObject({ stdout: first.stdout, stderr: '' });
  rmSync(dirname(first.stdout), { recursive: true });
  expect(await probe((await ask(cache, 'tuneup-probe==1.0')).stdout)).toBe('probed');
});

test('pip does the work when uv fails, and a failed install leaves nothing', async () => {
  const [cache, tools] = [newCache(), newCache()];
  writeFileSync(join(tools, 'uv'), '#!/bin/sh\nexit 1\n', { mode: 0o755 });
  const env = { PATH: `${tools}:${process.env.PATH}` };
  const [missing, present] = await Promise.all([
    ask(cache, 'tuneup-probe==2.0', env),
    ask(cache, 'tuneup-probe==1.0', env),
  ]);
  expect(missing.stderr).toMatch(/InputError: could not install tuneup-probe==2.0[\s\S]*No matching distribution/);
  expect(await probe(present.stdout)).toBe('probed');
  expect(readdirSync(join(cache, 'python'))).toHaveLength(1);
});

test('a missing Python is named', async () => {
  const { stderr } = await ask(newCache(), 'tuneup-probe==1.0', { TUNEUP_PYTHON: join(scratch, 'absent') });
  expect(stderr).toContain('Python 3.9 or newer is needed');
});
