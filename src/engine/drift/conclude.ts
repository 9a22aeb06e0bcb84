// What a drift run does last, while it still holds the chip. Doing it twice changes nothing.
import { STANDARD_VARIABLES } from '../../calibration/standard-variables.js';
import { DRIFT_RUN, DriftLog, type NewAlert } from '../../store/drift-log.js';
import { runId } from '../../store/ids.js';
import { slotKey } from '../../store/revisions.js';
import type { Ending, TargetStatus } from '../../store/runs.js';
import type { Store } from '../../store/store.js';
import { concludeRun } from '../runs/judge.js';
import { Freshness } from '../status/freshness.js';

type Verdicts = Readonly<Record<string, TargetStatus>>;

/** Restores what the run changed on qubits whose gates did not pass their check afterwards. Returns those qubits. */
function rollBack(store: Store, run: number, start: number, verdicts: Verdicts): string[] {
  const undone = [...store.revisions.slots().values()].filter(
    (change) => change.run === run && change.kind === 'measurement' && verdicts[change.target]?.status === 'refused',
  );
  const before = store.revisions.slots(start);
  const changes = undone.map(({ target, variable }) => before.get(slotKey(target, variable)) ?? { target, variable });
  const targets = [...new Set(undone.map(({ target }) => target))];
  const note = `${targets.join(', ')} back to revision ${start}: not in tolerance after ${runId(run)}`;
  store.revisions.commit({ kind: 'rollback', note, run }, changes);
  return targets;
}

/** A correction brings a gate back to what it was, so what was measured with that gate stays fresh. */
function keepFresh(store: Store, start: number, passed: readonly string[]): void {
  const freshness = new Freshness(store, start);
  const origins = passed.flatMap((qubit) =>
    STANDARD_VARIABLES.flatMap(({ name }) => (freshness.fresh(qubit, name) && freshness.measuredBy(qubit, name)) || []),
  );
  store.outcomes.rebase([...new Set(origins)], store.revisions.head());
}

/** The search for a lost qubit leaves refusals, which its passing the checks has answered. */
function liftSearchRefusals(store: Store, passed: readonly string[]): void {
  for (const { run, experiment, target } of store.outcomes.standingRefusals()) {
    if (passed.includes(target) && store.runs.get(run).kind === DRIFT_RUN)
      store.outcomes.liftRefusals(experiment, [target]);
  }
}

/** Only news is raised: a qubit that stays refused is not. */
function newsOf(log: DriftLog, verdicts: Verdicts, rolledBack: readonly string[]): NewAlert[] {
  const known = log.refusals();
  const turned = (status: TargetStatus['status']): string[] =>
    Object.keys(verdicts).filter(
      (qubit) => verdicts[qubit].status === status && Object.hasOwn(known, qubit) === (status === 'calibrated'),
    );
  const [refused, recovered] = [turned('refused'), turned('calibrated')];
  const restored = rolledBack.filter((qubit) => refused.includes(qubit));
  const reasons = refused.map((qubit) => `${qubit} is refused: ${verdicts[qubit].reason}`);
  const alerts: NewAlert[] = [
    { kind: 'refused', targets: refused, message: reasons.join('\n') },
    { kind: 'rolled-back', targets: restored, message: `the changes to ${restored.join(', ')} were rolled back` },
    { kind: 'recovered', targets: recovered, message: `back in tolerance: ${recovered.join(', ')}` },
  ];
  return alerts.filter(({ targets }) => targets?.length);
}

/** Alerts that come of one fault share a cause until a drift run completes. */
export function raiseFailure(log: DriftLog, reason: string, run?: number): void {
  const message = `a drift run failed: ${reason}`;
  log.raise(`${log.lastCompleted()}/${reason}`, { kind: 'failed', message, run });
}

export function concludeDriftRun(store: Store, run: number, { status, reason }: Omit<Ending, 'targets'>): void {
  store.transaction(() => {
    if (store.runs.get(run).endedAt) return;
    const log = new DriftLog(store.database);
    if (status === 'failed') raiseFailure(log, String(reason), run);
    if (status !== 'completed') return;
    const [{ snapshot: start }] = store.steps.waves(run);
    const verdicts = concludeRun(store, run);
    const rolledBack = rollBack(store, run, start, verdicts);
    const passed = Object.keys(verdicts).filter((qubit) => verdicts[qubit].status === 'calibrated');
    keepFresh(store, start, passed);
    liftSearchRefusals(store, passed);
    for (const alert of newsOf(log, verdicts, rolledBack)) log.raise(runId(run), { ...alert, run });
  });
}
