// One attempt at one step, with its two checkpoints: each dataset, and the commit.
import { setTimeout as sleep } from 'node:timers/promises';
import { deserialize } from 'node:v8';
import type { JobResult } from '../src/backends/backend.js';
import { JOB_OVERHEAD_SECONDS } from '../src/compiler/points.js';
import type { Program } from '../src/compiler/program.js';
import type { JobData } from '../src/compiler/slice.js';
import { experimentNamed } from '../src/engine/lab/catalog.js';
import { commitStep } from '../src/engine/steps/commit.js';
import { checkedData } from '../src/engine/steps/job-facts.js';
import { stepInput } from '../src/engine/steps/step-input.js';
import type { PlannedStep } from '../src/store/steps.js';
import type { Store } from '../src/store/store.js';
import type { Services } from './services.js';
import type { JobRequest } from './step-thread.js';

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
    const { run, node, iteration, batch } = this.step;
    const program: Program = deserialize(request.program);
    const job = { program, place: { run, job: `${node}/${iteration}/${batch}/${request.index}` } };
    const { instrument } = this.services;
    await instrument.prepare(job, stop);
    for (;;) {
      await this.whilePaused(stop);
      const data = await instrument.exclusively(stop, async () => {
        this.checkFence();
        // An earlier attempt may have been playing this very job.
        const savedMeanwhile = this.saved(request);
        if (savedMeanwhile || this.isPaused()) return savedMeanwhile;
        return this.save(request, program.shots, await instrument.play(job, request.facts.instrumentSeconds, stop));
      });
      if (data) return data;
    }
  }

  private saved({ index, facts }: JobRequest): JobData | undefined {
    const dataset = this.store.datasets.find(this.step, index);
    return dataset?.digest === facts.digest && !dataset.pruned
      ? this.timed(() => this.store.datasets.data(dataset))
      : undefined;
  }

  private save({ index, targets, facts }: JobRequest, shots: number, result: JobResult): JobData {
    const data = checkedData(result, facts);
    const { jobs, instrumentSeconds, hostSeconds: { compile = 0, simulate = 0 } = {} } = result;
    const overhead = Math.min(jobs * JOB_OVERHEAD_SECONDS, instrumentSeconds);
    const pulses = Math.min(facts.pulseSeconds, instrumentSeconds - overhead);
    const seconds = { reset: instrumentSeconds - overhead - pulses, pulses, overhead, compile, simulate };
    const measurement = {
      job: index,
      digest: facts.digest,
      targets,
      shots,
      jobs,
      instrumentSeconds,
      seconds,
    };
    this.timed(() =>
      this.store.transaction(() => {
        this.store.datasets.save(this.step, measurement, data);
        this.services.timer.save(this.step.run);
      }),
    );
    return data;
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
