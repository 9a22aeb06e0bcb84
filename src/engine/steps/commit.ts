// A step's second checkpoint: its analyses, outcomes and revision, in one transaction.

import { CalibrationSet, type Structure } from '../../calibration/calibration-set.js';
import { InputError } from '../../common/errors.js';
import type { Experiment } from '../../experiments/experiment.js';
import type { PackedAnalysis } from '../../store/analyses.js';
import { jobId, runId, type StepKey } from '../../store/ids.js';
import type { Inputs, Outcome, OutcomeRecord, TargetOutcome } from '../../store/outcomes.js';
import type { Change } from '../../store/revisions.js';
import type { PlannedStep, StepRecord } from '../../store/steps.js';
import type { Store } from '../../store/store.js';
import { type Catalog, experimentNamed } from '../lab/catalog.js';
import { nodeNamed, planOf, type StepVerdicts } from '../runs/plan.js';
import { nextCandidate } from '../runs/provisional.js';
import { isProvisionalOn } from '../runs/walk.js';
import { confirmedBy } from '../status/agreement.js';
import { MAY_LAPSE } from '../status/dependencies.js';
import { Freshness } from '../status/freshness.js';
import { isAccurate, NodeFreshness, recipeOf } from '../status/node-freshness.js';
import { applyRepeat } from './repeat.js';
import type { StepInput } from './step.js';

export interface StepFindings {
  readonly outcomes: Readonly<Record<string, Outcome>>;
  readonly inputs: Readonly<Record<string, Inputs>>;
  readonly analyses: readonly PackedAnalysis[];
}

function structureFor(store: Store, { variables }: Experiment): Structure {
  const set = CalibrationSet.fromData({ structure: store.revisions.structure(), values: {} });
  for (const variable of variables) if (!set.isDeclared(variable.name)) set.declare(variable);
  return set.toData().structure;
}

function changesOf(store: Store, key: StepKey, outcome: TargetOutcome): Change[] {
  if (outcome.status === 'refused') return [];
  const analyses = store.analyses.list(key, outcome.target);
  const datasets = analyses.flatMap(({ jobs }) => jobs.map((job) => jobId(key, job)));
  const source = { run: key.run, step: key.step, datasets, analysis: analyses[analyses.length - 1].id };
  return Object.entries(outcome.values)
    .filter(([variable]) => !outcome.confirmed?.includes(variable))
    .map(([variable, entry]) => ({ target: outcome.target, variable, entry, source }));
}

/** Weighs the outcomes against the present values and saves them. With `write`, they become a revision too. */
function settle(
  store: Store,
  step: PlannedStep,
  experiment: Experiment,
  found: readonly TargetOutcome[],
  write: boolean,
): void {
  const plan = planOf(store, step.run);
  const node = nodeNamed(plan, step.node);
  const freshness = new NodeFreshness(store, plan, node, store.runs.get(step.run));
  const outcomes = found.map((outcome): TargetOutcome => {
    if (outcome.status === 'refused') return outcome;
    const confirmed = confirmedBy(
      outcome.values,
      (variable) => freshness.fresh(outcome.target, variable),
      (variable, entry) => isAccurate(plan.accuracy, variable, entry),
    );
    return { ...outcome, confirmed };
  });
  store.outcomes.save(step, outcomes);
  if (!write) return;
  const reaffirmed = outcomes.flatMap(({ target, confirmed = [] }) =>
    confirmed.flatMap((variable) => freshness.general.measuredBy(target, variable) ?? []),
  );
  store.outcomes.markFresh(reaffirmed, step.run, store.revisions.head());
  const targets = (status: Outcome['status']): string[] =>
    outcomes.flatMap((outcome) => (outcome.status === status ? outcome.target : []));
  // That no other candidate was found says less than why the first was refused.
  const isFirstTry = (target: string): boolean => !node.confirmedBy || !nextCandidate(store, step, target);
  store.outcomes.liftRefusals(step.experiment, targets('accepted'));
  if ((node.blocksWithin === '' || [...MAY_LAPSE.values()].includes(step.experiment)) && !plan.dryRun)
    store.outcomes.letRefusalsStand(step, step.experiment, targets('refused').filter(isFirstTry));
  // A dry run's step measured under the proposals of those before it, which have only now been written.
  if (plan.dryRun) store.outcomes.rebase(store.outcomes.ofStep(step), store.revisions.head());
  const changes = outcomes.flatMap((outcome) => changesOf(store, step, outcome));
  const cause = { kind: 'measurement', note: step.node, run: step.run, step: step.step } as const;
  const revision = changes.length ? store.revisions.commit(cause, changes, structureFor(store, experiment)) : undefined;
  store.steps.markApplied(step, revision);
}

