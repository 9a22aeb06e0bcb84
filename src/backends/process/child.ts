// The user's program as an operating-system process: started, read line by line, and never left running.
import type { ChildProcess } from 'node:child_process';
import { appendFileSync, existsSync, renameSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { execa } from 'execa';
import { InputError, messageOf } from '../../common/errors.js';
import type { ProcessSettings } from './settings.js';

const IS_WINDOWS = process.platform === 'win32';
const LONGEST_LINE = 256 * 2 ** 20;
const LARGEST_LOG_BYTES = 16 * 2 ** 20;
const TAIL_CHARACTERS = 1500;

// The program has a process group of its own, so that Ctrl-C reaches it as a cancel. Descriptor 3 closes however
// Tuneup dies, and this watchdog then ends the group, which would otherwise play on under the next worker's jobs.
const UNDER_WATCHDOG =
  '( (trap "" TERM; read _ <&3; kill -TERM 0; sleep 1; kill -KILL 0) >/dev/null 2>&1 & ); exec "$@" 3<&-';

type Subprocess = Pick<ChildProcess, 'pid' | 'stdin' | 'stdout' | 'stderr'> & {
  readonly stdio: readonly ({ destroy(): unknown } | null | undefined)[];
  once(event: 'error', listener: (error: Error) => void): unknown;
  once(event: 'exit', listener: (code: number | null, signal: string | null) => void): unknown;
};

export interface Listener {
  line(text: string): void;
  /** Called once, with what happened: "exited with status 1", say. */
  ended(how: string): void;
}

function spawn({ command, directory }: ProcessSettings, labFolder: string): Subprocess {
  const cwd = resolve(labFolder, directory);
  if (!existsSync(cwd)) throw new InputError(`backend.directory: there is no folder ${cwd}`);
  const options = { cwd, env: { TUNEUP_LAB: labFolder, PYTHONUNBUFFERED: '1' }, buffer: false, reject: false };
  const isShell = typeof command === 'string';
  const [program, ...args] = isShell ? [command] : command;
  if (IS_WINDOWS) return execa(program, args, { ...options, shell: isShell });
  const words = [...(isShell ? ['/bin/sh', '-c'] : []), program, ...args];
  const stdio = ['pipe', 'pipe', 'pipe', 'pipe'] as const;
  return execa('/bin/sh', ['-c', UNDER_WATCHDOG, 'sh', ...words], { ...options, detached: true, stdio });
}

export class Child {
  /** The end of what it printed outside the protocol. */
  tail = '';
  exitCode: number | null = null;
  private readonly subprocess: Subprocess;
  private readonly logPath: string;
  private readonly outputClosed: Promise<unknown>;
  private readonly gone: Promise<void>;
  private isGone = false;

  constructor(
    private readonly settings: ProcessSettings,
    labFolder: string,
    private readonly listener: Listener,
  ) {
    this.logPath = join(labFolder, 'backend.log');
    this.subprocess = spawn(settings, labFolder);
    const [stdout, stderr] = [this.subprocess.stdout, this.subprocess.stderr] as Readable[];
    this.subprocess.stdin?.on('error', () => {});
    stderr.setEncoding('utf8').on('data', (text: string) => this.log(text));
    this.readLines(stdout);
    this.outputClosed = Promise.all([stdout, stderr].map((stream) => new Promise((done) => stream.on('close', done))));
    this.gone = this.watch();
  }

  send(message: object): void {
    this.subprocess.stdin?.write(`${JSON.stringify(message)}\n`);
  }

  log(text: string): void {
    this.tail = (this.tail + text).slice(-TAIL_CHARACTERS);
    try {
      appendFileSync(this.logPath, text);
      if (statSync(this.logPath).size > LARGEST_LOG_BYTES) renameSync(this.logPath, `${this.logPath}.old`);
    } catch {
      // A log that cannot be written is no reason to lose a measurement.
    }
  }

  /** Closes its input, and ends it if that is not enough. Resolves to whether it left by itself. */
  async close(): Promise<boolean> {
    this.subprocess.stdin?.end();
    const hasLeft = await this.inTime(this.gone);
    await this.terminate();
    return hasLeft;
  }

  async terminate(): Promise<void> {
    this.signal('SIGTERM');
    if (!(await this.inTime(this.gone))) this.signal('SIGKILL');
    await this.gone;
  }

  private readLines(stdout: Readable): void {
    let partial = '';
    stdout.setEncoding('utf8').on('data', (chunk: string) => {
      const lines = chunk.split('\n');
      lines[0] = partial + lines[0];
      partial = lines.pop() as string;
      for (const line of lines) this.listener.line(line);
      if (partial.length <= LONGEST_LINE) return;
      partial = '';
      this.log(`\nA line of output is over the limit of ${LONGEST_LINE / 2 ** 20} MiB.\n`);
      this.signal('SIGKILL');
    });
    stdout.on('end', () => this.listener.line(partial));
  }

  private async watch(): Promise<void> {
    const how = await new Promise<string>((ended) => {
      this.subprocess.once('error', (error) => ended(`could not be started (${messageOf(error)})`));
      this.subprocess.once('exit', (code, signal) => {
        this.exitCode = code;
        ended(signal ? `was killed by ${signal}` : `exited with status ${code}`);
      });
    });
    // Its last words may still be in the pipes, and a program under a shell may still be stopping the instrument.
    await this.inTime(this.outputClosed);
    this.signal('SIGKILL');
    this.isGone = true;
    for (const stream of this.subprocess.stdio) stream?.destroy();
    this.listener.ended(how);
  }

  private inTime(event: Promise<unknown>): Promise<boolean> {
    return Promise.race([event.then(() => true), delay(this.settings.stopTimeout * 1000, false, { ref: false })]);
  }

  private signal(name: NodeJS.Signals): void {
    const { pid } = this.subprocess;
    if (this.isGone || pid === undefined) return;
    try {
      process.kill(IS_WINDOWS ? pid : -pid, name);
    } catch {
      // The group has already ended.
    }
  }
}
