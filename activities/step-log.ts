import type { Logger } from 'pino';
import type { JobResult } from '../src/backends/backend.js';
import type { StepFindings } from '../src/engine/steps/commit.js';
import type { JobRequest } from '../src/engine/steps/jobs.js';
import { jobId } from '../src/store/ids.js';
import type { PlannedStep } from '../src/store/steps.js';
import type { Store } from '../src/store/store.js';
import { logFailure } from './failures.js';

/** What a step tells the worker's log. Every line has the run, and its target or targets. */
export class StepLog {
  private readonly log: Logger;

  constructor(
    parent: Logger,
    private readonly step: PlannedStep,
  ) {
    this.log = parent.child({ run: step.run, step: step.step, node: step.node });
  }

  event(what: 'started' | 'paused'): void {
    const { experiment, targets } = this.step;
    this.log.info({ experiment, targets }, `step ${what}`);
  }

  jobStarted({ index, targets, shots }: JobRequest): void {
    this.log.info({ job: jobId(this.step, index), targets, shots }, 'job started');
  }

  jobSaved({ index, targets }: JobRequest, { instrumentSeconds }: JobResult): void {
    this.log.info({ job: jobId(this.step, index), targets, instrumentSeconds }, 'job saved');
  }

  /** The verdicts are the stored ones, since a node's `repeat` may overrule an analysis. */
  committed(store: Store, { analyses }: StepFindings): void {
    const { log, step } = this;
    for (const { target, verdict, reason } of analyses) {
      if (verdict === 'rescan') log.info({ target, verdict, reason }, 'verdict');
    }
    for (const outcome of store.outcomes.ofStep(step)) {
      const { target } = outcome;
      if (outcome.status === 'refused') log.warn({ target, verdict: 'refuse', reason: outcome.reason }, 'verdict');
      else log.info({ target, verdict: 'accept' }, 'verdict');
    }
    log.info({ targets: step.targets, revision: store.steps.get(step).revision }, 'step committed');
  }

  /** Returns the message for the user. */
  failed(error: unknown): string {
    return logFailure(this.log, error, { targets: this.step.targets });
  }
}
