import { type Database, now } from './database.js';

/** The `kind` of a run that tracks drift. */
export const DRIFT_RUN = 'drift';

/** The refusal of a qubit that so many drift runs have left out is forgotten. */
const DRIFT_RUNS_REMEMBERED = 20;

export interface DriftSchedule {
  readonly everySeconds: number;
  readonly targets?: readonly string[];
  readonly startedAt: string;
  /** Runs are due at whole multiples of the interval since 1970. This is the last multiple that is accounted for. */
  readonly lastTick: number;
  readonly missed: number;
}

export type Channel = 'webhook' | 'command';

export interface NewAlert {
  readonly kind: 'refused' | 'rolled-back' | 'recovered' | 'missed' | 'failed';
  readonly message: string;
  readonly run?: number;
  readonly targets?: readonly string[];
}

export interface Alert extends NewAlert {
  readonly id: number;
  readonly at: string;
  /** The last attempt on each channel. */
  readonly deliveries: Partial<Record<Channel, { readonly sent: boolean; readonly problem?: string }>>;
}

/** One check of one qubit. */
export interface DriftCheck {
  readonly run: number;
  readonly step: number;
  readonly target: string;
  readonly experiment: string;
  readonly at: string;
  /** The chip's time in seconds since 1970, which on a virtual chip is ahead of `at` by what it was advanced. */
  readonly clock: number;
  readonly status: 'passed' | 'corrected' | 'refused';
  readonly reason?: string;
  /** Empty if it was refused. */
  readonly metrics: Readonly<Record<string, number>>;
}

/** What drift tracking keeps in a lab's store, beside its runs. */
export class DriftLog {
  constructor(private readonly database: Database) {}

  schedule(): DriftSchedule | undefined {
    return this.database.documents<DriftSchedule>('SELECT detail AS json FROM drift_schedule')[0];
  }

  setSchedule(schedule: DriftSchedule | undefined): void {
    if (schedule) this.database.run('INSERT OR REPLACE INTO drift_schedule VALUES (1, ?)', JSON.stringify(schedule));
    else this.database.run('DELETE FROM drift_schedule');
  }

  /** Raising it twice for one `cause` makes one alert. */
  raise(cause: string, { kind, message, run, targets = [] }: NewAlert): void {
    this.database.run(
      'INSERT OR IGNORE INTO alerts (cause, at, kind, message, run, targets) VALUES (?, ?, ?, ?, ?, ?)',
      ...[`${kind}/${cause}`, now(), kind, message, run ?? null, JSON.stringify(targets)],
    );
  }

  /** The newest first. */
  alerts({ since = '', limit = -1 }: { since?: string; limit?: number } = {}): Alert[] {
    const sql = `SELECT json_object('id', id, 'at', at, 'kind', kind, 'message', message, 'run', run,
      'targets', json(targets), 'deliveries', json(deliveries)) AS json FROM alerts WHERE at >= ? ORDER BY id DESC LIMIT ?`;
    return this.database.documents(sql, since, limit);
  }

  recordDelivery(id: number, channel: Channel, problem?: string): void {
    const sql = `UPDATE alerts SET deliveries = json_set(deliveries, '$.' || ?, json(?)) WHERE id = ?`;
    this.database.run(sql, channel, JSON.stringify({ sent: problem === undefined, problem }), id);
  }

  /** The checks of the last `runs` drift runs, the oldest first. */
  checks({ targets, runs = -1 }: { targets?: readonly string[]; runs?: number } = {}): DriftCheck[] {
    const sql = `SELECT json_object('run', run, 'step', step, 'target', target, 'experiment', experiment,
        'at', steps.ended_at, 'clock', clock, 'reason', detail ->> 'reason',
        'metrics', json(coalesce(detail -> 'metrics', '{}')),
        'status', iif(outcomes.status = 'refused', 'refused', iif(detail ->> 'values' = '{}', 'passed', 'corrected'))) AS json
      FROM outcomes JOIN steps USING (run, step) JOIN runs ON runs.id = run
      WHERE run IN (SELECT id FROM runs WHERE kind = ?1 ORDER BY id DESC LIMIT ?2)
        AND experiment IN ('readout-check', 'gate-check') AND (?3 IS NULL OR target IN (SELECT value FROM json_each(?3)))
      ORDER BY run, step, outcomes.rowid`;
    return this.database.documents(sql, DRIFT_RUN, runs, targets ? JSON.stringify(targets) : null);
  }

  lastCompleted(): number | undefined {
    const sql = `SELECT id FROM runs WHERE kind = ? AND status = 'completed' ORDER BY id DESC LIMIT 1`;
    return this.database.get<{ id: number }>(sql, DRIFT_RUN)?.id;
  }

  /** The qubits that were refused by the last drift run that had them, with the reasons. */
  refusals(): Record<string, string> {
    const sql = `SELECT key AS qubit, value ->> 'reason' AS reason, max(recent.id)
      FROM (SELECT id, targets FROM runs WHERE kind = ? AND status = 'completed' ORDER BY id DESC LIMIT ?) AS recent,
        json_each(recent.targets)
      GROUP BY key`;
    const rows = this.database.all<{ qubit: string; reason: string | null }>(sql, DRIFT_RUN, DRIFT_RUNS_REMEMBERED);
    return Object.fromEntries(rows.flatMap(({ qubit, reason }) => (reason === null ? [] : [[qubit, reason]])));
  }

  /** The targets that any run has measured after that time on the chip's clock, in steps that match the patterns. */
  triedSince(clock: number, { node = '*', experiment = '*' }): Set<string> {
    const sql = `SELECT DISTINCT target FROM steps JOIN outcomes USING (run, step)
      WHERE run IN (SELECT id FROM runs WHERE clock > ? AND NOT dry_run) AND node GLOB ? AND experiment GLOB ?`;
    return new Set(this.database.all<{ target: string }>(sql, clock, node, experiment).map(({ target }) => target));
  }
}
