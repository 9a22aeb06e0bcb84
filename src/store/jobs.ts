// Each job's I/Q data, and the labels that make datasets of it. Tables, ids and messages call a job's data a dataset.
import { InputError } from '../common/errors.js';
import type { JobData } from '../compiler/slice.js';
import { type Database, now } from './database.js';
import { jobId, type StepKey } from './ids.js';
import { type JobLabels, unpackLabels } from './labels.js';

export type JobSeconds = Readonly<Record<'reset' | 'pulses' | 'overhead' | 'compile' | 'simulate', number>>;

export interface Measurement {
  /** Counts from 0 in its step. */
  readonly job: number;
  /** The SHA-256 of the program that was played. */
  readonly digest: string;
  readonly targets: readonly string[];
  readonly shots: number;
  /** How many uploads it took. */
  readonly jobs: number;
  readonly instrumentSeconds: number;
  readonly seconds: JobSeconds;
}

export interface SavedJob extends Measurement, StepKey {
  /** `RUN.STEP.JOB` */
  readonly id: string;
  readonly at: string;
  readonly node: string;
  readonly experiment: string;
  /** The revision under which it was measured. */
  readonly revision: number;
  /** How many I/Q values each channel holds. */
  readonly channels: readonly (readonly [string, number])[];
  readonly pruned: boolean;
}

const SAVED_JOB = `json_object('id', run || '.' || step || '.' || job, 'run', run, 'step', step, 'job', job, 'digest', digest,
  'at', at, 'node', node, 'experiment', experiment, 'revision', snapshot, 'targets', json(datasets.targets),
  'shots', shots, 'jobs', jobs, 'instrumentSeconds', instrument_seconds, 'seconds', json(datasets.seconds),
  'channels', json(channels),
  'pruned', json(iif(EXISTS (SELECT 1 FROM samples WHERE dataset = datasets.id), 'false', 'true'))) AS json
  FROM datasets JOIN steps USING (run, step) WHERE NOT superseded`;

/** The I values of each channel and then its Q values, as little-endian doubles. */
function pack(data: JobData): Buffer {
  const arrays = Object.values(data).flatMap(({ i, q }) => [i, q]);
  return Buffer.concat(arrays.map((array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength)));
}

function unpack(channels: SavedJob['channels'], blob: ArrayBuffer | Uint8Array): JobData {
  const { buffer } = new Uint8Array(blob);
  let offset = 0;
  const next = (length: number): Float64Array => {
    offset += 8 * length;
    return new Float64Array(buffer, offset - 8 * length, length);
  };
  return Object.fromEntries(channels.map(([name, length]) => [name, { i: next(length), q: next(length) }]));
}

export class Jobs {
  constructor(private readonly database: Database) {}

  /** Data of another program under the same key is superseded, and still counts as instrument time. */
  save({ run, step }: StepKey, measurement: Measurement, data: JobData, labels?: Uint8Array): void {
    const { job, digest, targets, shots, jobs, instrumentSeconds, seconds } = measurement;
    const channels = Object.entries(data).map(([name, { i }]) => [name, i.length]);
    this.database.transaction(() => {
      this.database.run('UPDATE datasets SET superseded = 1 WHERE run = ? AND step = ? AND job = ?', run, step, job);
      this.database.run(
        `INSERT INTO datasets (run, step, job, digest, at, targets, shots, jobs, instrument_seconds, seconds, channels)
         VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
        ...[run, step, job, digest, now(), JSON.stringify(targets), shots, jobs, instrumentSeconds],
        ...[JSON.stringify(seconds), JSON.stringify(channels)],
      );
      this.database.run('INSERT INTO samples VALUES (last_insert_rowid(), ?)', pack(data));
      if (labels) this.label({ run, step }, job, labels);
    });
  }

  /** Keeps the result of `packLabels` with a saved job. */
  label({ run, step }: StepKey, job: number, labels: Uint8Array): void {
    const sql = `INSERT OR REPLACE INTO labels
      SELECT id, ? FROM datasets WHERE run = ? AND step = ? AND job = ? AND NOT superseded`;
    this.database.run(sql, Buffer.from(labels), run, step, job);
  }

  /** The labels saved with a step's jobs, in order. */
  labels({ run, step }: StepKey): JobLabels[] {
    const sql = `SELECT bytes FROM datasets JOIN labels ON dataset = id
      WHERE run = ? AND step = ? AND NOT superseded ORDER BY job`;
    return this.database.all<{ bytes: ArrayBuffer }>(sql, run, step).map(({ bytes }) => unpackLabels(bytes));
  }

  find({ run, step }: StepKey, job: number): SavedJob | undefined {
    return this.database.documents<SavedJob>(
      `SELECT ${SAVED_JOB} AND run = ? AND step = ? AND job = ?`,
      run,
      step,
      job,
    )[0];
  }

  get(id: string): SavedJob {
    const [, run, step, job] = (/^(\d{1,9})\.(\d{1,9})\.(\d{1,9})$/.exec(id) ?? []).map(Number);
    const saved = run === undefined ? undefined : this.find({ run, step }, job);
    if (!saved) throw new InputError(`there is no dataset ${JSON.stringify(id)}; they are named RUN.STEP.JOB`);
    return saved;
  }

  /** The jobs of a run or of one of its steps, in order. */
  list({ run, step }: { run: number; step?: number }): SavedJob[] {
    const sql = `SELECT ${SAVED_JOB} AND run = ?1 AND (?2 IS NULL OR step = ?2) ORDER BY step, job`;
    return this.database.documents(sql, run, step ?? null);
  }

  data({ run, step, job, channels }: SavedJob): JobData {
    const sql = `SELECT bytes FROM datasets JOIN samples ON dataset = id
      WHERE run = ? AND step = ? AND job = ? AND NOT superseded`;
    const row = this.database.get<{ bytes: ArrayBuffer }>(sql, run, step, job);
    if (!row) throw new InputError(`the data of dataset ${jobId({ run, step }, job)} has been pruned`);
    return unpack(channels, row.bytes);
  }

  /** What each job of a run cost. */
  costs(run: number): Pick<Measurement, 'jobs' | 'instrumentSeconds' | 'seconds'>[] {
    const sql = `SELECT json_object('jobs', jobs, 'instrumentSeconds', instrument_seconds, 'seconds', json(seconds)) AS json
      FROM datasets WHERE run = ? ORDER BY step, job`;
    return this.database.documents(sql, run);
  }
}
