// What the workflow does, with no server: it walks a plan through the real planner and store.

import { type Catalog, experimentNamed } from '../../src/engine/lab/catalog.js';
import { concludeRun } from '../../src/engine/runs/judge.js';
import type { RunPlan } from '../../src/engine/runs/plan.js';
import { planWave } from '../../src/engine/runs/plan-wave.js';
import { enterWave, recordVerdicts, startWalk, takeReadyNodes } from '../../src/engine/runs/walk.js';
import { commitStep, verdictsOf } from '../../src/engine/steps/commit.js';
import { stepInput } from '../../src/engine/steps/step-input.js';
import type { Store } from '../../src/store/store.js';

/** Yields each step with its input and experiment, takes its findings, and returns the run with its verdicts. */
export function* walkRun(
  store: Store,
  catalog: Catalog,
  plan: RunPlan,
  clock: number,
): Generator<any, { run: number; targets: any }, any> {
  const { id: run } = store.runs.create(`w${store.runs.list().length}`, 'manual', plan);
  store.runs.takeChip(run, clock);
  const walk = startWalk(plan);
  for (let ready = takeReadyNodes(plan, walk); ready.length; ready = takeReadyNodes(plan, walk)) {
    enterWave(plan, walk, planWave(store, catalog, run, walk.waves, ready));
    for (const queued of walk.queue.splice(0)) {
      const step = store.steps.get({ run, step: queued.step });
      const [experiment, input] = [experimentNamed(catalog, step.experiment), stepInput(store, step)];
      commitStep(store, step, experiment, input, yield { step, experiment, input });
      store.steps.finish(step, { compile: 0, fit: 0, store: 0 });
      recordVerdicts(plan, walk, step.node, verdictsOf(store, step));
    }
  }
  const targets = concludeRun(store, run);
  store.runs.end(run, { status: 'completed', targets });
  return { run, targets };
}
