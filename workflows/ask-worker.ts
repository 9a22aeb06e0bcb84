import { proxyActivities } from '@temporalio/workflow';
import type { Desk } from '../activities/desk.js';
import type { DeskActivities } from '../activities/index.js';

const { answerRequest } = proxyActivities<DeskActivities>({
  scheduleToStartTimeout: '10s',
  startToCloseTimeout: '2m',
  retry: { maximumAttempts: 1 },
});

/** Carries one request of a client on another machine to the worker that holds the lab. */
export function askWorker(method: keyof Desk, args: readonly unknown[]): Promise<unknown> {
  return answerRequest(method, args);
}
