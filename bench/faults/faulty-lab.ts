// A lab module that wraps the process backend and the store's two checkpoints, and strikes the lab's planned faults.
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BackendKind, JobResult } from '../../src/backends/backend.js';
import type { Database } from '../../src/store/database.js';
import { type Fault, type Kind, LOG_FILE, type LogLine, PLAN_FILE, type Point } from './fault-plan.js';

const FULL_DISK_MILLISECONDS = 700;

/** The very modules that the worker runs. */
const built = (path: string) => import(new URL(`../../dist/${path}.js`, import.meta.url).href);

function signal(pid: number, name: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, name);
  } catch {
    return false;
  }
}

class Saboteur {
  database?: Database;
  spoilsData = false;
  private passes = 0;
  private readonly plan: Fault[];

  constructor(private readonly folder: string) {
    this.plan = JSON.parse(this.read(PLAN_FILE));
  }

  log(event: LogLine['event'], detail?: string): void {
    appendFileSync(
      join(this.folder, LOG_FILE),
      `${JSON.stringify({ event, at: Date.now(), pid: process.pid, detail })}\n`,
    );
  }

  lines(...events: LogLine['event'][]): LogLine[] {
    const lines: LogLine[] = this.read(LOG_FILE)
      .split('\n')
      .filter(Boolean)
      .map((line) => JSON.parse(line));
    return lines.filter(({ event }) => events.includes(event));
  }

  pass(point: Point): void {
    const fault = this.plan[this.lines('fault').length];
    if (fault?.point !== point || this.passes++ < fault.skip) return;
    this.passes = 0;
    this.log('fault', fault.kind);
    if (fault.delayMilliseconds) setTimeout(() => this.strike(fault.kind), fault.delayMilliseconds);
    else this.strike(fault.kind);
  }

  private strike(kind: Kind): void {
    const backend = (): number => Number(this.read('backend.pid'));
    if (kind === 'kill-server' || kind === 'kill-all')
      signal(JSON.parse(this.read('.tuneup/server.json')).pid, 'SIGKILL');
    if (kind === 'kill-backend' || kind === 'kill-all') signal(backend(), 'SIGKILL');
    if (kind === 'kill-worker' || kind === 'kill-all') signal(process.pid, 'SIGKILL');
    if (kind === 'freeze-worker') signal(process.pid, 'SIGSTOP');
    if (kind === 'hang-backend') signal(backend(), 'SIGSTOP');
    if (kind === 'malformed-data') this.spoilsData = true;
    if (kind === 'full-disk') {
      // SQLite then fails with SQLITE_FULL as soon as the file has to grow.
      this.database?.all('PRAGMA max_page_count = 1');
      setTimeout(() => this.database?.all('PRAGMA max_page_count = 1000000000'), FULL_DISK_MILLISECONDS).unref();
    }
  }

  private read(name: string): string {
    return readFileSync(join(this.folder, name), 'utf8');
  }
}

async function watchCheckpoints(saboteur: Saboteur): Promise<void> {
  const [{ Store }, { Jobs }, { Steps }] = await Promise.all(
    ['store', 'jobs', 'steps'].map((name) => built(`src/store/${name}`)),
  );
  let reached: Point | undefined;
  const after = (
    prototype: Record<string, (...args: unknown[]) => unknown>,
    method: string,
    then: () => void,
  ): void => {
    const original = prototype[method];
    prototype[method] = function (this: { database: Database }, ...args) {
      if (method === 'begin') saboteur.database = this.database;
      const result = original.apply(this, args);
      then();
      return result;
    };
  };
  after(Steps.prototype, 'begin', () => {});
  after(Jobs.prototype, 'save', () => (reached = 'after-dataset'));
  after(Steps.prototype, 'finish', () => {
    saboteur.pass('before-commit');
    reached = 'after-commit';
  });
  after(Store.prototype, 'transaction', () => {
    const point = reached;
    reached = undefined;
    if (point === 'after-commit') saboteur.log('commit');
    if (point) saboteur.pass(point);
  });
}

let saboteur: Saboteur | undefined;

const faulty: BackendKind = {
  kind: 'faulty',
  async open(settings, folder) {
    if (!saboteur) {
      saboteur = new Saboteur(folder);
      await watchCheckpoints(saboteur);
    }
    const own = saboteur;
    const backend = await ((await built('src/backends/process/index')).kind as BackendKind).open(settings, folder);
    return {
      describe: () => backend.describe(),
      close: () => backend.close(),
      async execute(job, stop): Promise<JobResult> {
        const last = own.lines('start', 'end').at(-1);
        if (last?.event === 'start' && signal(last.pid, 0)) own.log('overlap', job.place.job);
        own.log('start', job.place.job);
        try {
          own.pass('before-job');
          const result = await backend.execute(job, stop);
          own.pass('after-job');
          if (own.spoilsData) Object.values(result.data)[0].q[0] = Number.NaN;
          own.spoilsData = false;
          return result;
        } finally {
          own.log('end');
        }
      },
    };
  },
};

export const backends = [faulty];
