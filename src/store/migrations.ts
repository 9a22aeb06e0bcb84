import { InputError } from '../common/errors.js';
import type { Database } from './database.js';
import { DATASETS_3 } from './format-3/datasets.js';
import { STATUS_3 } from './format-3/status.js';

const appendOnly = (table: string): string =>
  ['UPDATE', 'DELETE']
    .map(
      (action) => `CREATE TRIGGER ${table}_no_${action.toLowerCase()} BEFORE ${action} ON ${table}
        BEGIN SELECT RAISE(ABORT, 'revisions are append-only'); END;`,
    )
    .join('\n');

/** Entry N takes a store from format N to N + 1. A released entry is never edited. */
export const MIGRATIONS: readonly string[] = [
  `CREATE TABLE revisions (
     id INTEGER PRIMARY KEY, at TEXT NOT NULL, kind TEXT NOT NULL, note TEXT NOT NULL,
     run INTEGER, step INTEGER, changed INTEGER NOT NULL, structure TEXT);
   CREATE INDEX revisions_by_run ON revisions (run);
   CREATE INDEX revisions_with_structure ON revisions (id) WHERE structure IS NOT NULL;
   CREATE TABLE slots (id INTEGER PRIMARY KEY, target TEXT NOT NULL, variable TEXT NOT NULL, UNIQUE (target, variable));
   CREATE TABLE changes (
     slot INTEGER NOT NULL REFERENCES slots, revision INTEGER NOT NULL REFERENCES revisions,
     entry TEXT, source TEXT, PRIMARY KEY (slot, revision)) WITHOUT ROWID;
   CREATE INDEX changes_by_revision ON changes (revision);
   ${appendOnly('revisions')}
   ${appendOnly('changes')}

   CREATE TABLE runs (
     id INTEGER PRIMARY KEY, workflow_id TEXT NOT NULL UNIQUE, kind TEXT NOT NULL, graph TEXT NOT NULL,
     status TEXT NOT NULL, reason TEXT, requested_at TEXT NOT NULL, ended_at TEXT, dry_run INTEGER NOT NULL,
     clock REAL, wall_seconds REAL NOT NULL DEFAULT 0, idle_seconds REAL NOT NULL DEFAULT 0,
     bad_input INTEGER NOT NULL DEFAULT 0, plan TEXT NOT NULL, targets TEXT);
   CREATE INDEX runs_open ON runs (id) WHERE ended_at IS NULL;
   CREATE TABLE waves (
     run INTEGER NOT NULL REFERENCES runs, wave INTEGER NOT NULL, plan TEXT NOT NULL, PRIMARY KEY (run, wave));
   CREATE TABLE steps (
     run INTEGER NOT NULL REFERENCES runs, step INTEGER NOT NULL, node TEXT NOT NULL, experiment TEXT NOT NULL,
     iteration INTEGER NOT NULL, batch INTEGER NOT NULL, wave INTEGER NOT NULL, targets TEXT NOT NULL,
     reads TEXT NOT NULL, snapshot INTEGER NOT NULL REFERENCES revisions, status TEXT NOT NULL,
     fence INTEGER NOT NULL DEFAULT 0, faults INTEGER NOT NULL DEFAULT 0, fault TEXT, stale TEXT,
     started_at TEXT, ended_at TEXT, applied INTEGER NOT NULL DEFAULT 0, revision INTEGER REFERENCES revisions,
     seconds TEXT, PRIMARY KEY (run, step));
   CREATE TABLE outcomes (
     run INTEGER NOT NULL, step INTEGER NOT NULL, target TEXT NOT NULL, recipe TEXT NOT NULL, status TEXT NOT NULL,
     detail TEXT NOT NULL, upheld_run INTEGER, upheld_revision INTEGER,
     PRIMARY KEY (run, step, target), FOREIGN KEY (run, step) REFERENCES steps);
   CREATE INDEX outcomes_by_recipe ON outcomes (target, recipe, run, step);

   CREATE TABLE datasets (
     run INTEGER NOT NULL, step INTEGER NOT NULL, job INTEGER NOT NULL, digest TEXT NOT NULL, at TEXT NOT NULL,
     targets TEXT NOT NULL, shots INTEGER NOT NULL, jobs INTEGER NOT NULL, instrument_seconds REAL NOT NULL,
     seconds TEXT NOT NULL, channels TEXT NOT NULL, superseded INTEGER NOT NULL DEFAULT 0,
     id INTEGER PRIMARY KEY, FOREIGN KEY (run, step) REFERENCES steps);
   CREATE INDEX datasets_by_job ON datasets (run, step, job);
   CREATE TABLE samples (dataset INTEGER PRIMARY KEY REFERENCES datasets, bytes BLOB NOT NULL);
   CREATE TABLE analyses (
     run INTEGER NOT NULL, step INTEGER NOT NULL, target TEXT NOT NULL, round INTEGER NOT NULL,
     verdict TEXT NOT NULL, reason TEXT, jobs TEXT NOT NULL, options TEXT NOT NULL, plots BLOB,
     PRIMARY KEY (run, step, target, round), FOREIGN KEY (run, step) REFERENCES steps);`,

  `CREATE TABLE drift_schedule (id INTEGER PRIMARY KEY CHECK (id = 1), detail TEXT NOT NULL);
   CREATE TABLE alerts (
     id INTEGER PRIMARY KEY, cause TEXT NOT NULL UNIQUE, at TEXT NOT NULL, kind TEXT NOT NULL, message TEXT NOT NULL,
     run INTEGER REFERENCES runs, targets TEXT NOT NULL, deliveries TEXT NOT NULL DEFAULT '{}');`,

  DATASETS_3 + STATUS_3,
];

const formatOf = (database: Database): number =>
  database.get<{ user_version: number }>('PRAGMA user_version')?.user_version ?? 0;

export function migrate(database: Database, path: string, migrations = MIGRATIONS): void {
  if (formatOf(database) === migrations.length) return;
  database.transaction(() => {
    const format = formatOf(database);
    if (format > migrations.length) {
      throw new InputError(
        `${path}: store format ${format} is newer than this Tuneup reads (${migrations.length}); upgrade Tuneup`,
      );
    }
    for (const migration of migrations.slice(format)) database.exec(migration);
    database.exec(`PRAGMA user_version = ${migrations.length}`);
  });
}
