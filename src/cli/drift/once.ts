import { randomUUID } from 'node:crypto';
import type { Command } from 'commander';
import { deliverAlerts } from '../../../activities/alerts.js';
import { enqueueDriftRun } from '../../../activities/enqueue-drift-run.js';
import type { TuneupClient } from '../../../workers/client-types.js';
import { describeBackend, type LocalClient } from '../../../workers/local-client.js';
import { InputError } from '../../common/errors.js';
import type { Lab } from '../../engine/lab/lab.js';
import { planOf } from '../../engine/runs/plan.js';
import type { RunReport } from '../../engine/runs/run-report.js';
import { DRIFT_RUN } from '../../store/drift-log.js';
import { isLocked } from '../../store/file-lock.js';
import { runId } from '../../store/ids.js';
import type { Store } from '../../store/store.js';
import { note } from '../output.js';
import { followRun } from '../runs/follow.js';

/** A drift run that was stopped is taken up again. Any other stopped run would keep a new one waiting for ever. */
async function begin(client: TuneupClient, lab: Lab, targets?: readonly string[]): Promise<RunReport> {
  const isServed = isLocked(lab.folder, 'worker');
  const stopped = lab.store.runs.open().filter(({ status }) => status === 'paused' || !isServed);
  const other = stopped.find(({ kind }) => kind !== DRIFT_RUN);
  if (other) {
    throw new InputError(
      `${runId(other.id)} (${other.graph}) is still open. Go on with "tuneup resume", or end it with "tuneup cancel".`,
    );
  }
  if (stopped.length) return client.resume(stopped[0].id);
  const { chip, drift: settings = {} } = lab.config;
  const [control, backend, workflowId] = [client as LocalClient, await describeBackend(lab), `${chip}/${randomUUID()}`];
  return client.resume(await enqueueDriftRun({ lab, control, backend, settings, targets, workflowId }));
}

/** The variables that a run changed on each qubit, and the qubits on which it took its changes back. */
function changesOf(store: Store, run: number, qubits: readonly string[]) {
  const history = store.revisions.history({ run });
  const rolledBack = qubits.filter((qubit) =>
    history.some(({ kind, target }) => target === qubit && kind === 'rollback'),
  );
  const changed = qubits.flatMap((qubit) => {
    const variables = new Set(history.flatMap(({ target, variable }) => (target === qubit ? variable : [])));
    return variables.size && !rolledBack.includes(qubit) ? [[qubit, [...variables].sort()] as const] : [];
  });
  return { changed: Object.fromEntries(changed), rolledBack };
}

export function trackOnce(command: Command, lab: Lab, targets?: readonly string[]): Promise<void> {
  const finish = async (report: RunReport): Promise<RunReport> => {
    const { qubits } = planOf(lab.store, report.run);
    const { changed, rolledBack } = changesOf(lab.store, report.run, qubits);
    const untracked = (targets ?? lab.config.layout.qubits).filter((qubit) => !qubits.includes(qubit));
    if (report.status === 'completed') note(`Changed: ${Object.keys(changed).join(', ') || 'nothing'}`);
    if (rolledBack.length) note(`Rolled back: ${rolledBack.join(', ')}`);
    if (untracked.length) note(`Not tracked, since never calibrated: ${untracked.join(', ')}`);
    for (const problem of await deliverAlerts(lab, lab.config.drift ?? {})) note(`warning: ${problem}`);
    return Object.assign(report, { changed, rolledBack, untracked });
  };
  return followRun(command, (client) => begin(client, lab, targets), finish);
}
