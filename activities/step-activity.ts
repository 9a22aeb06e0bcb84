// The activity behind every experiment's name: heartbeats, cancellation and the count of faults.
import { ApplicationFailure, CancelledFailure, Context } from '@temporalio/activity';
import { messageOf } from '../src/common/errors.js';
import { verdictsOf } from '../src/graph/commit.js';
import { nodeNamed, type StepVerdicts } from '../src/graph/plan.js';
import { runId, type StepKey, stepId } from '../src/store/ids.js';
import type { StepRecord } from '../src/store/steps.js';
import type { Services } from './services.js';
import { StepAttempt, Superseded } from './step-attempt.js';

const HEARTBEAT_MILLISECONDS = 200;
const FIRST_BACKOFF_SECONDS = 0.5;
const LONGEST_BACKOFF_SECONDS = 60;

export const isBadInput = (error: unknown): boolean => (error as Error | undefined)?.name === 'InputError';

export const fatal = (message: string, error?: unknown): ApplicationFailure =>
  ApplicationFailure.nonRetryable(message, isBadInput(error) ? 'InputError' : 'Fault');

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
    if (isFinal || faults > nodeNamed(store.runs.plan(step.run), step.node).retries) {
      this.unsaved.delete(id);
      return fatal(`${step.node}: ${message}${isFinal || faults === 1 ? '' : ` (tried ${faults} times)`}`, error);
    }
    const backoff = Math.min(FIRST_BACKOFF_SECONDS * 2 ** (faults - 1), LONGEST_BACKOFF_SECONDS);
    return ApplicationFailure.create({ message, type: 'Fault', nextRetryDelay: backoff * 1000 });
  }
}

async function attempt(services: Services, step: StepRecord): Promise<void> {
  const context = Context.current();
  const [now, afterJob] = [new AbortController(), new AbortController()];
  const stopNow = (reason: Error): void => {
    now.abort(reason);
    afterJob.abort(reason);
  };
  const check = (): void => {
    if (services.closing.aborted) stopNow(new Superseded('the worker is stopping'));
    else if (context.cancellationDetails?.cancelRequested) stopNow(new CancelledFailure('cancelled'));
    else if (services.lab.store.runs.get(step.run).endedAt) stopNow(new Superseded('the run has ended'));
    else if (context.cancellationSignal.aborted) afterJob.abort(new Superseded('the attempt has timed out'));
    else context.heartbeat();
  };
  const heartbeat = setInterval(() => Promise.resolve().then(check).catch(stopNow), HEARTBEAT_MILLISECONDS);
  services.closing.addEventListener('abort', check);
  try {
    check();
    const stops = { now: now.signal, afterJob: afterJob.signal };
    await services.timer.during(step.run, () => new StepAttempt(services, step, stops).run());
  } finally {
    clearInterval(heartbeat);
    services.closing.removeEventListener('abort', check);
  }
}

export function stepActivity(services: Services): (key: StepKey) => Promise<StepVerdicts> {
  const { store } = services.lab;
  const faults = new FaultCounter(services);
  return async (key) => {
    try {
      const step = store.steps.get(key);
      if (step.status !== 'done') await attempt(services, step).catch((error) => Promise.reject(classify(step, error)));
      return verdictsOf(store, key);
    } catch (error) {
      throw isBadInput(error) ? fatal(messageOf(error), error) : error;
    }
  };

  function classify(step: StepRecord, error: unknown): unknown {
    if (error instanceof CancelledFailure) return error;
    if (store.runs.get(step.run).endedAt) return fatal(`${runId(step.run)} has ended`);
    if (error instanceof Superseded) return ApplicationFailure.retryable(error.message, 'Interrupted');
    return faults.failureFor(step, error);
  }
}
