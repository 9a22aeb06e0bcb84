import type { StepKey } from '../../store/ids.js';
import type { Store } from '../../store/store.js';
import { releasedScans } from './released.js';
import { type FindExperiment, StoredStep } from './stored-step.js';

/** A step with all its scans, whichever release measured them. */
export async function readStep(store: Store, key: StepKey, experimentNamed: FindExperiment): Promise<StoredStep> {
  const step = new StoredStep(store, store.steps.get(key));
  if (step.scans.size === 0) step.add(await releasedScans(step, experimentNamed));
  return step;
}
