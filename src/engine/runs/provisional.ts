// Findings that only a later node can confirm, and how they are taken back.
import { stepId } from '../../store/ids.js';
import type { OutcomeRecord } from '../../store/outcomes.js';
import { type Change, slotKey } from '../../store/revisions.js';
import type { PlannedStep } from '../../store/steps.js';
import type { Store } from '../../store/store.js';
import type { Options } from '../graphs/graph.js';
import { recipeOf } from '../status/node-freshness.js';
import { nodeNamed, type PlanNode, type RunPlan } from './plan.js';
import { ancestorsOf, leadsToConfirmer, withDescendants, withPairs } from './walk.js';

/** How a refusal starts when the fault is in the schedule, which no other candidate would mend. */
export const UNPLAYABLE = 'its schedule cannot be played';

type Moment = Pick<PlannedStep, 'run' | 'wave'>;

const wasWithdrawnBy = ({ withdrawn }: OutcomeRecord, { run, wave }: Moment): boolean =>
  withdrawn !== undefined && (withdrawn.run - run || withdrawn.wave - wave) <= 0;

/** The options that lead to the candidate that a target is on, unless that is its first. */
export function nextCandidate(store: Store, step: PlannedStep, target: string): Options | undefined {
  if (step.iteration === 0) return undefined;
  const gone = store.outcomes
    .ofTarget(target, { experiment: step.experiment })
    .filter(
      (outcome) => outcome.node === step.node && outcome.withdrawn?.run === step.run && wasWithdrawnBy(outcome, step),
    );
  const last = gone.find(({ withdrawn }) => withdrawn?.retried && withdrawn.wave === gone[0].withdrawn?.wave);
  return last?.status === 'accepted' ? last.next : undefined;
}

/** The targets whose contested finding this node helps to confirm, as they stood at a wave. */
export function contestedAmong(
  store: Store,
  plan: RunPlan,
  node: PlanNode,
  at: Moment,
  targets: readonly string[],
): string[] {
  const finders = ancestorsOf(plan.nodes, node).filter((finder) => leadsToConfirmer(plan, finder, node));
  const isEarlier = (outcome: OutcomeRecord): boolean =>
    outcome.run === at.run ? store.steps.get(outcome).wave < at.wave : outcome.run < at.run;
  return targets.filter((target) =>
    finders.some(({ name, experiment }) => {
      const finding = store.outcomes
        .ofTarget(target, { experiment })
        .find((outcome) => outcome.node === name && isEarlier(outcome) && !wasWithdrawnBy(outcome, at));
      return finding?.status === 'accepted' && finding.isContested;
    }),
  );
}

/** The provisional findings of one run, as they stand before one of its waves. The caller holds a transaction. */
export class ProvisionalFindings {
  constructor(
    private readonly store: Store,
    private readonly plan: RunPlan,
    private readonly run: number,
    private readonly wave: number,
  ) {}

  /** Withdraws the node's unconfirmed finding on each target. Returns the targets that have a next candidate to try. */
  doubt(node: PlanNode, targets: readonly string[], mayRetry = true): string[] {
    const { store, run, wave } = this;
    const changes: Change[] = [];
    const retried = targets.filter((target) => {
      const finding = this.unconfirmed(node, target);
      if (finding?.status !== 'accepted') return false;
      const tries =
        1 + this.outcomesOf(node, target).filter(({ withdrawn }) => withdrawn?.retried && withdrawn.run === run).length;
      const built = this.builtOn(node, finding);
      const isUnplayable = built.some((own) => own.status === 'refused' && own.reason.startsWith(UNPLAYABLE));
      const isRetried = mayRetry && !isUnplayable && finding.next !== undefined && tries < (node.mostCandidates ?? 1);
      // The last refusal stays as the target's verdict.
      const undone = built.filter(({ status }) => isRetried || status === 'accepted');
      changes.push(...this.valuesBefore(undone));
      store.outcomes.withdraw(undone, { run, wave });
      if (isRetried) store.outcomes.withdraw([finding], { run, wave, retried: true });
      return isRetried;
    });
    if (!this.plan.dryRun)
      store.revisions.commit(
        { kind: 'rollback', note: `${node.name} withdrawn, since it was not confirmed`, run },
        changes,
      );
    return retried;
  }

  private outcomesOf({ name, experiment }: PlanNode, target: string): OutcomeRecord[] {
    return this.store.outcomes.ofTarget(target, { experiment }).filter(({ node }) => node === name);
  }

  /** It may be that of an earlier run, which was cancelled or had no node to confirm it. */
  private unconfirmed(node: PlanNode, target: string): OutcomeRecord | undefined {
    const { store, plan, run } = this;
    const lastOf = (own: PlanNode): OutcomeRecord | undefined =>
      this.outcomesOf(own, target).find(
        (outcome) => outcome.run === run && outcome.status === 'accepted' && !outcome.withdrawn,
      );
    const confirmer = nodeNamed(plan, node.confirmedBy as string);
    const finding = lastOf(node) ?? (plan.dryRun ? undefined : store.outcomes.latest(target, recipeOf(node, target)));
    const proof = lastOf(confirmer) ?? store.outcomes.lastAccepted(target, confirmer.experiment);
    if (finding && finding.run !== run && this.hasBeenReliedOn(finding, confirmer)) return undefined;
    if (!finding || !proof) return finding;
    const isLater = proof.run === finding.run ? proof.step > finding.step : proof.freshRun >= finding.run;
    return isLater ? undefined : finding;
  }

  /** Another graph may have confirmed it in a way of its own. */
  private hasBeenReliedOn(finding: OutcomeRecord, confirmer: PlanNode): boolean {
    const before = new Set(ancestorsOf(this.plan.nodes, confirmer).map(({ experiment }) => experiment));
    return this.store.outcomes
      .ofTarget(finding.target)
      .filter(({ run, step }) => run !== this.run && (run - finding.run || step - finding.step) > 0)
      .some(({ status, withdrawn, experiment }) => status === 'accepted' && !withdrawn && !before.has(experiment));
  }

  /** The finding, and what the later nodes made of its target and that target's pairs. */
  private builtOn(node: PlanNode, finding: OutcomeRecord): OutcomeRecord[] {
    const nodes = new Set(withDescendants(this.plan.nodes, node).map(({ name }) => name));
    return withPairs(this.plan, finding.target)
      .flatMap((target) => this.store.outcomes.ofTarget(target))
      .filter(({ run, node, withdrawn }) => [this.run, finding.run].includes(run) && nodes.has(node) && !withdrawn);
  }

  /** What each value was before these outcomes wrote it. One that has been replaced since is left alone. */
  private valuesBefore(outcomes: readonly OutcomeRecord[]): Change[] {
    const steps = new Set(outcomes.map(stepId));
    const isTheirs = ({ source }: Change): boolean => source !== undefined && steps.has(stepId(source));
    const slots = new Map<string, Change>();
    for (const outcome of outcomes) {
      const { target } = outcome;
      for (const variable of Object.keys(outcome.status === 'accepted' ? outcome.values : {})) {
        const history = this.store.revisions.history({ target, variable });
        if (history.length === 0 || !isTheirs(history[0])) continue;
        slots.set(slotKey(target, variable), history.find((change) => !isTheirs(change)) ?? { target, variable });
      }
    }
    return [...slots.values()];
  }
}
