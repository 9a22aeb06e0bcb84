import { InputError } from '../common/errors.js';

import { type Database, now } from './database.js';
import { type StepKey, stepId } from './ids.js';

/** The steps of all the nodes that are ready together. They read one revision, and commit in order. */
export interface WavePlan {
  readonly snapshot: number;
  readonly nodes: readonly {
    readonly node: string;
    /** How many targets need no measurement, and those of them whose refusal still stands. */
    readonly fresh: number;
    readonly stillRefused: readonly string[];
    readonly steps: readonly { readonly step: number; readonly targets: readonly string[] }[];
  }[];
}

/** One experiment on one batch. Steps count from 1 in their run, and commit in that order. */
export interface PlannedStep extends StepKey {
  readonly node: string;
  readonly experiment: string;
  /** Which repeat of the node, which of its batches, and which wave of the run; each counts from 0. */
  readonly iteration: number;
  readonly batch: number;
  readonly wave: number;
  readonly targets: readonly string[];
  readonly reads: readonly string[];
  /** The revision that it reads. */
  readonly snapshot: number;
}

export type HostSeconds = Readonly<Record<'compile' | 'fit' | 'store', number>>;

export interface StepRecord extends PlannedStep {
  readonly status: 'planned' | 'started' | 'done';
  /** How often it has failed, and the last cause. */
  readonly faults: number;
  readonly fault?: string;
  readonly startedAt?: string;
  readonly endedAt?: string;
  /** False in a dry run, until its values are applied. */
  readonly applied: boolean;
  /** The revision that it made, if it changed anything. */
  readonly revision?: number;
  readonly seconds?: HostSeconds;
}

const STEP = `json_object('run', run, 'step', step, 'node', node, 'experiment', experiment, 'iteration', iteration,
  'batch', batch, 'wave', wave, 'targets', json(targets), 'reads', json(reads), 'snapshot', snapshot, 'status', status,
  'faults', faults, 'fault', fault, 'startedAt', started_at, 'endedAt', ended_at,
  'applied', json(iif(applied, 'true', 'false')), 'revision', revision, 'seconds', json(seconds)) AS json`;

export class Steps {
  constructor(private readonly database: Database) {}

  get(key: StepKey): StepRecord {
    const sql = `SELECT ${STEP} FROM steps WHERE run = ? AND step = ?`;
    const [step] = this.database.documents<StepRecord>(sql, key.run, key.step);
    if (!step) throw new InputError(`there is no step ${stepId(key)} in this lab`);
    return step;
  }

  ofRun(run: number): StepRecord[] {
    return this.database.documents(`SELECT ${STEP} FROM steps WHERE run = ? ORDER BY step`, run);
  }

  /** The number of the run's last planned step. */
  count(run: number): number {
    return this.database.get<{ count: number }>('SELECT count(*) AS count FROM steps WHERE run = ?', run)?.count ?? 0;
  }

  waves(run: number): WavePlan[] {
    return this.database.documents('SELECT plan AS json FROM waves WHERE run = ? ORDER BY wave', run);
  }

  wave(run: number, wave: number): WavePlan | undefined {
    return this.database.documents<WavePlan>('SELECT plan AS json FROM waves WHERE run = ? AND wave = ?', run, wave)[0];
  }

  saveWave(run: number, wave: number, plan: WavePlan, steps: readonly PlannedStep[]): void {
    this.database.transaction(() => {
      this.database.run('INSERT INTO waves VALUES (?, ?, ?)', run, wave, JSON.stringify(plan));
      for (const step of steps) {
        this.database.run(
          `INSERT INTO steps (run, step, node, experiment, iteration, batch, wave, targets, reads, snapshot, status)
           VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 'planned')`,
          ...[run, step.step, step.node, step.experiment, step.iteration, step.batch, wave],
          ...[JSON.stringify(step.targets), JSON.stringify(step.reads), step.snapshot],
        );
      }
    });
  }

  /** Begins an attempt, and returns its fencing token. Earlier attempts lose theirs. */
  begin({ run, step }: StepKey): number {
    return this.database.transaction(() => {
      const sql = `UPDATE steps SET fence = fence + 1, status = 'started', started_at = coalesce(started_at, ?)
        WHERE run = ? AND step = ? AND status != 'done'`;
      this.database.run(sql, now(), run, step);
      return this.fence({ run, step }) ?? 0;
    });
  }

  /** The token of the one attempt that may play and commit; none once the step is done or its run has ended. */
  fence({ run, step }: StepKey): number | undefined {
    const sql = `SELECT fence FROM steps JOIN runs ON runs.id = run
      WHERE run = ? AND step = ? AND steps.status != 'done' AND runs.ended_at IS NULL`;
    return this.database.get<{ fence: number }>(sql, run, step)?.fence;
  }

  /** The values of its snapshot that the step saw as stale, by `slotKey`. They are worked out once and kept. */
  staleSlots({ run, step }: StepKey, find: () => string[]): string[] {
    const sql = 'SELECT stale FROM steps WHERE run = ? AND step = ?';
    const kept = this.database.get<{ stale: string | null }>(sql, run, step)?.stale;
    if (kept) return JSON.parse(kept);
    const stale = find();
    this.database.run('UPDATE steps SET stale = ? WHERE run = ? AND step = ?', JSON.stringify(stale), run, step);
    return stale;
  }

  isNextToCommit({ run, step }: StepKey): boolean {
    return !this.database.get(`SELECT 1 FROM steps WHERE run = ? AND step < ? AND status != 'done' LIMIT 1`, run, step);
  }

  recordFault({ run, step }: StepKey, fault: string): void {
    this.database.run('UPDATE steps SET faults = faults + 1, fault = ? WHERE run = ? AND step = ?', fault, run, step);
  }

  finish({ run, step }: StepKey, seconds: HostSeconds): void {
    const sql = `UPDATE steps SET status = 'done', ended_at = ?, seconds = ? WHERE run = ? AND step = ?`;
    this.database.run(sql, now(), JSON.stringify(seconds), run, step);
  }

  markApplied({ run, step }: StepKey, revision: number | undefined): void {
    const sql = 'UPDATE steps SET applied = 1, revision = ? WHERE run = ? AND step = ?';
    this.database.run(sql, revision ?? null, run, step);
  }
}
