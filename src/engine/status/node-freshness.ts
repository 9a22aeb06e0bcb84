import { createHash } from 'node:crypto';
import type { Entry } from '../../calibration/calibration-set.js';
import type { Accuracy } from '../../experiments/accuracy.js';
import { allowedError } from '../../experiments/accuracy.js';
import type { OutcomeRecord } from '../../store/outcomes.js';
import type { Store } from '../../store/store.js';
import { optionsFor, type PlanNode, type RunPlan } from '../runs/plan.js';
import { CHECKED } from './dependencies.js';
import { Freshness } from './freshness.js';
import { Refusals } from './refusals.js';

export function errorAllowedOn(accuracy: Accuracy, variable: string, { value }: Entry): number {
  return allowedError(accuracy, variable, typeof value === 'number' ? value : Infinity);
}

export const isAccurate = (accuracy: Accuracy, variable: string, entry?: Entry): boolean =>
  !Object.hasOwn(accuracy, variable) ||
  (entry?.error ?? Infinity) <= (entry ? errorAllowedOn(accuracy, variable, entry) : 0);

export function recipeOf(node: PlanNode, target: string): string {
  const options = Object.entries(optionsFor(node, target)).sort(([a], [b]) => (a < b ? -1 : 1));
  const text = JSON.stringify([node.name, node.experiment, options, node.repeat]);
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

/** Freshness as one node of one run sees it, its maximum age included. */
export class NodeFreshness {
  private readonly refusals: Refusals;

  constructor(
    private readonly store: Store,
    private readonly plan: RunPlan,
    private readonly node: PlanNode,
    private readonly now: { readonly id?: number; readonly clock?: number },
    readonly general = new Freshness(store, undefined, now.id),
  ) {
    this.refusals = new Refusals(store, general);
  }

  /** The maximum age, and a check that has failed, hold for the variables that the node writes. */
  fresh(target: string, variable: string): Entry | undefined {
    const origin = this.node.writes.includes(variable) ? this.general.measuredBy(target, variable) : undefined;
    const isDue = origin && (this.isTooOld(origin) || this.hasFailedCheck(target, variable));
    return isDue ? undefined : this.general.fresh(target, variable);
  }

  /** The earlier outcome that spares a target this node, if there is one. */
  standingOutcome(target: string): OutcomeRecord | undefined {
    const { node, plan } = this;
    const last = node.forced ? undefined : this.store.outcomes.latest(target, recipeOf(node, target));
    if (!last || last.again || this.isTooOld(last) || !this.general.stands(last)) return undefined;
    const isRefused = this.refusals.of(target).some(({ experiment }) => experiment === node.experiment);
    const isDoubted = isRefused || node.writes.some((variable) => this.hasFailedCheck(target, variable));
    if (isDoubted && last.status === 'accepted') return undefined;
    // A refusal that blocks the target is worth another try; one that the graph provides for is not.
    if (last.status === 'refused') return node.blocksWithin === '' ? undefined : last;
    const isKnown = (variable: string): boolean =>
      isAccurate(plan.accuracy, variable, this.general.fresh(target, variable));
    return node.optional || !plan.mustReachAccuracy || Object.keys(last.values).every(isKnown) ? last : undefined;
  }

  /** A check itself goes on holding the chip against the stored values. */
  private hasFailedCheck(target: string, variable: string): boolean {
    return !CHECKED.has(this.node.experiment) && this.refusals.failedCheck(target, variable) !== undefined;
  }

  private isTooOld({ run, clock }: OutcomeRecord): boolean {
    return run !== this.now.id && Math.abs((this.now.clock ?? clock) - clock) >= this.node.maxAgeSeconds;
  }
}
