// One run of a lab's drift schedule. Open ones replay this code, so a change to what it decides needs `patched`.
import {
  ActivityFailure,
  ChildWorkflowFailure,
  executeChild,
  isCancellation,
  proxyActivities,
  rootCause,
  workflowInfo,
} from '@temporalio/workflow';
import type { DriftActivities } from '../activities/drift-activities.js';
import { runGraph } from './run-graph.js';

const { beginFiring, sendAlerts } = proxyActivities<DriftActivities>({
  startToCloseTimeout: '1m',
  retry: { maximumAttempts: 3 },
});

async function carryOut(): Promise<void> {
  const { workflowId: own, startTime, taskTimeoutMs } = workflowInfo();
  const workflowId = `${own}/run`;
  const run = await beginFiring(workflowId, startTime.getTime());
  if (run === null) return;
  const running = executeChild(runGraph, { workflowId, args: [{ run }], workflowTaskTimeout: taskTimeoutMs });
  // Word of missed drift runs need not wait until the chip is free.
  await Promise.all([running.catch(ignoreIfStarted), sendAlerts().catch(() => {})]);
}

/** A worker that starts, or a run that waits for the chip, may have started the recorded run's workflow first. */
function ignoreIfStarted(error: Error): void {
  if (error.name !== 'WorkflowExecutionAlreadyStartedError') throw error;
}

export async function trackDrift(): Promise<void> {
  try {
    await carryOut();
  } catch (error) {
    // A run that fails raises its own alert.
    if (error instanceof ActivityFailure && !isCancellation(error)) await sendAlerts(rootCause(error));
    else if (error instanceof ChildWorkflowFailure) await sendAlerts();
    throw error;
  }
  await sendAlerts();
}
