import { setTimeout as sleep } from 'node:timers/promises';
import type { Backend, BackendDescription, Job, JobResult } from '../src/backends/backend.js';
import { secondsOf } from '../src/common/duration.js';
import { InstrumentError } from '../src/common/errors.js';
import { openBackend } from '../src/engine/lab/backends.js';
import type { Lab } from '../src/engine/lab/lab.js';
import { lock } from '../src/store/file-lock.js';
import { LONGEST_TIMER_MILLISECONDS } from './step-pool.js';

/** A first job may have to install a driver, and a simulated one may take longer than a real one. */
const DEFAULT_JOB_TIMEOUT = '10m';
/** How long a backend gets to stop or to close, before it is given up. */
const GRACE_MILLISECONDS = 3000;

/** Whether the promise settles, either way, before the grace is over. */
async function settlesInTime(promise: Promise<unknown>): Promise<boolean> {
  const timer = new AbortController();
  const settled = promise.then(
    () => true,
    () => true,
  );
  return Promise.race([settled, sleep(GRACE_MILLISECONDS, false, timer)]).finally(() => timer.abort());
}

/** A worker's one way to the backend: one job at a time among all processes, each with a deadline. */
export class Instrument {
  private backend?: Promise<Backend>;
  private queue: Promise<unknown> = Promise.resolve();
  private readonly admitted: Promise<unknown>[] = [Promise.resolve(), Promise.resolve()];

  constructor(private readonly lab: Pick<Lab, 'folder' | 'config'>) {}

  async describe(): Promise<BackendDescription> {
    return (await this.open()).describe();
  }

  /** Admits two jobs at a time, in the order of asking: one plays while the next is prepared. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const turn = (this.admitted.shift() as Promise<unknown>).then(work);
    this.admitted.push(turn.catch(() => {}));
    return turn;
  }

  async prepare(job: Job, signal: AbortSignal): Promise<void> {
    await this.call((backend) => backend.prepare?.(job), 0, signal);
  }

  /** Runs `work` under the instrument's lock, in the order of asking. */
  exclusively<Result>(signal: AbortSignal, work: () => Promise<Result>): Promise<Result> {
    const turn = this.queue.then(async () => {
      const release = await lock(this.lab.folder, 'instrument', 'exclusive', signal);
      return work().finally(release);
    });
    this.queue = turn.catch(() => {});
    return turn;
  }

  /** Call it inside `exclusively`. */
  play(job: Job, expectedSeconds: number, signal: AbortSignal): Promise<JobResult> {
    return this.call((backend, stop) => backend.execute(job, stop), expectedSeconds, signal);
  }

  async close(): Promise<void> {
    const closing = this.backend?.then((backend) => backend.close());
    this.backend = undefined;
    if (closing) await settlesInTime(closing);
  }

  private open(): Promise<Backend> {
    this.backend ??= openBackend(this.lab).catch((error) => {
      this.backend = undefined;
      throw error;
    });
    return this.backend;
  }

  /** A backend that does not stop when told is closed, and the next call opens a new one. */
  private async call<Result>(
    work: (backend: Backend, stop: AbortSignal) => Result | Promise<Result>,
    expectedSeconds: number,
    signal: AbortSignal,
  ): Promise<Result> {
    signal.throwIfAborted();
    const seconds = 2 * expectedSeconds + secondsOf(this.lab.config.timeouts?.job ?? DEFAULT_JOB_TIMEOUT);
    const stop = new AbortController();
    const stopped = new Promise<void>((resolve) => stop.signal.addEventListener('abort', () => resolve()));
    const relay = (): void => stop.abort(signal.reason);
    const late = `the backend gave no answer in ${Math.round(seconds)} s (timeouts.job)`;
    const overrun = (): void => stop.abort(new InstrumentError(late, { retryable: true }));
    const deadline = setTimeout(overrun, Math.min(seconds * 1000, LONGEST_TIMER_MILLISECONDS));
    signal.addEventListener('abort', relay);
    try {
      const result = this.open().then((backend) => work(backend, stop.signal));
      await Promise.race([result.catch(() => {}), stopped]);
      if (!stop.signal.aborted) return await result;
      if (await settlesInTime(result)) return await result.catch(() => Promise.reject(stop.signal.reason));
      await this.close();
      throw stop.signal.reason;
    } finally {
      clearTimeout(deadline);
      signal.removeEventListener('abort', relay);
    }
  }
}
