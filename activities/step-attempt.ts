// One attempt at one step, with its two checkpoints: each dataset, and the commit.

import { setTimeout as sleep } from 'node:timers/promises';
import type { JobResult } from '../src/backends/backend.js';
import type { JobData } from '../src/compiler/slice.js';
import { experimentNamed } from '../src/engine/lab/catalog.js';
import { commitStep } from '../src/engine/steps/commit.js';
import type { JobRequest } from '../src/engine/steps/jobs.js';
import { jobOf, savedData, saveJob } from '../src/engine/steps/jobs.js';
import { stepInput } from '../src/engine/steps/step-input.js';
import type { PlannedStep } from '../src/store/steps.js';
import type { Store } from '../src/store/store.js';
import type { Services } from './services.js';

const TURN_POLL_MILLISECONDS = 5;
const PAUSE_POLL_MILLISECONDS = 100;

/** A later attempt has taken the step over, or its run has ended. */
export class Superseded extends Error {}

export class StepAttempt {
  private readonly store: Store;
  private readonly fence: number;
  private storeSeconds = 0;

  constructor(
    private readonly services: Services,
    private readonly step: PlannedStep,
    private readonly stop: AbortSignal,
  ) {
    this.store = services.lab.store;
    this.fence = this.store.steps.begin(step);
  }

  async run(): Promise<void> {
    const { store, step, services } = this;
    const experiment = experimentNamed(services.catalog, step.experiment);
    const input = this.timed(() => stepInput(store, step));
    const measure = async (request: JobRequest, stop: AbortSignal): Promise<JobData> =>
      this.saved(request) ?? services.instrument.inTurn(() => this.play(request, stop));
    const result = await services.pool.run(step.experiment, input, measure, this.stop);
    // Steps overlap, but commit in the order planned, so that revisions are numbered alike in every replay.
    while (!store.steps.isNextToCommit(step)) {
      this.checkFence();
      await sleep(TURN_POLL_MILLISECONDS);
    }
    store.transaction(() => {
      this.checkFence();
      this.timed(() => commitStep(store, step, experiment, input, result));
      store.steps.finish(step, { ...result.hostSeconds, store: this.storeSeconds });
      services.timer.save(step.run);
    });
  }

  private async play(request: JobRequest, stop: AbortSignal): Promise<JobData> {
    stop.throwIfAborted();
    const job = jobOf(this.step, request);
    const { instrument } = this.services;
    await instrument.prepare(job, stop);
    for (;;) {
      await this.whilePaused(stop);
      const data = await instrument.exclusively(stop, async () => {
        this.checkFence();
        // An earlier attempt may have been playing this very job.
        const savedMeanwhile = this.saved(request);
        if (savedMeanwhile || this.isPaused()) return savedMeanwhile;
        return this.save(request, await instrument.play(job, request.facts.instrumentSeconds, stop));
      });
      if (data) return data;
    }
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

  private async whilePaused(stop: AbortSignal): Promise<void> {
    while (this.isPaused()) {
      stop.throwIfAborted();
      await sleep(PAUSE_POLL_MILLISECONDS);
      this.services.timer.skip(this.step.run);
    }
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
