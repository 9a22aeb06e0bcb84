import type { SetData } from '../../calibration/calibration-set.js';
import { type Change, entriesOf } from '../../store/revisions.js';
import type { PlannedStep } from '../../store/steps.js';
import type { Store } from '../../store/store.js';
import { nodeNamed, optionsFor, type PlanNode, planOf, type RunPlan } from '../runs/plan.js';
import { contestedAmong, nextCandidate } from '../runs/provisional.js';
import { Freshness } from '../status/freshness.js';
import { NodeFreshness } from '../status/node-freshness.js';
import { proposalsOf } from './proposals.js';
import type { StepInput } from './step.js';

/** The targets with their qubits, and the neighbours and feedline mates of those. */
function surroundingsOf({ pairs, layout }: RunPlan, targets: readonly string[]): Set<string> {
  const own = new Set(targets);
  for (const [pair, ...qubits] of pairs) if (own.has(pair)) for (const qubit of qubits) own.add(qubit);
  const groups = [...layout.couplings, ...layout.feedlines].filter((group) => group.some((qubit) => own.has(qubit)));
  return new Set([...own, ...groups.flat()]);
}

/**
 * The `slotKey` of each value whose error no longer holds. On a large chip most are far from the targets, and the
 * staleness of those is not worked out.
 */
export function doubtedSlots(
  store: Store,
  revision: number,
  freshness: NodeFreshness,
  plan: RunPlan,
  targets: readonly string[],
): string[] {
  const near = surroundingsOf(plan, targets);
  const isDoubted = ({ target, variable, entry, source }: Change): boolean =>
    entry?.error !== undefined && (!source || (near.has(target) && !freshness.fresh(target, variable)));
  return [...store.revisions.slots(revision)].filter(([, change]) => isDoubted(change)).map(([key]) => key);
}

export function snapshotOf(
  store: Store,
  revision: number,
  doubted: readonly string[],
  proposed: readonly Change[] = [],
): SetData {
  const slots = new Map(store.revisions.slots(revision));
  for (const key of doubted) {
    const change = slots.get(key);
    if (change?.entry) slots.set(key, { ...change, entry: { value: change.entry.value } });
  }
  return { structure: store.revisions.structure(revision), values: entriesOf([...slots.values(), ...proposed]) };
}

export function stepOf(plan: RunPlan, node: PlanNode, targets: readonly string[], set: SetData): StepInput {
  const { layout, capabilities, accuracy } = plan;
  return {
    targets: targets.map((name) => ({ name, options: optionsFor(node, name) })),
    set,
    layout,
    capabilities,
    accuracy,
  };
}

/** What a stored step gives its experiment: the same on every attempt, and for ever after. */
export function stepInput(store: Store, step: PlannedStep): StepInput {
  const plan = planOf(store, step.run);
  const node = nodeNamed(plan, step.node);
  const doubted = store.steps.staleSlots(step, () => {
    const general = new Freshness(store, step.snapshot, step.run);
    const freshness = new NodeFreshness(store, plan, node, store.runs.get(step.run), general);
    return doubtedSlots(store, step.snapshot, freshness, plan, step.targets);
  });
  const proposed = plan.dryRun ? proposalsOf(store, step.run, step.wave) : [];
  const input = stepOf(plan, node, step.targets, snapshotOf(store, step.snapshot, doubted, proposed));
  const contested = contestedAmong(store, plan, node, step, step.targets);
  const targets = input.targets.map(({ name, options }) => ({
    name,
    options: { ...options, ...(node.confirmedBy && nextCandidate(store, step, name)) },
  }));
  return { ...input, targets, ...(contested.length && { contested }) };
}
