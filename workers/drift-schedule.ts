// A chip's Temporal Schedule, which starts `trackDrift`.
import type { Client, ScheduleOptionsStartWorkflowAction, ScheduleUpdateOptions, Workflow } from '@temporalio/client';
import { taskQueueOf, WORKFLOW_TASK_TIMEOUT } from '../activities/run-workflow.js';

/** Temporal takes no shorter window. */
const LEAST_CATCH_UP_SECONDS = 10;

export const scheduleIdOf = (chip: string): string => `${chip}/drift`;

/** Makes the schedule, or brings the one that there is up to date. */
export async function putSchedule(
  client: Client,
  chip: string,
  everySeconds: number,
  timeoutSeconds: number,
): Promise<void> {
  const scheduleId = scheduleIdOf(chip);
  const schedule: ScheduleUpdateOptions<ScheduleOptionsStartWorkflowAction<Workflow>> = {
    spec: { intervals: [{ every: everySeconds * 1000 }] },
    action: {
      type: 'startWorkflow',
      workflowType: 'trackDrift',
      workflowId: scheduleId,
      taskQueue: taskQueueOf(chip),
      // Without it, one stuck drift run would have all later ones skipped.
      workflowExecutionTimeout: timeoutSeconds * 1000,
      workflowTaskTimeout: WORKFLOW_TASK_TIMEOUT,
    },
    // After an outage, the last drift run that was due is made up for, and no earlier one.
    policies: { overlap: 'SKIP', catchupWindow: Math.max(everySeconds, LEAST_CATCH_UP_SECONDS) * 1000 },
    state: { paused: false },
  };
  await client.schedule.create({ scheduleId, ...schedule }).catch((error: Error) => {
    if (error.name !== 'ScheduleAlreadyRunning') throw error;
    return client.schedule.getHandle(scheduleId).update(() => schedule);
  });
}

/** Returns whether there was one. */
export function deleteSchedule(client: Client, chip: string): Promise<boolean> {
  return client.schedule
    .getHandle(scheduleIdOf(chip))
    .delete()
    .then(
      () => true,
      (error: Error) => error.name !== 'ScheduleNotFoundError' && Promise.reject(error),
    );
}
