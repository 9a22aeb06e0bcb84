import { Context } from '@temporalio/activity';
import { concludeFiring, raiseFailure } from '../src/graph/drift/conclude.js';
import { accountForFiring } from '../src/graph/drift/status.js';
import { DRIFT_RUN, DriftLog } from '../src/store/drift-log.js';
import type { DriftSettings } from '../src/store/drift-settings.js';
import { type Lab, readLabConfig } from '../src/store/lab.js';
import { deliverAlerts } from './alerts.js';
import type { LabDesk } from './desk.js';
import { enqueueFiring } from './enqueue-firing.js';
import { withoutRetryingBadInput } from './failures.js';
import type { RunActivities } from './run-activities.js';
import { reconcile } from './run-workflow.js';
import type { Services } from './services.js';

export interface DriftActivities {
  /** Records the run that `workflowId` is to carry out. It gives null if tracking has been stopped. */
  beginFiring(workflowId: string, dueAt: number): Promise<number | null>;
  /** `failure` says why a firing could not begin. */
  sendAlerts(failure?: string): Promise<void>;
}

export function driftActivities({ lab, instrument }: Services, desk: LabDesk): DriftActivities {
  const { store } = lab;
  const log = new DriftLog(store.database);
  // A worker lives for weeks, so each firing reads the settings anew. Alerts go out by the last that were valid.
  let settings: DriftSettings = lab.config.drift ?? {};

  /** Temporal ends a firing that times out, and its run, with no word to the worker. */
  async function noticeTimeout(ownWorkflowId: string): Promise<void> {
    const last = store.runs.list({ kind: DRIFT_RUN, limit: 2 }).find(({ workflowId }) => workflowId !== ownWorkflowId);
    if (!last) return;
    await reconcile(Context.current().client, store, lab.config.chip, last.id);
    if (store.runs.get(last.id).reason?.includes('terminated'))
      raiseFailure(log, 'it was terminated in Temporal, as happens after drift.timeout', last.id);
  }

  return withoutRetryingBadInput<DriftActivities>({
    async beginFiring(workflowId, dueAt) {
      const schedule = store.transaction(() => {
        const present = log.schedule();
        if (present) accountForFiring(log, present, dueAt);
        return present;
      });
      if (!schedule) return null;
      settings = readLabConfig(lab.folder).drift ?? {};
      await noticeTimeout(workflowId);
      const backend = await instrument.describe();
      return enqueueFiring({ lab, desk, backend, settings, targets: schedule.targets, workflowId });
    },

    async sendAlerts(failure) {
      if (failure) raiseFailure(log, failure);
      await deliverAlerts(lab, settings);
    },
  });
}

/** A firing rolls back and raises its alerts before it frees the chip, however it was started or resumed. */
export function concludingFirings({ store }: Lab, activities: RunActivities): RunActivities {
  return {
    ...activities,
    async endRun(run, ending) {
      if (store.runs.get(run).kind === DRIFT_RUN) concludeFiring(store, run, ending);
      return activities.endRun(run, ending);
    },
  };
}
