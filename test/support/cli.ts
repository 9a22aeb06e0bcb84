import { execa } from 'execa';
import { packagePath } from '../../src/common/paths.js';

type Options = { cwd?: string; env?: Record<string, string | undefined>; timeout?: number; detached?: boolean };

/** Starts the real, built command. Await it for `{ exitCode, stdout, stderr }`; it never rejects. */
export function tuneup(args: readonly string[], options: Options = {}) {
  return execa(process.execPath, [packagePath('bin', 'tuneup.js'), ...args], {
    reject: false,
    stdin: 'ignore',
    timeout: 110_000,
    ...options,
  });
}

/** Runs with `--json` and returns the document; throws, with the command's own words, on another exit status. */
export async function tuneupJson(args: readonly string[], options: Options & { exitCode?: number } = {}) {
  const { exitCode: expected = 0, ...rest } = options;
  const { exitCode, stdout, stderr } = await tuneup([...args, '--json'], rest);
  if (exitCode !== expected)
    throw new Error(`tuneup ${args.join(' ')} exited ${exitCode}, not ${expected}:\n${stderr}`);
  return JSON.parse(stdout);
}

/** Runs a command that must be refused as bad input, with no stack trace, and returns its message. */
export async function tuneupRefusal(args: readonly string[], options: Options = {}) {
  const { exitCode, stderr } = await tuneup(args, options);
  if (exitCode !== 2 || /^\s+at .*:\d+/m.test(stderr)) {
    throw new Error(`tuneup ${args.join(' ')} exited ${exitCode}, and was not refused cleanly:\n${stderr}`);
  }
  return stderr;
}
