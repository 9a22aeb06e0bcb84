import { Context } from '@temporalio/activity';
import { concludeDriftRun, raiseFailure } from '../src/engine/drift/conclude.js';
import type { DriftSettings } from '../src/engine/drift/settings.js';
import { accountForDriftRun } from '../src/engine/drift/status.js';
import { type Lab, readLabConfig } from '../src/engine/lab/lab.js';
import { DRIFT_RUN, DriftLog } from '../src/store/drift-log.js';
import { deliverAlerts } from './alerts.js';
import { enqueueDriftRun } from './enqueue-drift-run.js';
import type { RunActivities } from './run-activities.js';
import type { LabControl } from './run-control.js';
import { reconcile } from './run-workflow.js';
import type { Services } from './services.js';

export interface DriftActivities {
  /** Records the run that `workflowId` is to carry out. It gives null if tracking has been stopped. */
  beginFiring(workflowId: string, dueAt: number): Promise<number | null>;
  /** `failure` says why a drift run could not begin. */
  sendAlerts(failure?: string): Promise<void>;
}

export function driftActivities({ lab, instrument }: Services, control: LabControl): DriftActivities {
  const { store } = lab;
  const log = new DriftLog(store.database);
  // A worker lives for weeks, so each drift run reads the settings anew. Alerts go out by the last that were valid.
  let settings: DriftSettings = lab.config.drift ?? {};

  /** Temporal ends a drift run that times out, and its run, with no word to the worker. */
  async function noticeTimeout(ownWorkflowId: string): Promise<void> {
    const last = store.runs.list({ kind: DRIFT_RUN, limit: 2 }).find(({ workflowId }) => workflowId !== ownWorkflowId);
    if (!last) return;
    await reconcile(Context.current().client, store, lab.config.chip, last.id);
    if (store.runs.get(last.id).reason?.includes('terminated'))
      raiseFailure(log, 'it was terminated in Temporal, as happens after drift.timeout', last.id);
  }

  return {
    async beginFiring(workflowId, dueAt) {
      const schedule = store.transaction(() => {
        const present = log.schedule();
        if (present) accountForDriftRun(log, present, dueAt);
        return present;
      });
      if (!schedule) return null;
      settings = readLabConfig(lab.folder).drift ?? {};
      await noticeTimeout(workflowId);
      const backend = await instrument.describe();
      const run = await enqueueDriftRun({ lab, control, backend, settings, targets: schedule.targets, workflowId });
      if (log.schedule()) return run;
      // Tracking was stopped while the run was being planned, too early for that to end it.
      store.runs.end(run, { status: 'cancelled', reason: 'drift tracking was stopped' });
      return null;
    },

    async sendAlerts(failure) {
      if (failure) raiseFailure(log, failure);
      await deliverAlerts(lab, settings);
    },
  };
}

/** A drift run rolls back and raises its alerts before it frees the chip, however it was started or resumed. */
export function concludingDriftRuns({ store }: Lab, activities: RunActivities): RunActivities {
  return {
    ...activities,
    async endRun(run, ending) {
      if (store.runs.get(run).kind === DRIFT_RUN) concludeDriftRun(store, run, ending);
      return activities.endRun(run, ending);
    },
  };
}
