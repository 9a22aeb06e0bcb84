import type { Entry } from '../calibration/calibration-set.js';
import type { Database } from './database.js';
import type { StepKey } from './ids.js';

export type Outcome =
  | {
      readonly status: 'accepted';
      /** All of them are finite and in range. They are committed together. */
      readonly values: Readonly<Record<string, Entry>>;
      /** Figures for the record, which are not calibration values. */
      readonly metrics: Readonly<Record<string, number>>;
      /** The options that lead to the next candidate, and why this one needs confirming. */
      readonly next?: Readonly<Record<string, unknown>>;
      readonly doubt?: string;
      readonly isContested?: boolean;
    }
  | { readonly status: 'refused'; readonly reason: string };

/** The keys of the variables, gates and clocks with which a target was measured. */
export interface Inputs {
  readonly pulses: readonly string[];
  /** Those that served only to read the qubits. */
  readonly readout: readonly string[];
  /** The variables that the experiment's own code read, to plan a scan or to analyse it. */
  readonly read: readonly string[];
}

/** When an outcome was taken back: before that wave of that run. */
export interface Withdrawal {
  readonly run: number;
  readonly wave: number;
  /** Whether that wave tried the outcome's next candidate. */
  readonly retried?: true;
}

/** What a step made of one target. */
export type TargetOutcome = Outcome & {
  readonly target: string;
  /** A digest of the node's name, experiment and options: equal recipes give like results. */
  readonly recipe: string;
  /** The variables whose more precise values it confirmed, and did not replace. */
  readonly confirmed?: readonly string[];
  /** True when the node's `repeat` condition is not met yet. */
  readonly again?: boolean;
  /** Of a provisional finding that was not confirmed, and of what was measured on top of it. */
  readonly withdrawn?: Withdrawal;
  /** Store format 2 did not record them. */
  readonly inputs?: Inputs;
};

export type OutcomeRecord = TargetOutcome &
  StepKey & {
    readonly node: string;
    readonly experiment: string;
    readonly reads: readonly string[];
    /** The `clock` of its run. */
    readonly clock: number;
    /** The revision that it read. */
    readonly snapshot: number;
    /** The revision whose values it holds for: that one, or a later one that a check found as good. */
    readonly baseRevision: number;
    /** The revision that its step made. */
    readonly revision?: number;
    /** The last run that measured it or found it fresh, and the revision at which it did. */
    readonly freshRun: number;
    readonly freshRevision: number;
  };

type OutcomeKey = StepKey & { readonly target: string };

const OUTCOME = `json_set(detail, '$.run', outcomes.run, '$.step', outcomes.step, '$.target', target, '$.recipe', recipe,
  '$.node', node, '$.experiment', experiment, '$.reads', json(reads), '$.clock', clock,
  '$.snapshot', snapshot, '$.baseRevision', coalesce(base_revision, snapshot), '$.revision', steps.revision,
  '$.freshRun', coalesce(upheld_run, outcomes.run), '$.freshRevision', coalesce(upheld_revision, snapshot)) AS json
  FROM outcomes JOIN steps USING (run, step) JOIN runs ON runs.id = outcomes.run`;

const STANDS = `detail ->> 'withdrawn' IS NULL`;

export class Outcomes {
  constructor(private readonly database: Database) {}

  save({ run, step }: StepKey, outcomes: readonly TargetOutcome[]): void {
    this.database.run(
      `INSERT OR REPLACE INTO outcomes (run, step, target, recipe, status, detail)
       SELECT ?, ?, value ->> 0, value ->> 1, value ->> 2, value ->> 3 FROM json_each(?)`,
      run,
      step,
      JSON.stringify(outcomes.map(({ target, recipe, ...detail }) => [target, recipe, detail.status, detail])),
    );
  }

  ofStep({ run, step }: StepKey): OutcomeRecord[] {
    return this.database.documents(`SELECT ${OUTCOME} WHERE run = ? AND step = ? ORDER BY outcomes.rowid`, run, step);
  }

