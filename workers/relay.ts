// Commands pause and cancel in the store, which needs no server. A worker passes that on to the run's workflow.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '@temporalio/client';
import { reconcile, tellWorkflow } from '../activities/run-workflow.js';
import type { Lab } from '../src/engine/lab/lab.js';
import type { Run } from '../src/store/runs.js';
import { isShownPaused } from '../workflows/messages.js';

const POLL_MILLISECONDS = 200;
/** A paused run has no heartbeat whose answer would tell that its workflow was terminated. */
const PAUSED_CHECK_MILLISECONDS = 3000;
const CALL_MILLISECONDS = 2000;
/** More runs than this are hardly ever open, and so cancelled, while no worker is up. */
const CANCELLED_LOOKED_AT = 5;

export class Relay {
  /** What the workflow of each run was last known to believe. */
  private readonly told = new Map<number, Run['status'] | undefined>();
  private readonly stopping = new AbortController();
  private readonly done: Promise<void>;
  private checkedAt = Date.now();

  constructor(
    private readonly lab: Lab,
    private readonly client: Client,
  ) {
    const { runs } = lab.store;
    for (const { id } of [...runs.open(), ...runs.lastCancelled(CANCELLED_LOOKED_AT)]) this.told.set(id, undefined);
    this.done = this.keepPassing();
  }

  stop(): Promise<void> {
    this.stopping.abort();
    return this.done;
  }

  /** Gives a run that Ctrl-C has paused a moment to show as paused, before its worker goes. */
  showPause(): Promise<void> {
    return this.briefly(async () => {
      const [holder] = this.lab.store.runs.open();
      if (holder?.status !== 'paused') return;
      for (const handle = this.client.workflow.getHandle(holder.workflowId); ; await sleep(POLL_MILLISECONDS)) {
        const { memo, raw } = await handle.describe();
        if (isShownPaused(memo) && !raw.pendingActivities?.length) return;
      }
    });
  }

  private async keepPassing(): Promise<void> {
    const { signal } = this.stopping;
    while (await sleep(POLL_MILLISECONDS, true, { signal }).catch(() => false)) {
      await this.briefly(() => this.client.withAbortSignal(signal, () => this.pass()));
    }
  }

  /** What fails, as while the server is down, is left for the next pass. */
  private async briefly(work: () => Promise<void>): Promise<void> {
    await this.client.withDeadline(Date.now() + CALL_MILLISECONDS, work).catch(() => {});
  }

  private async pass(): Promise<void> {
    const { client, told } = this;
    const { store, config } = this.lab;
    const isCheckDue = Date.now() - this.checkedAt > PAUSED_CHECK_MILLISECONDS;
    if (isCheckDue) this.checkedAt = Date.now();
    for (const { id } of store.runs.open()) if (!told.has(id)) told.set(id, 'waiting');
    for (const [id, known] of told) {
      const run = store.runs.get(id);
      if (run.status === 'paused' && isCheckDue) await reconcile(client, store, config.chip, id);
      else if (run.status !== known) await tellWorkflow(client, run);
      if (run.endedAt) told.delete(id);
      else told.set(id, run.status);
    }
  }
}
