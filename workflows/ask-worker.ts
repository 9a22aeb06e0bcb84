import { proxyActivities } from '@temporalio/workflow';
import type { ControlActivities } from '../activities/index.js';
import type { RunControl } from '../activities/run-control.js';

const { answerRequest } = proxyActivities<ControlActivities>({
  scheduleToStartTimeout: '10s',
  startToCloseTimeout: '2m',
  retry: { maximumAttempts: 1 },
});

/** Carries one request of a client on another machine to the worker that holds the lab. */
export function askWorker(method: keyof RunControl, args: readonly unknown[]): Promise<unknown> {
  return answerRequest(method, args);
}
