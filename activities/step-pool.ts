import { setMaxListeners } from 'node:events';
import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import { MessageChannel } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { secondsOf } from '../src/common/duration.js';
import { clamp } from '../src/common/numbers.js';
import { packagePath } from '../src/common/paths.js';
import type { JobData } from '../src/compiler/slice.js';
import type { Lab } from '../src/engine/lab/lab.js';
import type { JobRequest } from '../src/engine/steps/jobs.js';
import type { StepInput } from '../src/engine/steps/step.js';
import type { StepTask, ThreadAnswer, ThreadResult } from './step-thread.js';

const DEFAULT_ANALYSIS_TIMEOUT = '10m';
export const LONGEST_TIMER_MILLISECONDS = 2 ** 31 - 1;

type LabSettings = Pick<Lab, 'folder' | 'config'>;

function startThreads({ folder, config }: LabSettings): Piscina<StepTask, ThreadAnswer> {
  const threads = clamp(availableParallelism(), 2, 4);
  const pool = new Piscina<StepTask, ThreadAnswer>({
    filename: pathToFileURL(packagePath('dist', 'activities', 'step-thread.js')).href,
    workerData: { folder, config },
    minThreads: threads,
    maxThreads: threads,
    atomics: 'disabled',
    recordTiming: false,
    execArgv: [],
  });
  // A thread that dies with no task is replaced, and one with a task rejects it.
  return pool.on('error', () => {});
}

/** Threads on which steps compile and fit, so that neither holds up a heartbeat or the next job. */
export class StepPool {
  private pool: Piscina<StepTask, ThreadAnswer>;
  private readonly timeoutSeconds: number;

  constructor(private readonly lab: LabSettings) {
    this.timeoutSeconds = secondsOf(lab.config.timeouts?.analysis ?? DEFAULT_ANALYSIS_TIMEOUT);
    this.pool = startThreads(lab);
  }

  /** However it ends, it does so only when no call of `measure` is still under way. */
  async run(
    experiment: string,
    step: StepInput,
    measure: (request: JobRequest, stop: AbortSignal) => Promise<JobData>,
    signal: AbortSignal,
  ): Promise<ThreadResult> {
    const { port1: port, port2: theirs } = new MessageChannel();
    const failure = new AbortController();
    const stop = AbortSignal.any([signal, failure.signal]);
    setMaxListeners(0, stop);
    const measuring = new Set<Promise<void>>();
    const overrun = (): void => {
      if (measuring.size > 0) return;
      failure.abort(new Error(`${experiment} computed for over ${this.timeoutSeconds} s (timeouts.analysis)`));
    };
    let deadline: NodeJS.Timeout | undefined;
    const restartDeadline = (): void => {
      clearTimeout(deadline);
      deadline = setTimeout(overrun, Math.min(this.timeoutSeconds * 1000, LONGEST_TIMER_MILLISECONDS));
    };
    port.on('message', (request: JobRequest | 'started') => {
      if (request === 'started') return restartDeadline();
      const answered = measure(request, stop)
        .then((data) => port.postMessage({ index: request.index, data }))
        .catch((error) => failure.abort(error))
        .finally(() => measuring.delete(answered) && restartDeadline());
      measuring.add(answered);
    });
    try {
      const answer = await this.pool.run({ experiment, step, port: theirs }, { transferList: [theirs], signal: stop });
      if ('error' in answer) throw Object.assign(new Error(), answer.error);
      return answer;
    } catch (error) {
      throw stop.aborted ? stop.reason : error;
    } finally {
      failure.abort();
      port.removeAllListeners('message').close();
      await Promise.all(measuring);
      clearTimeout(deadline);
    }
  }

  /** New threads, which load the lab's modules anew. */
  async restart(): Promise<void> {
    const old = this.pool;
    this.pool = startThreads(this.lab);
    await old.destroy();
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }
}
