import { type RunReport, runReport } from '../src/engine/runs/run-report.js';
import type { Store } from '../src/store/store.js';

/** The counts of a run's report, which its workflow keeps for the query `progress`. */
export type RunCounts = Pick<RunReport, 'jobs' | 'instrumentSeconds' | 'wallSeconds' | 'timeSplit' | 'nodes'>;

/** An activity's result. One that an earlier release recorded has no counts. */
export type Counted<Result> = Result & { readonly counts?: RunCounts };

/** Only the nodes that have just changed are listed, so that a history does not grow with the square of its graph. */
export function countsOf(store: Store, run: number, changed: readonly string[]): RunCounts {
  const { jobs, instrumentSeconds, wallSeconds, timeSplit, nodes } = runReport(store, run);
  return { jobs, instrumentSeconds, wallSeconds, timeSplit, nodes: nodes.filter(({ name }) => changed.includes(name)) };
}
