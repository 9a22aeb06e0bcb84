import { InputError } from '../common/errors.js';
import { type Database, now } from './database.js';
import { runId } from './ids.js';

/** A `waiting` run does not hold the chip yet. `completed` says nothing of its targets, which may be refused. */
export type RunStatus = 'waiting' | 'running' | 'paused' | 'completed' | 'cancelled' | 'failed';

export interface TargetStatus {
  readonly status: 'calibrated' | 'refused';
  readonly reason?: string;
}

export interface Run {
  readonly id: number;
  readonly workflowId: string;
  /** `manual`, or the name of what scheduled it. */
  readonly kind: string;
  readonly graph: string;
  readonly status: RunStatus;
  readonly reason?: string;
  /** It failed on something that the user must change. */
  readonly badInput: boolean;
  readonly requestedAt: string;
  /** Absent while the run is open. */
  readonly endedAt?: string;
  readonly dryRun: boolean;
  /** The chip's time when the run took it, in seconds since 1970. Ages count from it. */
  readonly clock?: number;
  /** The time for which a worker served it, and the part of that in which nothing was compiled, played or fitted. */
  readonly wallSeconds: number;
  readonly idleSeconds: number;
}

export interface Ending {
  readonly status: 'completed' | 'cancelled' | 'failed';
  readonly reason?: string;
  readonly badInput?: boolean;
  readonly targets?: Record<string, TargetStatus>;
}

/** A run's plan is the engine's. The store keeps it whole, and reads only this of it. */
export interface StoredPlan {
  readonly name: string;
  readonly dryRun: boolean;
}

const RUN = `json_object('id', id, 'workflowId', workflow_id, 'kind', kind, 'graph', graph, 'status', status,
  'reason', reason, 'requestedAt', requested_at, 'endedAt', ended_at, 'dryRun', json(iif(dry_run, 'true', 'false')),
  'badInput', json(iif(bad_input, 'true', 'false')), 'clock', clock, 'wallSeconds', wall_seconds, 'idleSeconds', idle_seconds) AS json`;

export class Runs {
  constructor(private readonly database: Database) {}

  /** Asking twice with one workflow id makes one run. */
  create(workflowId: string, kind: string, plan: StoredPlan): Run {
    this.database.run(
      `INSERT OR IGNORE INTO runs (workflow_id, kind, graph, status, requested_at, dry_run, plan)
       VALUES (?, ?, ?, 'waiting', ?, ?, ?)`,
      ...[workflowId, kind, plan.name, now(), Number(plan.dryRun), JSON.stringify(plan)],
    );
    return this.select('workflow_id = ?', workflowId)[0];
  }

  get(id: number): Run {
    const [run] = this.select('id = ?', id);
    if (!run) throw new InputError(`there is no ${runId(id)} in this lab`);
    return run;
  }

  /** The newest first. */
  list({ limit = -1, kind }: { limit?: number; kind?: string } = {}): Run[] {
    return this.select('(?1 IS NULL OR kind = ?1) ORDER BY id DESC LIMIT ?2', kind ?? null, limit);
  }

  /** The runs that have not ended, the oldest first. */
  open(): Run[] {
    return this.select('ended_at IS NULL ORDER BY id');
  }

  /** The runs that were cancelled last. */
  lastCancelled(limit: number): Run[] {
    return this.select(`status = 'cancelled' ORDER BY ended_at DESC LIMIT ?`, limit);
  }

  plan(id: number): StoredPlan {
    this.get(id);
    return this.database.documents<StoredPlan>('SELECT plan AS json FROM runs WHERE id = ?', id)[0];
  }

  /** The verdict on each target, once the run has completed. */
  targets(id: number): Record<string, TargetStatus> | undefined {
    const sql = 'SELECT targets AS json FROM runs WHERE id = ? AND targets IS NOT NULL';
    return this.database.documents<Record<string, TargetStatus>>(sql, id)[0];
  }

  /** What the engine asks of a calibrated target, as the last run left it. */
  requirements(): object | undefined {
    return this.database.documents<object>('SELECT detail AS json FROM requirements')[0];
  }

  setRequirements(requirements: object): void {
    this.database.run('INSERT OR REPLACE INTO requirements VALUES (1, ?)', JSON.stringify(requirements));
  }

  /** The chip's lock: it goes to the oldest open run, which keeps it until it ends. */
  takeChip(id: number, clock: number): boolean {
    return this.database.transaction(() => {
      if (this.open()[0]?.id !== id) return false;
      const sql = `UPDATE runs SET clock = coalesce(clock, ?), status = iif(status = 'waiting', 'running', status) WHERE id = ?`;
      this.database.run(sql, clock, id);
      return true;
    });
  }

  setPaused(id: number, paused: boolean): void {
    const sql = `UPDATE runs SET status = iif(?, 'paused', iif(clock IS NULL, 'waiting', 'running'))
      WHERE id = ? AND ended_at IS NULL`;
    this.database.run(sql, Number(paused), id);
  }

  addTime(id: number, wallSeconds: number, idleSeconds: number): void {
    const sql = 'UPDATE runs SET wall_seconds = wall_seconds + ?, idle_seconds = idle_seconds + ? WHERE id = ?';
    this.database.run(sql, wallSeconds, idleSeconds, id);
  }

  /** The first ending stands. */
  end(id: number, { status, reason, badInput = false, targets }: Ending): void {
    this.database.run(
      'UPDATE runs SET status = ?, reason = ?, bad_input = ?, targets = ?, ended_at = ? WHERE id = ? AND ended_at IS NULL',
      ...[status, reason ?? null, Number(badInput), targets ? JSON.stringify(targets) : null, now(), id],
    );
  }

  /** Opens a failed run again, with its retries restored. */
  reopen(id: number): void {
    this.database.transaction(() => {
      const sql = `UPDATE runs SET status = 'waiting', reason = NULL, bad_input = 0, ended_at = NULL
        WHERE id = ? AND status = 'failed'`;
      if (this.database.run(sql, id)) this.database.run('UPDATE steps SET faults = 0 WHERE run = ?', id);
    });
  }

  private select(where: string, ...parameters: (string | number | null)[]): Run[] {
    return this.database.documents(`SELECT ${RUN} FROM runs WHERE ${where}`, ...parameters);
  }
}
