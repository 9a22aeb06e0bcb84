// One attempt at one step, with its two checkpoints: each dataset, and the commit.

import { setTimeout as sleep } from 'node:timers/promises';
import type { JobResult } from '../src/backends/backend.js';
import type { JobData } from '../src/compiler/slice.js';
import { experimentNamed } from '../src/engine/lab/catalog.js';
import { commitStep } from '../src/engine/steps/commit.js';
import type { JobRequest } from '../src/engine/steps/jobs.js';
import { jobOf, savedData, saveJob } from '../src/engine/steps/jobs.js';
import { stepInput } from '../src/engine/steps/step-input.js';
import { jobId } from '../src/store/ids.js';
import type { PlannedStep } from '../src/store/steps.js';
import type { Store } from '../src/store/store.js';
import type { Services } from './services.js';
import type { StepLog } from './step-log.js';

const TURN_POLL_MILLISECONDS = 5;

/** A later attempt has taken the step over, or its run has ended. */
export class Superseded extends Error {}

/** The step stops short of its next job. After the pause it begins again, from the data that it has saved. */
export class Paused extends Error {}

export class StepAttempt {
  /** The job that is playing, by the id that its dataset will have. */
  job?: string;
  private readonly store: Store;
  private readonly fence: number;
  private storeSeconds = 0;

  constructor(
    private readonly services: Services,
    private readonly step: PlannedStep,
    private readonly stop: AbortSignal,
    private readonly log: StepLog,
  ) {
    this.store = services.lab.store;
    this.fence = this.store.steps.begin(step);
  }

  async run(): Promise<void> {
    const { store, step, services } = this;
    if (this.isPaused()) throw new Paused();
    this.log.event('started');
    const experiment = experimentNamed(services.code.catalog, step.experiment);
    const input = this.timed(() => stepInput(store, step));
    const measure = async (request: JobRequest, stop: AbortSignal): Promise<JobData> =>
      this.saved(request) ?? services.instrument.inTurn(() => this.play(request, stop));
    const result = await services.pool.run(step.experiment, input, measure, this.stop);
    // Steps overlap, but commit in the order planned, so that revisions are numbered alike in every replay.
    while (!store.steps.isNextToCommit(step)) {
      this.checkFence();
      if (this.isPaused()) throw new Paused();
      await sleep(TURN_POLL_MILLISECONDS);
    }
    store.transaction(() => {
      this.checkFence();
      this.timed(() => commitStep(store, step, experiment, input, result));
      store.steps.finish(step, { ...result.hostSeconds, store: this.storeSeconds });
      services.timer.save(step.run);
    });
    this.log.committed(store, result);
  }

  private async play(request: JobRequest, stop: AbortSignal): Promise<JobData> {
    stop.throwIfAborted();
    const job = jobOf(this.step, request);
    const { instrument } = this.services;
    const wasPaused = this.isPaused();
    if (!wasPaused) await instrument.prepare(job, stop);
    return instrument.exclusively(stop, async () => {
      this.checkFence();
      // An earlier attempt may have been playing this very job.
      const savedMeanwhile = this.saved(request);
      if (savedMeanwhile) return savedMeanwhile;
      // Only here is no other job of the step playing, which the throw would cut short.
      if (wasPaused || this.isPaused()) throw new Paused();
      this.job = jobId(this.step, request.index);
      this.log.jobStarted(request);
      const result = await instrument.play(job, request.facts.instrumentSeconds, stop).finally(() => {
        this.job = undefined;
      });
      const data = this.save(request, result);
      this.log.jobSaved(request, result);
      return data;
    });
  }

  private saved(request: JobRequest): JobData | undefined {
    return this.timed(() => savedData(this.store, this.step, request));
  }

  private save(request: JobRequest, result: JobResult): JobData {
    return this.timed(() =>
      this.store.transaction(() => {
        const data = saveJob(this.store, this.step, request, result);
        this.services.timer.save(this.step.run);
        return data;
      }),
    );
  }

  private isPaused(): boolean {
    return this.store.runs.get(this.step.run).status === 'paused';
  }

  private checkFence(): void {
    this.stop.throwIfAborted();
    if (this.store.steps.fence(this.step) !== this.fence) throw new Superseded('a later attempt has taken over');
  }

  private timed<Result>(work: () => Result): Result {
    const start = performance.now();
    const result = work();
    this.storeSeconds += (performance.now() - start) / 1000;
    return result;
  }
}
