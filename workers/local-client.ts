import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '@temporalio/client';
import { LabControl } from '../activities/run-control.js';
import { reconcile } from '../activities/run-workflow.js';
import type { BackendDescription } from '../src/backends/backend.js';
import { openBackend } from '../src/engine/lab/backends.js';
import { Lab } from '../src/engine/lab/lab.js';
import type { RunReport } from '../src/engine/runs/run-report.js';
import { runId } from '../src/store/ids.js';
import type { TuneupClient, WatchOptions } from './client-types.js';
import type { Session } from './session.js';

const POLL_MILLISECONDS = 40;
const REPORT_MILLISECONDS = 200;
const RECONCILE_MILLISECONDS = 3000;
const CALL_MILLISECONDS = 2000;
/** Longer than a healthy worker takes to pick a run up, or to send a heartbeat. */
const SILENCE_MILLISECONDS = 15_000;

export async function describeBackend(lab: Lab): Promise<BackendDescription> {
  const backend = await openBackend(lab);
  return backend.describe().finally(() => backend.close());
}

/** The lab's run control, with the server and worker that its runs need. */
class Host {
  private readonly since = performance.now();
  private session?: Promise<Session>;

  constructor(
    private readonly folder: string,
    private readonly notify: (text: string) => void,
  ) {}

  /** A session that has failed is tried afresh by the next call. */
  open(): Promise<Session> {
    this.session ??= import('./session.js').then(({ Session }) => {
      // A client that has been idle, as the dashboard's is, owes the run none of that time.
      const since = Math.max(this.since, performance.now() - CALL_MILLISECONDS);
      const session = new Session(this.folder, { worker: 'if-needed', notify: this.notify, since });
      session.done.catch(() => (this.session = undefined));
      return session;
    });
    return this.session;
  }

  async close(): Promise<void> {
    await (await this.session)?.close();
  }
}

export class LocalClient extends LabControl implements TuneupClient {
  private readonly host: Host;

  constructor(
    folder: string,
    private readonly notify: (text: string) => void,
  ) {
    const lab = Lab.open(folder);
    const host = new Host(lab.folder, notify);
    super(lab, {
      describeBackend: () => describeBackend(lab),
      temporal: async () => (await host.open()).client,
      notify,
    });
    this.host = host;
  }

  async watch(run: number, { onProgress, signal }: WatchOptions = {}): Promise<RunReport> {
    const { store } = this.lab;
    if (store.runs.get(run).endedAt) return this.report(run);
    const session = await this.host.open();
    const client = await session.client;
    const watching = new AbortController();
    let failure: { readonly error: unknown } | undefined;
    const fail = (error: unknown): void => {
      failure ??= { error };
    };
    session.done.then(() => fail(new Error('the client was closed')), fail);
    const checking = this.checkOn(client, run, watching.signal).catch(fail);
    try {
      let [seen, reportedAt] = [Number.NaN as number | undefined, -Infinity];
      while (!store.runs.get(run).endedAt && !signal?.aborted) {
        if (failure) throw failure.error;
        if (onProgress && performance.now() - reportedAt > REPORT_MILLISECONDS && store.version() !== seen) {
          [seen, reportedAt] = [store.version(), performance.now()];
          onProgress(await this.report(run));
        }
        await sleep(POLL_MILLISECONDS);
      }
    } finally {
      watching.abort();
      await checking;
    }
    const { endedAt, workflowId } = store.runs.get(run);
    // So that Temporal's record is closed too before the worker goes.
    if (endedAt)
      await client
        .withDeadline(Date.now() + CALL_MILLISECONDS, () => client.workflow.result(workflowId))
        .catch(() => {});
    const report = await this.report(run);
    onProgress?.(report);
    return report;
  }

  async close(): Promise<void> {
    await this.host.close();
    this.lab.close();
  }

  /** Says, once each, what keeps the run from moving. */
  private async checkOn(client: Client, run: number, signal: AbortSignal): Promise<void> {
    // Work that waited while the server was out of reach says nothing of the worker.
    let answeringSince = Date.now();
    let said: string | undefined;
    while (await sleep(RECONCILE_MILLISECONDS, true, { signal }).catch(() => false)) {
      const ask = () => this.obstacle(client, run, Date.now() - answeringSince);
      const obstacle = await client.withDeadline(Date.now() + CALL_MILLISECONDS, ask).catch((error) => {
        if (/^SQLITE_/.test(error?.code)) throw new Error(`cannot write to the lab's store: ${error.message}`);
        answeringSince = Date.now();
        return 'the Temporal server does not answer; the run goes on when it does';
      });
      if (obstacle && obstacle !== said) this.notify(`Waiting: ${obstacle}.`);
      said = obstacle;
    }
  }

  private async obstacle(client: Client, run: number, waited: number): Promise<string | undefined> {
    const { store, config } = this.lab;
    await reconcile(client, store, config.chip, run);
    const [holder] = store.runs.open();
    if (holder?.id !== run)
      return holder && holder.id < run ? `${runId(holder.id)} (${holder.graph}) has the chip` : undefined;
    const { pendingWorkflowTask: task, pendingActivities } = (
      await client.workflow.getHandle(holder.workflowId).describe()
    ).raw;
    const isOld = (time?: { seconds?: unknown } | null): boolean =>
      !!time && Date.now() - Number(time.seconds) * 1000 > SILENCE_MILLISECONDS;
    if (waited < SILENCE_MILLISECONDS) return undefined;
    if ((task?.attempt ?? 0) > 3) return "the workflow keeps failing; see .tuneup/worker.log in the lab's folder";
    const isUnserved =
      (task && !task.startedTime && isOld(task.scheduledTime)) ||
      pendingActivities?.some((activity) => !activity.lastStartedTime && isOld(activity.scheduledTime));
    return isUnserved
      ? "the lab's worker takes no work; it is frozen, cut off by the network, or connected to another Temporal server"
      : undefined;
  }
}
