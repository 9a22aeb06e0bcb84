// The activity behind every experiment's name: heartbeats, cancellation and the count of faults.

import { ApplicationFailure, CancelledFailure, Context } from '@temporalio/activity';
import { nodeNamed, planOf, type StepVerdicts } from '../src/engine/runs/plan.js';
import { verdictsOf } from '../src/engine/steps/commit.js';
import { runId, type StepKey, stepId } from '../src/store/ids.js';
import type { StepRecord } from '../src/store/steps.js';
import type { Store } from '../src/store/store.js';
import { fatal, isFinal } from './failures.js';
import { type Counted, countsOf } from './run-progress.js';
import { reconcile } from './run-workflow.js';
import type { Services } from './services.js';
import { Paused, StepAttempt, Superseded } from './step-attempt.js';
import { StepLog } from './step-log.js';

const HEARTBEAT_MILLISECONDS = 200;
const FIRST_BACKOFF_SECONDS = 0.5;
const LONGEST_BACKOFF_SECONDS = 60;

export type StepAnswer = Counted<StepVerdicts | { readonly paused: true }>;

/** Faults are counted here, not by Temporal's attempts, so that restarting a worker uses up no retry. */
class FaultCounter {
  /** What a full disk kept from the store. */
  private readonly unsaved = new Map<string, number>();

  constructor(private readonly services: Services) {}

  failureFor(step: StepRecord, error: unknown, message: string): ApplicationFailure {
    const { store } = this.services.lab;
    const id = stepId(step);
    const faults = step.faults + (this.unsaved.get(id) ?? 0) + 1;
    try {
      if (!isFinal(error)) store.steps.recordFault(step, message);
    } catch {
      this.unsaved.set(id, faults - step.faults);
    }
    if (isFinal(error) || faults > nodeNamed(planOf(store, step.run), step.node).retries) {
      this.unsaved.delete(id);
      return fatal(
        `${step.node}: ${message}${isFinal(error) || faults === 1 ? '' : ` (tried ${faults} times)`}`,
        error,
      );
    }
    const backoff = Math.min(FIRST_BACKOFF_SECONDS * 2 ** (faults - 1), LONGEST_BACKOFF_SECONDS);
    return ApplicationFailure.create({ message, type: 'Fault', nextRetryDelay: backoff * 1000 });
  }
}

/** A step at work in this worker. It outlives an attempt that times out, and the next attempt joins it. */
interface Work {
  readonly done: Promise<'committed' | 'paused'>;
  readonly stop: AbortController;
  job(): string | undefined;
}

class StepActivity {
  private readonly atWork = new Map<string, Work>();
  private readonly faults: FaultCounter;
  private readonly store: Store;

  constructor(private readonly services: Services) {
    this.faults = new FaultCounter(services);
    this.store = services.lab.store;
  }

  async run(key: StepKey): Promise<StepAnswer> {
    const { store } = this;
    const step = store.steps.get(key);
    if (store.runs.get(key.run).endedAt) throw fatal(`${runId(key.run)} has ended`);
    const isPaused =
      step.status !== 'done' &&
      (await this.attend(step, this.atWork.get(stepId(key)) ?? this.begin(step))) === 'paused';
    return { ...(isPaused ? { paused: true } : verdictsOf(store, key)), counts: countsOf(store, key.run, [step.node]) };
  }

  private begin(step: StepRecord): Work {
    const { services } = this;
    const [stop, log] = [new AbortController(), new StepLog(services.log, step)];
    let attempt: StepAttempt | undefined;
    const done = services.timer
      .during(step.run, async () => {
        attempt = new StepAttempt(services, step, stop.signal, log);
        await attempt.run();
        return 'committed' as const;
      })
      .catch((error) => this.afterStopping(step, error, log))
      .finally(() => this.atWork.delete(stepId(step)));
    const work = { done, stop, job: () => attempt?.job };
    this.atWork.set(stepId(step), work);
    return work;
  }

  /** Sends heartbeats until the work is done, and stops it when asked to. */
  private async attend(step: StepRecord, { done, stop, job }: Work): Work['done'] {
    const { store, services } = this;
    const context = Context.current();
    const check = (): void => {
      try {
        if (services.closing.aborted) throw new Superseded('the worker is stopping');
        if (context.cancellationDetails?.cancelRequested) throw new CancelledFailure('cancelled');
        if (store.runs.get(step.run).endedAt) throw new Superseded('the run has ended');
        if (!context.cancellationSignal.aborted) context.heartbeat({ step: stepId(step), node: step.node, job: job() });
      } catch (error) {
        stop.abort(error);
      }
    };
    // The server has dropped this attempt: it timed out, or its workflow was terminated.
    context.cancelled.catch(() => reconcile(context.client, store, services.lab.config.chip, step.run)).catch(() => {});
    const heartbeat = setInterval(check, HEARTBEAT_MILLISECONDS);
    services.closing.addEventListener('abort', check);
    check();
    return done.finally(() => {
      clearInterval(heartbeat);
      services.closing.removeEventListener('abort', check);
    });
  }

  /** Throws the failure that Temporal is to see, unless the step only has to wait for the end of a pause. */
  private afterStopping(step: StepRecord, error: unknown, log: StepLog): 'paused' {
    if (error instanceof CancelledFailure) throw error;
    const { endedAt, status } = this.store.runs.get(step.run);
    if (endedAt) throw fatal(`${runId(step.run)} has ended`);
    // Ctrl-C pauses the run, and then stops its worker.
    if (error instanceof Paused || (error instanceof Superseded && status === 'paused')) {
      log.event('paused');
      return 'paused';
    }
    if (error instanceof Superseded) throw ApplicationFailure.retryable(error.message, 'Interrupted');
    throw this.faults.failureFor(step, error, log.failed(error));
  }
}

export function stepActivity(services: Services): (key: StepKey) => Promise<StepAnswer> {
  const activity = new StepActivity(services);
  return (key) => activity.run(key);
}
