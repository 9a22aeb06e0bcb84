// Drives a build of Tuneup, a release's or today's, from outside.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';

export const TODAY = fileURLToPath(new URL('../..', import.meta.url));

/** A developer's own cluster must never be reached. */
const OFFLINE = {
  ...Object.fromEntries(
    Object.keys(process.env).flatMap((name) => (/^TEMPORAL_/.test(name) ? [[name, undefined]] : [])),
  ),
  TEMPORAL_CONFIG_FILE: join(TODAY, 'test', 'no-such-file'),
};

export async function until(what: string, isTrue: () => unknown) {
  const deadline = Date.now() + 100_000;
  while (!(await isTrue())) {
    if (Date.now() > deadline) throw new Error(`gave up waiting until ${what}`);
    await sleep(30);
  }
}

/** A GET, or with a body a POST. */
type Ask = (path: string, body?: object) => Promise<Response>;

export function commandOf(root: string) {
  const bin = join(root, 'bin', 'tuneup.js');
  const start = (lab: string, args: readonly string[], env = {}) =>
    execa(process.execPath, [bin, ...args, '--lab', lab], {
      reject: false,
      stdin: 'ignore',
      timeout: 300_000,
      env: { ...OFFLINE, ...env },
    });
  async function json(lab: string, args: readonly string[]) {
    const { exitCode, stdout, stderr } = await start(lab, [...args, '--json']);
    if (exitCode !== 0) throw new Error(`tuneup ${args.join(' ')} exited ${exitCode}:\n${stderr}`);
    return JSON.parse(stdout);
  }

  /** What each command line printed. All must succeed, and none may have `--json`, which a process answers only once. */
  async function many(lines: readonly string[][]): Promise<string[]> {
    const folder = mkdtempSync(join(tmpdir(), 'tuneup-'));
    try {
      const file = join(folder, 'lines.json');
      writeFileSync(file, JSON.stringify(lines));
      await execa(process.execPath, [join(TODAY, 'test', 'released', 'many-commands.js'), bin, file], { env: OFFLINE });
      return JSON.parse(readFileSync(file, 'utf8')).map(({ exitCode, stdout, stderr }, index) => {
        if (exitCode !== 0) throw new Error(`tuneup ${lines[index].join(' ')} exited ${exitCode}:\n${stderr}`);
        return stdout;
      });
    } finally {
      rmSync(folder, { recursive: true });
    }
  }

  async function withDashboard<Result>(lab: string, work: (ask: Ask) => Promise<Result>): Promise<Result> {
    const ui = start(lab, ['ui', '--port', '0', '--json']);
    try {
      let printed = '';
      ui.stdout.on('data', (chunk) => (printed += chunk));
      await until('the dashboard is served', () => printed.endsWith('}\n') || ui.exitCode !== null);
      const { origin, token } = JSON.parse(printed);
      if (!origin) throw new Error(`the dashboard did not start: ${printed}`);
      const headers = { Authorization: `Bearer ${token}` };
      return await work((path, body) =>
        fetch(origin + path, body && { method: 'POST', headers, body: JSON.stringify(body) }),
      );
    } finally {
      ui.kill('SIGINT');
      await ui;
    }
  }

  return { start, json, many, withDashboard };
}