  refusals(run: number): OutcomeRecord[] {
    const sql = `SELECT ${OUTCOME} WHERE run = ? AND outcomes.status = 'refused' ORDER BY step, outcomes.rowid`;
    return this.database.documents(sql, run);
  }

  /** How many targets each finished step of a run accepted and refused, without those that it will repeat or has withdrawn. */
  counts(run: number): { step: number; accepted: number; refused: number }[] {
    const sql = `SELECT step, sum(status = 'accepted' AND detail ->> 'again' IS NOT 1) AS accepted,
      sum(status = 'refused') AS refused FROM outcomes WHERE run = ? AND ${STANDS} GROUP BY step`;
    return this.database.all(sql, run);
  }

  /** The newest first. */
  ofTarget(target: string, { experiment, limit = -1 }: { experiment?: string; limit?: number } = {}): OutcomeRecord[] {
    const sql = `SELECT ${OUTCOME} WHERE target = ?1 AND (?2 IS NULL OR experiment = ?2)
      ORDER BY run DESC, step DESC LIMIT ?3`;
    return this.database.documents(sql, target, experiment ?? null, limit);
  }

  /** The last outcome of a recipe on a target, leaving out dry runs that were not applied. */
  latest(target: string, recipe: string): OutcomeRecord | undefined {
    const sql = `SELECT ${OUTCOME} WHERE target = ? AND recipe = ? AND applied AND ${STANDS}
      ORDER BY run DESC, step DESC LIMIT 1`;
    return this.database.documents<OutcomeRecord>(sql, target, recipe)[0];
  }

  lastAccepted(target: string, experiment: string): OutcomeRecord | undefined {
    const sql = `SELECT ${OUTCOME} WHERE target = ? AND experiment = ? AND outcomes.status = 'accepted' AND applied
      AND ${STANDS} ORDER BY run DESC, step DESC LIMIT 1`;
    return this.database.documents<OutcomeRecord>(sql, target, experiment)[0];
  }

  /** Notes that a run found these outcomes fresh, so that its own refinements do not make them stale. */
  markFresh(outcomes: readonly OutcomeKey[], run: number, revision: number): void {
    this.update(outcomes, 'upheld_run = ?, upheld_revision = ?', run, revision);
  }

  /** Notes that these outcomes hold for the values of that revision. */
  rebase(outcomes: readonly OutcomeKey[], revision: number): void {
    this.update(outcomes, 'base_revision = ?', revision);
  }

  withdraw(outcomes: readonly OutcomeKey[], withdrawal: Withdrawal): void {
    this.update(outcomes, `detail = json_set(detail, '$.withdrawn', json(?))`, JSON.stringify(withdrawal));
  }

  /** The last refusal of each experiment on each target, where it has not been lifted. The newest is first. */
  standingRefusals(): OutcomeRecord[] {
    return this.database.documents(
      `SELECT ${OUTCOME} WHERE (run, step, target) IN (SELECT run, step, target FROM refusals) ORDER BY run DESC, step DESC`,
    );
  }

  letRefusalsStand({ run, step }: StepKey, experiment: string, targets: readonly string[]): void {
    const sql = 'INSERT OR REPLACE INTO refusals SELECT value, ?, ?, ? FROM json_each(?)';
    this.database.run(sql, experiment, run, step, JSON.stringify(targets));
  }

  liftRefusals(experiment: string, targets: readonly string[]): void {
    const sql = 'DELETE FROM refusals WHERE experiment = ? AND target IN (SELECT value FROM json_each(?))';
    this.database.run(sql, experiment, JSON.stringify(targets));
  }

  private update(outcomes: readonly OutcomeKey[], columns: string, ...parameters: (number | string)[]): void {
    this.database.run(
      `UPDATE outcomes SET ${columns}
       WHERE (run, step, target) IN (SELECT value ->> 0, value ->> 1, value ->> 2 FROM json_each(?))`,
      ...parameters,
      JSON.stringify(outcomes.map(({ run, step, target }) => [run, step, target])),
    );
  }
}
