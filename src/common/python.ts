// Python environments for pinned requirements, made in the user's cache on first use.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { execa, type Options } from 'execa';
import { InputError, messageOf } from './errors.js';
import { cachePath } from './paths.js';

const IS_WINDOWS = process.platform === 'win32';
const ABANDONED_AFTER_MS = 3_600_000;
const LINES_OF_LOG_SHOWN = 12;

/** uv reads none of pip's settings, so those that say where packages come from are handed to it. */
const UV_VARIABLES: Readonly<Record<string, string>> = {
  'index-url': 'UV_INDEX_URL',
  'extra-index-url': 'UV_EXTRA_INDEX_URL',
  'trusted-host': 'UV_INSECURE_HOST',
  constraint: 'UV_CONSTRAINT',
  cert: 'SSL_CERT_FILE',
  'client-cert': 'SSL_CLIENT_CERT',
  proxy: 'HTTPS_PROXY',
};

const installing = new Map<string, Promise<string>>();

function interpreterIn(folder: string): string {
  return IS_WINDOWS ? join(folder, 'Scripts', 'python.exe') : join(folder, 'bin', 'python');
}

async function works(program: string, ...args: string[]): Promise<boolean> {
  return !(await execa(program, args, { reject: false, stdin: 'ignore' })).failed;
}

async function systemPython(): Promise<string> {
  const candidates = process.env.TUNEUP_PYTHON ? [process.env.TUNEUP_PYTHON] : ['python3', 'python'];
  for (const candidate of candidates) {
    const script = 'import sys; assert sys.version_info >= (3, 9); print(sys.executable)';
    const { failed, stdout } = await execa(candidate, ['-c', script], { reject: false, stdin: 'ignore' });
    if (!failed) return stdout;
  }
  throw new InputError(
    `Python 3.9 or newer is needed (tried ${candidates.join(', ')}). Install it, or name it in TUNEUP_PYTHON.`,
  );
}

/** What `pip install` would use: its environment variables over its `install` section over its `global` one. */
async function pipSettings(python: string): Promise<Map<string, string>> {
  const { stdout } = await execa(python, ['-m', 'pip', 'config', 'list'], { reject: false });
  const lines = [...stdout.matchAll(/^(global|install|:env:)\.([\w-]+)=['"](.*)['"]$/gm)];
  const inSection = (name: string): [string, string][] =>
    lines.filter((line) => line[1] === name).map((line) => [line[2], line[3].replaceAll('\\n', ' ').trim()]);
  return new Map(['global', 'install', ':env:'].flatMap(inSection));
}

async function findUv(python: string, folder: string, options: Options): Promise<string> {
  if (await works('uv', '--version')) return 'uv';
  await execa(python, ['-m', 'pip', 'install', '--only-binary', ':all:', '--target', folder, 'uv'], options);
  return join(folder, 'bin', IS_WINDOWS ? 'uv.exe' : 'uv');
}

async function installWithUv(python: string, venv: string, wanted: readonly string[], options: Options): Promise<void> {
  const uv = await findUv(python, join(dirname(venv), 'uv'), options);
  const settings = await pipSettings(python);
  const env = Object.fromEntries(
    [...settings].flatMap(([key, value]) => (Object.hasOwn(UV_VARIABLES, key) ? [[UV_VARIABLES[key], value]] : [])),
  );
  const sources = (settings.get('find-links')?.split(/\s+/) ?? [])
    .filter((place) => place.includes('://') || existsSync(place))
    .flatMap((place) => ['--find-links', place]);
  if (/^(1|true|yes|on)$/i.test(settings.get('no-index') ?? '')) sources.push('--no-index');
  await execa(uv, ['venv', '--no-project', '--python', python, venv], options);
  await execa(uv, ['pip', 'install', '--python', interpreterIn(venv), ...sources, ...wanted], { ...options, env });
}

async function installWithPip(
  python: string,
  venv: string,
  wanted: readonly string[],
  options: Options,
): Promise<void> {
  // From 22.3, pip installs into an environment that has none. That is quicker, and needs no python3-venv on Debian.
  const { stdout } = await execa(python, ['-m', 'pip', '--version'], { reject: false });
  const isRecent = Number(/^pip (\d+\.\d+)/.exec(stdout)?.[1]) >= 22.3;
  await execa(python, ['-m', 'venv', '--clear', ...(isRecent ? ['--without-pip'] : []), venv], options);
  if (isRecent) await execa(python, ['-m', 'pip', '--python', interpreterIn(venv), 'install', ...wanted], options);
  else await execa(interpreterIn(venv), ['-m', 'pip', 'install', ...wanted], options);
}

function removeAbandonedInstalls(folder: string): void {
  for (const name of readdirSync(folder).filter((entry) => entry.includes('.partial-'))) {
    const changed = statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (Date.now() - changed > ABANDONED_AFTER_MS) rmSync(join(folder, name), { recursive: true, force: true });
  }
}

/** It is built aside and renamed into place, so an environment is whole or absent, whoever else is installing it. */
async function install(folder: string, requirements: readonly string[]): Promise<string> {
  const python = await systemPython();
  mkdirSync(dirname(folder), { recursive: true });
  removeAbandonedInstalls(dirname(folder));
  const partial = mkdtempSync(`${folder}.partial-`);
  const venv = join(partial, basename(folder));
  const options: Options = { cwd: partial, stdin: 'ignore' };
  try {
    await installWithUv(python, venv, requirements, options).catch(() =>
      installWithPip(python, venv, requirements, options),
    );
    // An environment whose interpreter is gone, as after an upgrade of the system's Python, makes way.
    if (existsSync(folder) && !existsSync(interpreterIn(folder))) renameSync(folder, join(partial, 'broken'));
    renameSync(venv, folder);
  } catch (error) {
    if (!existsSync(interpreterIn(folder))) {
      const log = ((error as { stderr?: string }).stderr || messageOf(error)).split('\n').slice(-LINES_OF_LOG_SHOWN);
      throw new InputError(`could not install ${requirements.join(' ')} with ${python}:\n${log.join('\n')}`);
    }
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
  return interpreterIn(folder);
}

/**
 * The interpreter of an environment that holds `requirements`. Run tools as `python -m TOOL`: the scripts that
 * packages install name the folder in which the environment was built.
 */
export async function pythonEnvironment(requirements: readonly string[]): Promise<string> {
  const digest = createHash('sha256').update(requirements.toSorted().join('\n')).digest('hex');
  const folder = cachePath('python', digest.slice(0, 16));
  if (existsSync(interpreterIn(folder))) return interpreterIn(folder);
  if (!installing.has(folder)) {
    process.stderr.write(`Installing ${requirements.join(' ')} (once, into ${folder})…\n`);
    installing.set(
      folder,
      install(folder, requirements).finally(() => installing.delete(folder)),
    );
  }
  return installing.get(folder) as Promise<string>;
}
