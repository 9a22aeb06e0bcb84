import { InputError } from '../src/common/errors.js';
import type { Experiment } from '../src/experiments/experiment.js';
import { runStep } from '../src/experiments/run-step.js';
import type { StepResult } from '../src/experiments/step.js';
import { experimentNamed, loadCatalog } from '../src/graph/catalog.js';
import { factsOf } from '../src/graph/job-facts.js';
import { stepInput } from '../src/graph/step-input.js';
import { datasetId, type StepKey } from '../src/store/ids.js';
import type { Lab } from '../src/store/lab.js';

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
