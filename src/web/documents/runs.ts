import { runReport } from '../../graph/run-report.js';
import { isLocked } from '../../store/file-lock.js';
import { runId } from '../../store/ids.js';
import type { Lab } from '../../store/lab.js';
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
  const after = new Map(lab.store.runs.plan(run).nodes.map((node) => [node.name, node.after]));
  return { ...report, nodes: report.nodes.map((node) => ({ ...node, after: after.get(node.name) ?? [] })) };
}

export function statusDocument(lab: Lab): StatusDocument {
  const { runs, revisions } = lab.store;
  const latest = runs.open()[0] ?? runs.list({ limit: 1 })[0];
  const run = latest && runSummary(lab, latest);
  const revision = revisions.head();
  return { stamp: [lab.store.version(), revision, run?.status].join('-'), revision, run };
}
