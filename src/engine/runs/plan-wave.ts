import { CalibrationSet } from '../../calibration/calibration-set.js';
import type { PlannedStep, WavePlan } from '../../store/steps.js';
import type { Store } from '../../store/store.js';
import { type Catalog, experimentNamed } from '../lab/catalog.js';
import { Freshness } from '../status/freshness.js';
import { NodeFreshness } from '../status/node-freshness.js';
import { recordRequirements } from '../status/requirements.js';
import { proposalsOf } from '../steps/proposals.js';
import { snapshotOf } from '../steps/step-input.js';
import { planBatches } from './batches.js';
import { nodeNamed, planOf, type ReadyNode } from './plan.js';
import { contestedAmong, ProvisionalFindings } from './provisional.js';

/**
 * Withdraws what is doubted, leaves out what is fresh and batches the rest. A wave is planned once; asking again
 * returns the same plan.
 */
export function planWave(
  store: Store,
  catalog: Catalog,
  run: number,
  wave: number,
  ready: readonly ReadyNode[],
): WavePlan {
  return store.transaction(() => {
    const kept = store.steps.wave(run, wave);
    if (kept) return kept;
    const plan = planOf(store, run);
    if (wave === 0) recordRequirements(store, catalog);
    const findings = new ProvisionalFindings(store, plan, run, wave);
    const exhausted = ready.map(({ node, doubted = [] }) => {
      const retried = new Set(doubted.length ? findings.doubt(nodeNamed(plan, node), doubted) : []);
      return doubted.filter((target) => !retried.has(target));
    });
    const snapshot = store.revisions.head();
    const set = CalibrationSet.fromData(
      snapshotOf(store, snapshot, [], plan.dryRun ? proposalsOf(store, run, wave) : []),
    );
    const general = new Freshness(store, snapshot, run);
    const planned: PlannedStep[] = [];
    let count = store.steps.count(run);

    const nodes = ready.map(({ node, iteration, targets }, index) => {
      const planNode = nodeNamed(plan, node);
      const experiment = experimentNamed(catalog, planNode.experiment);
      const freshness = new NodeFreshness(store, plan, planNode, store.runs.get(run), general);
      const standing = iteration > 0 ? [] : targets.flatMap((target) => freshness.standingOutcome(target) ?? []);
      if (!plan.dryRun) store.outcomes.markFresh(standing, run, snapshot);
      const spared = new Set([...standing.map(({ target }) => target), ...exhausted[index]]);
      const due = targets.filter((target) => !spared.has(target));
      const confirms = plan.nodes.some(({ confirmedBy }) => confirmedBy === node);
      const alone = confirms ? contestedAmong(store, plan, planNode, { run, wave }, due) : [];
      const steps = planBatches(due, { ...experiment, drives: planNode.drives, alone }, plan, set).map((batch) => ({
        step: ++count,
        targets: batch,
      }));
      const shared = { run, node, experiment: experiment.name, reads: experiment.reads, iteration, wave, snapshot };
      planned.push(...steps.map((step, batch) => ({ ...shared, ...step, batch })));
      const stillRefused = standing.filter(({ status }) => status === 'refused').map(({ target }) => target);
      return { node, fresh: standing.length, stillRefused: [...stillRefused, ...exhausted[index]], steps };
    });
    store.steps.saveWave(run, wave, { snapshot, nodes }, planned);
    return { snapshot, nodes };
  });
}
