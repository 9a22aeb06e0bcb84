import { toCsv } from '../../common/csv.js';
import { formatQuantity } from '../../common/units.js';
import type { Lab } from '../../engine/lab/lab.js';
import { type DriftCheck, DriftLog } from '../../store/drift-log.js';
import { runId } from '../../store/ids.js';
import { checkedTargets } from '../../web/documents/names.js';
import { respond, wantsJson } from '../output.js';
import { localTime, table } from '../table.js';
import { writeOutputFile } from '../write-file.js';

const DRIFT_RUNS_SHOWN = 8;

interface Flags {
  readonly targets?: readonly string[];
  readonly last?: number;
  readonly csv?: string;
}

const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;
const SHOWN: Readonly<Record<string, (value: number) => string>> = {
  assignmentFidelity: (value) => `fidelity ${percent(value)}`,
  readoutRotation: (value) => `rotation ${value.toFixed(3)} rad`,
  detuning: (value) => `detuning ${formatQuantity(value, 'Hz', 3)}`,
  amplitudeError: (value) => `π angle ${percent(value)}`,
  gateErrorBefore: (value) => `gate error ${value.toExponential(1)}`,
  gateErrorAfter: (value) => `left at ${value.toExponential(1)}`,
};

function checkTable(checks: readonly DriftCheck[]): string {
  const rows = checks.map(({ run, at, target, experiment, status, reason, metrics }) => {
    const found = Object.entries(SHOWN).flatMap(([name, show]) => (name in metrics ? show(metrics[name]) : []));
    return [runId(run), localTime(at), target, experiment, status, reason ?? found.join(', ')];
  });
  return rows.length
    ? table(['run', 'time', 'qubit', 'check', 'status', 'found'], rows)
    : 'No check has been made yet.';
}

function checkCsv(checks: readonly DriftCheck[]): string {
  const facts = ['run', 'at', 'clock', 'target', 'experiment', 'status', 'reason'] as const;
  const names = [...new Set(checks.flatMap(({ metrics }) => Object.keys(metrics)))].sort();
  const rows = checks.map((check) => [...facts.map((key) => check[key]), ...names.map((name) => check.metrics[name])]);
  return toCsv([...facts, ...names], rows);
}

export function showHistory(lab: Lab, { targets: names, last, csv }: Flags): void {
  const targets = names && checkedTargets(lab, lab.store.revisions.read(), names);
  const runs = last ?? (csv !== undefined || wantsJson() ? undefined : DRIFT_RUNS_SHOWN);
  const checks = new DriftLog(lab.store.database).checks({ targets, runs });
  if (csv === undefined) respond({ checks }, () => checkTable(checks));
  else {
    writeOutputFile(csv, checkCsv(checks), 'CSV');
    respond({ file: csv, rows: checks.length }, `Wrote ${checks.length} rows to ${csv}.`);
  }
}
