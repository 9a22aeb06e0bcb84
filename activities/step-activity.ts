// The activity behind every experiment's name: heartbeats, cancellation and the count of faults.

import { ApplicationFailure, CancelledFailure, Context } from '@temporalio/activity';
import { messageOf } from '../src/common/errors.js';
import { nodeNamed, planOf, type StepVerdicts } from '../src/engine/runs/plan.js';
import { verdictsOf } from '../src/engine/steps/commit.js';
import { runId, type StepKey, stepId } from '../src/store/ids.js';
import type { StepRecord } from '../src/store/steps.js';
import type { Store } from '../src/store/store.js';
import { fatal, isBadInput, withoutRetryingBadInput } from './failures.js';
import { reconcile } from './run-workflow.js';
import type { Services } from './services.js';
import { StepAttempt, Superseded } from './step-attempt.js';

const HEARTBEAT_MILLISECONDS = 200;
const FIRST_BACKOFF_SECONDS = 0.5;
const LONGEST_BACKOFF_SECONDS = 60;

/** Faults are counted here, not by Temporal's attempts, so that restarting a worker uses up no retry. */
class FaultCounter {
  /** What a full disk kept from the store. */
  private readonly unsaved = new Map<string, number>();

  constructor(private readonly services: Services) {}

  failureFor(step: StepRecord, error: unknown): ApplicationFailure {
    const { store } = this.services.lab;
    const [id, message] = [stepId(step), messageOf(error)];
    const faults = step.faults + (this.unsaved.get(id) ?? 0) + 1;
    try {
      store.steps.recordFault(step, message);
    } catch {
      this.unsaved.set(id, faults - step.faults);
    }
    const isFinal = isBadInput(error) || (error as { retryable?: boolean } | undefined)?.retryable === false;
    if (isFinal || faults > nodeNamed(planOf(store, step.run), step.node).retries) {
      this.unsaved.delete(id);
      return fatal(`${step.node}: ${message}${isFinal || faults === 1 ? '' : ` (tried ${faults} times)`}`, error);
    }
    const backoff = Math.min(FIRST_BACKOFF_SECONDS * 2 ** (faults - 1), LONGEST_BACKOFF_SECONDS);
    return ApplicationFailure.create({ message, type: 'Fault', nextRetryDelay: backoff * 1000 });
  }
}

/** A step at work in this worker. It outlives an attempt that times out, and the next attempt joins it. */
interface Work {
  readonly done: Promise<void>;
  readonly stop: AbortController;
}

class StepActivity {
  private readonly atWork = new Map<string, Work>();
  private readonly faults: FaultCounter;
  private readonly store: Store;

  constructor(private readonly services: Services) {
    this.faults = new FaultCounter(services);
    this.store = services.lab.store;
  }

  async run(key: StepKey): Promise<StepVerdicts> {
    const step = this.store.steps.get(key);
    if (this.store.runs.get(key.run).endedAt) throw fatal(`${runId(key.run)} has ended`);
    if (step.status !== 'done') await this.attend(step, this.atWork.get(stepId(key)) ?? this.begin(step));
    return verdictsOf(this.store, key);
  }

  private begin(step: StepRecord): Work {
    const stop = new AbortController();
    const done = this.services.timer
      .during(step.run, async () => new StepAttempt(this.services, step, stop.signal).run())
      .catch((error) => Promise.reject(this.failureFor(step, error)))
      .finally(() => this.atWork.delete(stepId(step)));
    this.atWork.set(stepId(step), { done, stop });
    return { done, stop };
  }

  /** Sends heartbeats until the work is done, and stops it when asked to. */
  private async attend(step: StepRecord, { done, stop }: Work): Promise<void> {
    const { store, services } = this;
    const context = Context.current();
    const check = (): void => {
      try {
        if (services.closing.aborted) throw new Superseded('the worker is stopping');
        if (context.cancellationDetails?.cancelRequested) throw new CancelledFailure('cancelled');
        if (store.runs.get(step.run).endedAt) throw new Superseded('the run has ended');
        if (!context.cancellationSignal.aborted) context.heartbeat();
      } catch (error) {
        stop.abort(error);
      }
    };
    // The server has dropped this attempt: it timed out, or its workflow was terminated.
    context.cancelled.catch(() => reconcile(context.client, store, services.lab.config.chip, step.run)).catch(() => {});
    const heartbeat = setInterval(check, HEARTBEAT_MILLISECONDS);
    services.closing.addEventListener('abort', check);
    check();
    await done.finally(() => {
      clearInterval(heartbeat);
      services.closing.removeEventListener('abort', check);
    });
  }

  private failureFor(step: StepRecord, error: unknown): unknown {
    if (error instanceof CancelledFailure) return error;
    if (this.store.runs.get(step.run).endedAt) return fatal(`${runId(step.run)} has ended`);
    if (error instanceof Superseded) return ApplicationFailure.retryable(error.message, 'Interrupted');
    return this.faults.failureFor(step, error);
  }
}

export function stepActivity(services: Services): (key: StepKey) => Promise<StepVerdicts> {
  const activity = new StepActivity(services);
  return withoutRetryingBadInput({ run: (key: StepKey) => activity.run(key) }).run;
}
