import type { BackendDescription } from '../src/backends/backend.js';
import type { RunRequest } from '../src/engine/graphs/request.js';
import { catalogOf } from '../src/engine/lab/catalog.js';
import type { Lab } from '../src/engine/lab/lab.js';
import { addToSet, type LabModules } from '../src/engine/lab/lab-modules.js';
import { buildPlan } from '../src/engine/runs/build-plan.js';
import type { RunPlan } from '../src/engine/runs/plan.js';
import { doubtsIn } from '../src/engine/status/doubts.js';

/** Seconds since 1970, as the chip has lived them. */
export const chipClock = ({ advancedSeconds = 0 }: BackendDescription): number => Date.now() / 1000 + advancedSeconds;

export function planFor(request: RunRequest, lab: Lab, modules: LabModules, backend: BackendDescription): RunPlan {
  const set = lab.store.revisions.read();
  addToSet(set, modules);
  return buildPlan(
    request,
    catalogOf(modules),
    {
      set,
      layout: lab.layout(backend.layout),
      capabilities: { ...backend.capabilities, feedback: backend.capabilities.feedback && lab.config.activeReset },
      resources: backend.resources ?? [],
      batching: lab.config.batching ?? {},
    },
    doubtsIn(lab.store),
  );
}
