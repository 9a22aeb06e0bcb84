import type { Store } from './store.js';

export interface Pruning {
  readonly datasets: number;
  readonly bytes: number;
}

/**
 * Drops the I/Q data, labels and plots of runs that ended before a time, but for the steps behind the present values.
 * Revisions, verdicts and the record of each dataset stay.
 */
export function prune({ database, revisions }: Store, before: Date, { dryRun = false } = {}): Pruning {
  const OLD_STEPS = `SELECT run, step FROM steps JOIN runs ON runs.id = run WHERE runs.ended_at < ?1
    AND (run, step) NOT IN (SELECT value ->> 0, value ->> 1 FROM json_each(?2))`;
  const OLD_JOBS = `dataset IN (SELECT id FROM datasets WHERE (run, step) IN (${OLD_STEPS}))`;
  const [SAMPLES, LABELS] = ['samples', 'labels'].map((table) => `${table} WHERE ${OLD_JOBS}`);
  const WITH_PLOTS = `plots IS NOT NULL AND (run, step) IN (${OLD_STEPS})`;
  const pruning = database.transaction(() => {
    const sources = [...revisions.slots().values()].flatMap(({ source }) =>
      source ? `[${source.run},${source.step}]` : [],
    );
    const bounds = [before.toISOString(), `[${[...new Set(sources)].join()}]`];
    const [data] = database.all<Pruning>(
      `SELECT count(*) AS datasets, total(length(bytes)) AS bytes FROM ${SAMPLES}`,
      ...bounds,
    );
    const [plots] = database.all<Pruning>(
      `SELECT total(length(plots)) AS bytes FROM analyses WHERE ${WITH_PLOTS}`,
      ...bounds,
    );
    const [labels] = database.all<Pruning>(`SELECT total(length(bytes)) AS bytes FROM ${LABELS}`, ...bounds);
    if (!dryRun) {
      for (const rows of [SAMPLES, LABELS]) database.run(`DELETE FROM ${rows}`, ...bounds);
      database.run(`UPDATE analyses SET plots = NULL WHERE ${WITH_PLOTS}`, ...bounds);
    }
    return { datasets: data.datasets, bytes: data.bytes + labels.bytes + plots.bytes };
  });
  if (!dryRun) {
    database.all('PRAGMA incremental_vacuum');
    database.all('PRAGMA wal_checkpoint(TRUNCATE)');
  }
  return pruning;
}
