// Keeps a run's record and its Temporal workflow in agreement.
import type { Client, WorkflowExecutionDescription } from '@temporalio/client';
import { Lab } from '../src/engine/lab/lab.js';
import type { Run } from '../src/store/runs.js';
import type { Store } from '../src/store/store.js';
import { isShownPaused, PAUSE_SIGNAL, RECORDED, RESUME_SIGNAL } from '../workflows/messages.js';

/** A task that a killed worker held comes back after this. */
export const WORKFLOW_TASK_TIMEOUT = '2s';

export const taskQueueOf = (chip: string): string => `tuneup-${chip}`;

/**
 * Starts the run's workflow unless it is open. Since each of its activities finds its own result in the store, a run
 * goes on from where it was even on a server that has never heard of it.
 */
export async function ensureWorkflow(client: Client, chip: string, run: Run): Promise<void> {
  await client.workflow.start('runGraph', {
    workflowId: run.workflowId,
    taskQueue: taskQueueOf(chip),
    args: [{ run: run.id }],
    workflowIdConflictPolicy: 'USE_EXISTING',
    workflowTaskTimeout: WORKFLOW_TASK_TIMEOUT,
    staticSummary: run.graph,
  });
}

/** For a workflow that has closed, or has not begun. */
export function ignoreIfNotFound(error: Error): undefined {
  if (error.name !== 'WorkflowNotFoundError') throw error;
}

export async function signalPause(client: Client, { workflowId }: Run, paused: boolean): Promise<void> {
  const handle = client.workflow.getHandle(workflowId);
  await handle.signal(paused ? PAUSE_SIGNAL : RESUME_SIGNAL, RECORDED).catch(ignoreIfNotFound);
}

/** Tells a workflow what a command has written to the store, unless it knows. Returns how the workflow stood. */
export async function tellWorkflow(client: Client, run: Run): Promise<WorkflowExecutionDescription | undefined> {
  const handle = client.workflow.getHandle(run.workflowId);
  const description = await handle.describe().catch(ignoreIfNotFound);
  if (description?.status.name !== 'RUNNING') return description;
  const paused = run.status === 'paused';
  if (run.status === 'cancelled') await handle.cancel().catch(ignoreIfNotFound);
  else if (paused !== isShownPaused(description.memo)) await signalPause(client, run, paused);
  return description;
}

/** Besides that, it ends an open run whose workflow was closed from outside, and restarts one that is missing. */
export async function reconcile(client: Client, store: Store, chip: string, id: number): Promise<void> {
  const run = store.runs.get(id);
  if (run.endedAt) return;
  const status = (await tellWorkflow(client, run))?.status.name;
  if (status === undefined) await ensureWorkflow(client, chip, run);
  else if (status === 'TERMINATED' || status === 'CANCELLED') {
    store.runs.end(id, { status: 'cancelled', reason: `its workflow was ${status.toLowerCase()} in Temporal` });
  } else if (status === 'FAILED' || status === 'TIMED_OUT') {
    const reason = await client.workflow
      .result(run.workflowId)
      .then(String, (error: Error) => ((error.cause ?? error) as Error).message);
    store.runs.end(id, { status: 'failed', reason });
  }
}

/** For a worker that starts: a run may have been recorded by a command that was killed before it reached the server. */
export async function resumeOpenRuns(client: Client, labFolder: string): Promise<void> {
  const lab = Lab.open(labFolder);
  try {
    for (const { id } of lab.store.runs.open()) await reconcile(client, lab.store, lab.config.chip, id);
  } finally {
    lab.close();
  }
}
