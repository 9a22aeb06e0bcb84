// What a client can ask of a lab. Beside the lab it is called directly; from elsewhere, through a workflow.

import { randomUUID } from 'node:crypto';
import type { Client } from '@temporalio/client';
import type { BackendDescription } from '../src/backends/backend.js';
import { InputError, messageOf } from '../src/common/errors.js';
import type { RunRequest } from '../src/engine/graphs/request.js';
import type { Lab } from '../src/engine/lab/lab.js';
import { loadLabModules } from '../src/engine/lab/lab-modules.js';
import type { RunPlan } from '../src/engine/runs/plan.js';
import { planOf } from '../src/engine/runs/plan.js';
import type { Preview } from '../src/engine/runs/preview.js';
import { type RunReport, runReport } from '../src/engine/runs/run-report.js';
import { isLocked, waitUntilFree } from '../src/store/file-lock.js';
import { runId } from '../src/store/ids.js';
import type { Run } from '../src/store/runs.js';
import { ensureWorkflow, signalPause } from './run-workflow.js';
import { isSameRequest, withRequest } from './same-request.js';

const STOP_MILLISECONDS = 10_000;
/** A run this new may belong to a command that is still starting its worker. */
const START_MILLISECONDS = 1000;

/** Where `run` is left out, the open run is meant, or else the last. */
export interface RunControl {
  /** Checks a request, and says what it would measure. */
  plan(request: RunRequest): Promise<Preview>;
  /** Asking for what an open run already does gives that run. */
  start(request: RunRequest): Promise<RunReport>;
  report(run?: number): Promise<RunReport>;
  /** The job in flight finishes, and no other starts. */
  pause(run?: number): Promise<RunReport>;
  /** Goes on with a paused, interrupted or failed run. One that is over is only reported. */
  resume(run?: number): Promise<RunReport>;
  /** Stops the job in flight. What the run has committed stays. */
  cancel(run?: number): Promise<RunReport>;
}

export interface ControlAccess {
  describeBackend(): Promise<BackendDescription>;
  /** A client of the server, on which a worker serves this lab. */
  temporal(): Promise<Client>;
  /** Hears a plan's warnings before its run begins. */
  notify?(text: string): void;
}

export function tellWarnings({ warnings = [] }: Pick<RunPlan, 'warnings'>, notify?: (text: string) => void): void {
  for (const warning of warnings) notify?.(`warning: ${warning}`);
}

export class LabControl implements RunControl {
  constructor(
    protected readonly lab: Lab,
    private readonly access: ControlAccess,
  ) {}

  async plan(request: RunRequest): Promise<Preview> {
    const [{ previewRun }, { loadCatalog }] = await Promise.all([
      import('../src/engine/runs/preview.js'),
      import('../src/engine/lab/catalog.js'),
    ]);
    const { plan, clock } = await this.check(request);
    tellWarnings(plan, this.access.notify);
    return previewRun(this.lab.store, await loadCatalog(this.lab), plan, clock);
  }

  async start(request: RunRequest): Promise<RunReport> {
    const plan = withRequest((await this.check(request)).plan, request);
    const { store, config, folder } = this.lab;
    const isServed = isLocked(folder, 'worker');
    const run = store.transaction(() => {
      const open = store.runs.open().filter(({ kind }) => kind === 'manual');
      const same = open.find(({ id }) => isSameRequest(planOf(store, id), plan));
      if (same) return same;
      const isInterrupted = ({ kind, requestedAt }: Run): boolean =>
        kind === 'manual' && !isServed && Date.now() - Date.parse(requestedAt) > START_MILLISECONDS;
      const stuck = store.runs.open().find((run) => run.status === 'paused' || isInterrupted(run));
      if (!stuck) return store.runs.create(`${config.chip}/${randomUUID()}`, 'manual', plan);
      throw new InputError(
        `${runId(stuck.id)} (${stuck.graph}) is still open. Go on with "tuneup resume", or end it with "tuneup cancel".`,
      );
    });
    tellWarnings(plan, this.access.notify);
    return this.resume(run.id);
  }

  /** Records a run of another kind, for a workflow that goes on to start `runGraph` under `workflowId`. */
  async enqueue(request: RunRequest, kind: string, workflowId: string): Promise<number> {
    return this.lab.store.runs.create(workflowId, kind, (await this.check(request)).plan).id;
  }

  async report(run?: number): Promise<RunReport> {
    return runReport(this.lab.store, this.find(run).id, isLocked(this.lab.folder, 'worker'));
  }

  async pause(run?: number): Promise<RunReport> {
    const { id } = this.findOpen(run, 'pause');
    this.lab.store.runs.setPaused(id, true);
    return this.report(id);
  }

  async resume(run?: number): Promise<RunReport> {
    const { store, config } = this.lab;
    const { id, status, endedAt } = this.find(run);
    if (endedAt && status !== 'failed') return this.report(id);
    if (endedAt && store.runs.list({ limit: 1 })[0].id !== id) {
      throw new InputError(
        `${runId(id)} failed, and later runs have followed it. Run it again: what is fresh is skipped.`,
      );
    }
    const client = await this.access.temporal().catch((error) => {
      // A run that never reached a server should not stand in the way of the next.
      if (store.runs.get(id).clock === undefined && !isLocked(this.lab.folder, 'worker')) {
        store.runs.end(id, { status: 'failed', reason: messageOf(error), badInput: error instanceof InputError });
      }
      throw error;
    });
    // A failed run is recorded a moment before its workflow closes.
    if (endedAt)
      await client.workflow
        .getHandle(store.runs.get(id).workflowId)
        .terminate('resumed')
        .catch(() => {});
    store.runs.reopen(id);
    store.runs.setPaused(id, false);
    const opened = store.runs.get(id);
    // Even a run that the store has as running may have a signal to pause on its way.
    if (status === 'paused' || status === 'running') await signalPause(client, opened, false);
    await ensureWorkflow(client, config.chip, opened);
    return this.report(id);
  }

  async cancel(run?: number): Promise<RunReport> {
    const { store, folder } = this.lab;
    const { id } = this.findOpen(run, 'cancel');
    const heldChip = store.runs.open()[0]?.id === id;
    store.runs.end(id, { status: 'cancelled', reason: 'cancelled on request' });
    if (heldChip && store.runs.open().length === 0) await waitUntilFree(folder, 'instrument', STOP_MILLISECONDS);
    return this.report(id);
  }

  private async check(request: RunRequest): Promise<{ plan: RunPlan; clock: number }> {
    const { planFor, chipClock } = await import('./chip.js');
    const modules = await loadLabModules(this.lab);
    const backend = await this.access.describeBackend();
    return { plan: planFor(request, this.lab, modules, backend), clock: chipClock(backend) };
  }

  private find(run?: number): Run {
    const { runs } = this.lab.store;
    if (run !== undefined) return runs.get(run);
    const open = runs.open();
    const found =
      open.find(({ status }) => status === 'paused') ??
      open.find(({ kind }) => kind === 'manual') ??
      open[0] ??
      runs.list({ limit: 1 })[0];
    if (!found) throw new InputError('this lab has had no run yet; start one with "tuneup run"');
    return found;
  }

  private findOpen(run: number | undefined, action: string): Run {
    const found = this.find(run);
    if (found.endedAt)
      throw new InputError(`nothing to ${action}: ${runId(found.id)} has already ended (${found.status})`);
    return found;
  }
}