/** Going back to another candidate starts the count anew. */
function repeatsSoFar(store: Store, { run, node, experiment }: PlannedStep, target: string): number {
  return store.outcomes
    .ofTarget(target, { experiment })
    .filter((outcome) => outcome.run === run && outcome.node === node && !outcome.withdrawn).length;
}

/** The caller holds a transaction, and has checked that it is this step's turn. */
export function commitStep(
  store: Store,
  step: PlannedStep,
  experiment: Experiment,
  input: StepInput,
  findings: StepFindings,
): void {
  const plan = planOf(store, step.run);
  const node = nodeNamed(plan, step.node);
  const outcomes = step.targets.map((target): TargetOutcome => {
    const found = findings.outcomes[target];
    const doubt = found.status === 'accepted' && !isProvisionalOn(plan, node, target) ? found.doubt : undefined;
    const outcome: Outcome = doubt ? { status: 'refused', reason: doubt } : found;
    const before = node.repeat && input.set.values[target]?.[node.repeat.until.value];
    const judged = node.repeat ? applyRepeat(outcome, node.repeat, repeatsSoFar(store, step, target), before) : outcome;
    return { ...judged, target, recipe: recipeOf(node, target), inputs: findings.inputs[target] };
  });
  store.analyses.save(step, findings.analyses);
  settle(store, step, experiment, outcomes, !plan.dryRun);
}

export function verdictsOf(store: Store, key: StepKey): StepVerdicts {
  const outcomes = store.outcomes.ofStep(key);
  return {
    refused: outcomes.filter(({ status }) => status === 'refused').map(({ target }) => target),
    again: outcomes.filter(({ again }) => again).map(({ target }) => target),
  };
}

const standingOutcomes = (store: Store, step: StepKey): OutcomeRecord[] =>
  store.outcomes.ofStep(step).filter(({ withdrawn }) => !withdrawn);

function checkApplicable(store: Store, run: number, steps: readonly StepRecord[]): void {
  const { dryRun, status } = store.runs.get(run);
  if (!dryRun) throw new InputError(`${runId(run)} was not a dry run: its values were written as it went`);
  if (status !== 'completed')
    throw new InputError(`${runId(run)} is ${status}; only a completed dry run can be applied`);
  if (steps.some(({ applied }) => applied)) throw new InputError(`${runId(run)} has been applied already`);
  const freshness = new Freshness(store);
  const refusedSince = store.outcomes.standingRefusals().filter((refusal) => refusal.run > run);
  const overtaken = steps
    .flatMap((step) => standingOutcomes(store, step))
    .find(
      (outcome) =>
        freshness.isOvertaken(outcome) ||
        (outcome.status === 'accepted' && refusedSince.some(({ target }) => target === outcome.target)),
    );
  if (overtaken) {
    throw new InputError(
      `the values of ${overtaken.target} have changed since ${runId(run)} measured it, or it has been refused; run it again`,
    );
  }
}

/** Writes what a dry run proposed, all or nothing. Returns the new revisions. */
export function applyRun(store: Store, catalog: Catalog, run: number): number[] {
  return store.transaction(() => {
    const steps = store.steps.ofRun(run);
    checkApplicable(store, run, steps);
    for (const step of steps) {
      settle(store, step, experimentNamed(catalog, step.experiment), standingOutcomes(store, step), true);
    }
    return store.steps.ofRun(run).flatMap(({ revision }) => revision ?? []);
  });
}
