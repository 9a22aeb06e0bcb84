import { driftStatus } from '../../engine/drift/status.js';
import type { Lab } from '../../engine/lab/lab.js';
import { planOf } from '../../engine/runs/plan.js';
import { runReport } from '../../engine/runs/run-report.js';
import { isLocked } from '../../store/file-lock.js';
import { runId } from '../../store/ids.js';
import type { Run } from '../../store/runs.js';
import type { RunDocument, RunSummary, StatusDocument } from '../api-types.js';

const isServed = (lab: Lab): boolean => isLocked(lab.folder, 'worker');

export function runSummary(lab: Lab, run: Run): RunSummary {
  const { id, graph, kind, reason, requestedAt, endedAt, dryRun } = run;
  const isInterrupted = (run.status === 'running' || run.status === 'waiting') && !isServed(lab);
  const status = isInterrupted ? 'interrupted' : run.status;
  return { runId: runId(id), graph, kind, status, reason, requestedAt, endedAt, dryRun };
}

export function runDocument(lab: Lab, run: number): RunDocument {
  const report = runReport(lab.store, run, !!lab.store.runs.get(run).endedAt || isServed(lab));
  const planned = new Map(planOf(lab.store, run).nodes.map((node) => [node.name, node.after]));
  // A drift run has dozens of fallbacks, and nearly always needs none.
  const shown = report.nodes.filter(({ fallbackOf, batches }) => fallbackOf === undefined || batches > 0);
  const names = new Set(shown.map(({ name }) => name));
  const nodes = shown.map((node) => {
    const after = planned.get(node.name)?.filter((name) => names.has(name)) ?? [];
    return { ...node, after };
  });
  return { ...report, nodes };
}

export function statusDocument(lab: Lab): StatusDocument {
  const { runs, revisions } = lab.store;
  const latest = runs.open()[0] ?? runs.list({ limit: 1 })[0];
  const run = latest && runSummary(lab, latest);
  const revision = revisions.head();
  return {
    stamp: [lab.store.version(), revision, run?.status, driftStatus(lab.store).overdueFirings].join('-'),
    revision,
    run,
  };
}
