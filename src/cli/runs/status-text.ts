import { backgroundWorker } from '../../../workers/background.js';
import { type RunningServer, runningServer } from '../../../workers/server-file.js';
import type { Lab } from '../../engine/lab/lab.js';
import { type RunReport, statusOf } from '../../engine/runs/run-report.js';
import { Freshness } from '../../engine/status/freshness.js';
import { isLocked } from '../../store/file-lock.js';
import { runId } from '../../store/ids.js';
import type { Run } from '../../store/runs.js';
import { localTime, table } from '../table.js';
import { costLine, counted, headline, nodeState, refusalLines, shownNodes, timeSplitLines } from './report-text.js';

const RUNS_LISTED = 5;

export interface LabStatus {
  readonly chip: string;
  readonly backend: string;
  readonly qubits: number;
  readonly revision: number;
  readonly staleValues: number;
  /** The embedded one, while it runs. */
  readonly server: RunningServer | null;
  readonly worker: { readonly running: boolean; readonly backgroundPid?: number };
  readonly recentRuns: readonly (Pick<Run, 'graph' | 'kind' | 'requestedAt'> & Pick<RunReport, 'runId' | 'status'>)[];
}

export function labStatus({ folder, config, store }: Lab): LabStatus {
  const running = isLocked(folder, 'worker');
  return {
    chip: config.chip,
    backend: config.backend.kind,
    qubits: config.layout.qubits.length,
    revision: store.revisions.head(),
    staleValues: new Freshness(store).staleSlots().length,
    server: runningServer(folder) ?? null,
    worker: { running, backgroundPid: backgroundWorker(folder) },
    recentRuns: store.runs.list({ limit: RUNS_LISTED }).map((run) => {
      const { graph, kind, requestedAt } = run;
      return { runId: runId(run.id), graph, kind, status: statusOf(run, running), requestedAt };
    }),
  };
}

export function labText({
  chip,
  backend,
  qubits,
  revision,
  staleValues,
  server,
  worker,
  recentRuns,
}: LabStatus): string {
  const background = worker.backgroundPid && `running in the background (process ${worker.backgroundPid})`;
  const runs = recentRuns.map((run) => [run.runId, run.graph, run.kind, run.status, localTime(run.requestedAt)]);
  return [
    `Chip:   ${chip}, ${counted(qubits, 'qubit')} on the ${backend} backend`,
    `Values: revision ${revision}${staleValues ? `, ${staleValues} stale` : ''}`,
    `Worker: ${background || (worker.running ? 'running' : 'none')}`,
    ...(server ? [`Server: embedded, at ${server.address}; Temporal's page is ${server.ui}`] : []),
    ...(runs.length > 1 ? ['', table(['run', 'graph', 'kind', 'status', 'requested'], runs)] : []),
  ].join('\n');
}

export function runText(report: RunReport, sameLab: string): string {
  const canResume = ['paused', 'interrupted', 'failed'].includes(report.status);
  const nodes = shownNodes(report).map((node) => [node.name, nodeState(node)]);
  const sections = [
    [headline(report), ...(canResume ? [`Go on with: tuneup resume${sameLab}`] : [])],
    [table(['node', 'state'], nodes)],
    refusalLines(report),
    [costLine(report), ...timeSplitLines(report.timeSplit)],
  ];
  return sections.flatMap((lines) => (lines.length ? lines.join('\n') : [])).join('\n\n');
}
