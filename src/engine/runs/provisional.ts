// Findings that only a later node can confirm, and how they are taken back.
import { stepId } from '../../store/ids.js';
import type { OutcomeRecord } from '../../store/outcomes.js';
import { type Change, slotKey } from '../../store/revisions.js';
import type { PlannedStep } from '../../store/steps.js';
import type { Store } from '../../store/store.js';
import type { Options } from '../graphs/graph.js';
import { recipeOf } from '../status/node-freshness.js';
import { nodeNamed, type PlanNode, type RunPlan } from './plan.js';
import { withDescendants, withPairs } from './walk.js';

/** The options that lead to a target's next candidate, if this step is to try one. */
export function nextCandidate(store: Store, step: PlannedStep, target: string): Options | undefined {
  const last = store.outcomes
    .ofTarget(target, { experiment: step.experiment })
    .find(
      ({ node, withdrawn }) =>
        node === step.node && withdrawn?.retried && withdrawn.run === step.run && withdrawn.wave === step.wave,
    );
  return last?.status === 'accepted' ? last.next : undefined;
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
      const isRetried = mayRetry && finding.next !== undefined && tries < (node.mostCandidates ?? 1);
      // The last refusal stays as the target's verdict.
      const undone = this.builtOn(node, finding).filter(({ status }) => isRetried || status === 'accepted');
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
    if (!finding || !proof) return finding;
    const isLater = proof.run === finding.run ? proof.step > finding.step : proof.freshRun >= finding.run;
    return isLater ? undefined : finding;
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
