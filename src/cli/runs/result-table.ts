import { entryText } from '../../calibration/files/value-text.js';
import type { RunPlan } from '../../engine/runs/plan.js';
import { planOf } from '../../engine/runs/plan.js';
import type { Proposal, RunReport } from '../../engine/runs/run-report.js';
import { changeBehind, labelledText } from '../../engine/status/origins.js';
import type { Store } from '../../store/store.js';
import { table } from '../table.js';

const MOST_COLUMNS = 5;
/** Shown, after those that the graph asks an accuracy of, when a graph writes more than fits. */
const HEADLINE = ['t2_star', 'assignment_fidelities', 'readout_frequencies'];

function columnsFor(plan: RunPlan, kind: 'qubit' | 'pair'): string[] {
  const written = new Set(plan.nodes.flatMap(({ target, writes }) => (target === kind ? writes : [])));
  if (written.size <= MOST_COLUMNS) return [...written];
  const preferred = [...Object.keys(plan.accuracy), ...HEADLINE].filter((name) => written.has(name));
  return [...new Set([...preferred, ...written])].slice(0, MOST_COLUMNS);
}

/** The values of a completed run's targets as it left them: one table for qubits, and one for pairs. */
export function valueTables(store: Store, { run, targets }: RunReport): string[] {
  const plan = planOf(store, run);
  const revisions = [
    ...store.steps.ofRun(run).map(({ revision }) => revision ?? 0),
    ...store.steps.waves(run).map(({ snapshot }) => snapshot),
  ];
  const revision = Math.max(1, ...revisions);
  const set = store.revisions.read(revision);
  const kinds = { qubit: plan.qubits, pair: plan.pairs.map(([name]) => name) };
  return (['qubit', 'pair'] as const).flatMap((kind) => {
    const names = kinds[kind].filter((name) => Object.hasOwn(targets, name));
    const columns = columnsFor(plan, kind).filter((variable) => names.some((name) => set.entry(name, variable)));
    const cell = (name: string, variable: string): string =>
      labelledText(store, changeBehind(store, revision, name, variable), set.variable(variable).unit);
    const rows = names.map((name) => [name, targets[name].status, ...columns.map((variable) => cell(name, variable))]);
    return rows.length ? table([kind, 'status', ...columns], rows) : [];
  });
}

export function proposalTable(proposals: readonly Proposal[]): string {
  const rows = proposals.map(({ target, variable, unit, present, proposed }) => [
    ...[target, variable],
    ...[entryText(present, unit), entryText(proposed, unit)],
  ]);
  return rows.length ? table(['target', 'variable', 'present', 'proposed'], rows) : 'It proposes no change.';
}
