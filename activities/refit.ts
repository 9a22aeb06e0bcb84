import { InputError } from '../src/common/errors.js';
import { experimentNamed, loadCatalog } from '../src/engine/lab/catalog.js';
import type { Lab } from '../src/engine/lab/lab.js';
import { factsOf } from '../src/engine/steps/job-facts.js';
import { runStep } from '../src/engine/steps/run-step.js';
import type { StepResult } from '../src/engine/steps/step.js';
import { stepInput } from '../src/engine/steps/step-input.js';
import type { Experiment } from '../src/experiments/experiment.js';
import { datasetId, type StepKey } from '../src/store/ids.js';

/** Analyses a stored step again with today's code, as `adapt` may wrap it. It needs no instrument, and writes no value. */
export async function refitStep(
  lab: Lab,
  key: StepKey,
  adapt = (experiment: Experiment): Experiment => experiment,
): Promise<StepResult> {
  const { store } = lab;
  const step = store.steps.get(key);
  const experiment = adapt(experimentNamed(await loadCatalog(lab), step.experiment));
  return runStep(experiment, stepInput(store, step), async (index, program) => {
    const dataset = store.datasets.find(step, index);
    if (dataset?.digest === factsOf(program).digest) return store.datasets.data(dataset);
    const lack = dataset ? 'holds another scan' : 'was never taken';
    throw new InputError(
      `${step.experiment} now asks for a scan that is not stored: dataset ${datasetId(step, index)} ${lack}`,
    );
  });
}
