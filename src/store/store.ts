import { existsSync } from 'node:fs';
import type { CalibrationSet } from '../calibration/calibration-set.js';
import { InputError, messageOf } from '../common/errors.js';
import { Analyses } from './analyses.js';
import { Database } from './database.js';
import { Jobs } from './jobs.js';
import { migrate } from './migrations.js';
import { Outcomes } from './outcomes.js';
import { changesOf, Revisions } from './revisions.js';
import { Runs } from './runs.js';
import { Steps } from './steps.js';

/** A lab's record, in one SQLite file. Any number of processes may have it open. */
export class Store {
  readonly revisions: Revisions;
  readonly runs: Runs;
  readonly steps: Steps;
  readonly outcomes: Outcomes;
  readonly jobs: Jobs;
  readonly analyses: Analyses;

  private constructor(readonly database: Database) {
    this.revisions = new Revisions(database);
    this.runs = new Runs(database);
    this.steps = new Steps(database);
    this.outcomes = new Outcomes(database);
    this.jobs = new Jobs(database);
    this.analyses = new Analyses(database);
  }

  /** A store with `set` as its first revision. `copyTo` makes a file of it. */
  static inMemory(set: CalibrationSet): Store {
    const database = new Database(':memory:');
    database.exec('PRAGMA auto_vacuum = INCREMENTAL');
    migrate(database, 'a new store');
    const store = new Store(database);
    const { values, structure } = set.toData();
    store.revisions.commit({ kind: 'init', note: 'first values' }, changesOf(values), structure);
    return store;
  }

  static open(path: string): Store {
    if (!existsSync(path)) throw new InputError(`${path}: the lab's store is missing; restore it from a backup`);
    try {
      const database = new Database(path);
      if (!database.get(`SELECT 1 FROM sqlite_master WHERE name = 'revisions'`)) throw new Error('it has no revisions');
      database.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 67108864');
      migrate(database, path);
      return new Store(database);
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(`${path}: cannot be opened as a Tuneup store: ${messageOf(error)}`);
    }
  }

  transaction<Result>(work: () => Result): Result {
    return this.database.transaction(work);
  }

  /** A number that changes whenever another connection commits. */
  version(): number | undefined {
    return this.database.get<{ data_version: number }>('PRAGMA data_version')?.data_version;
  }

  /** Writes a consistent copy, even while a run is writing. */
  copyTo(path: string): void {
    this.database.run('VACUUM INTO ?', path);
  }

  close(): void {
    this.database.close();
  }
}
