// What a run would do, without touching the instrument or the store.

import { CalibrationSet } from '../../calibration/calibration-set.js';
import { sum } from '../../common/numbers.js';
import { instrumentSeconds } from '../../compiler/points.js';
import { type Experiment, refuse } from '../../experiments/experiment.js';
import type { Store } from '../../store/store.js';
import { type Catalog, experimentNamed } from '../lab/catalog.js';
import { relianceOf } from '../status/dependencies.js';
import { Freshness } from '../status/freshness.js';
import { NodeFreshness } from '../status/node-freshness.js';
import { channelLengths } from '../steps/job-facts.js';
import { runStep } from '../steps/run-step.js';
import type { StepInput } from '../steps/step.js';
import { doubtedSlots, snapshotOf, stepOf } from '../steps/step-input.js';
import { planBatches } from './batches.js';
import type { RunPlan } from './plan.js';
import { ancestorsOf, candidatesOf } from './walk.js';

export interface BatchPreview {
  readonly targets: readonly string[];
  /** Of its first scan with today's values. Absent when that needs a value that is yet to be measured. */
  readonly instrumentSeconds?: number;
}

export interface Preview {
  readonly graph: string;
  readonly nodes: readonly {
    readonly name: string;
    readonly experiment: string;
    readonly fresh: readonly string[];
    readonly batches: readonly BatchPreview[];
    /** It runs only where that node refuses. */
    readonly fallbackOf?: string;
  }[];
  readonly instrumentSeconds: number;
  readonly warnings?: readonly string[];
}

async function firstScanSeconds(experiment: Experiment, step: StepInput): Promise<number | undefined> {
  const seconds: number[] = [];
  await runStep({ ...experiment, analyse: () => refuse('only planned') }, step, async (_, program) => {
    seconds.push(instrumentSeconds(program));
    const blank = channelLengths(program).map(([name, length]) => [
      name,
      { i: new Float64Array(length), q: new Float64Array(length) },
    ]);
    return Object.fromEntries(blank);
  });
  return seconds.length ? sum(seconds) : undefined;
}

/** It supposes that nothing is refused, and that what is measured again changes. */
export async function previewRun(store: Store, catalog: Catalog, plan: RunPlan, clock: number): Promise<Preview> {
  const revision = store.revisions.head();
  const general = new Freshness(store, revision);
  const dueAt = new Map<string, string[]>();
  const nodes: Preview['nodes'][number][] = [];
  for (const node of plan.nodes) {
    const experiment = experimentNamed(catalog, node.experiment);
    const freshness = new NodeFreshness(store, plan, node, { clock }, general);
    const touches = (variable: string): boolean =>
      [...experiment.reads, ...node.writes].some((name) => name.split('.').at(-1) === variable) ||
      node.writes.some((result) => ['builtOn', 'unknown'].includes(String(relianceOf(result, variable))));
    const upstream = ancestorsOf(plan.nodes, node).filter(({ writes }) => writes.some(touches));
    const changing = new Set(upstream.flatMap(({ name }) => dueAt.get(name) ?? []));
    const candidates = node.rescues === undefined ? candidatesOf(plan, node) : [];
    const isFresh = (names: readonly string[]): boolean =>
      !names.some((name) => changing.has(name)) && !!freshness.standingOutcome(names[0]);
    const fresh = new Set(candidates.filter(isFresh).map(([name]) => name));
    const due = candidates.map(([name]) => name).filter((name) => !fresh.has(name));
    dueAt.set(node.name, due);
    const set = snapshotOf(store, revision, doubtedSlots(store, revision, freshness, plan, due));
    const batches: BatchPreview[] = [];
    for (const targets of planBatches(
      due,
      { ...experiment, drives: node.drives },
      plan,
      CalibrationSet.fromData(set),
    )) {
      batches.push({
        targets,
        instrumentSeconds: await firstScanSeconds(experiment, stepOf(plan, node, targets, set)),
      });
    }
    nodes.push({ name: node.name, experiment: node.experiment, fresh: [...fresh], batches, fallbackOf: node.rescues });
  }
  const seconds = nodes.flatMap(({ batches }) => batches.map((batch) => batch.instrumentSeconds ?? 0));
  return { graph: plan.name, nodes, instrumentSeconds: sum(seconds), warnings: plan.warnings };
}
