// Store format 2 kept bare bins. Their labels come from playing the step's experiment again on paper, while it still
// compiles to the programs that were played, and otherwise from the stored plots and options.
import { InputError } from '../../common/errors.js';
import { type Dataset, datasetOf } from '../../datasets/dataset.js';
import { type Experiment, refuse, rescan, type Verdict } from '../../experiments/experiment.js';
import { EXPERIMENTS, isBuiltIn } from '../../experiments/index.js';
import type { AnalysisRecord } from '../../store/analyses.js';
import { jobId } from '../../store/ids.js';
import { Analyser, type Options } from '../steps/analyser.js';
import { factsOf } from '../steps/job-facts.js';
import { runStep } from '../steps/run-step.js';
import { releasedLayout, releasedTrials } from './released-sweeps.js';
import type { FindExperiment, StoredScan, StoredStep } from './stored-step.js';

/**
 * Trial values were not stored, but the analysis of the round before gives them again. Old data must still export when
 * today's analysis can no longer read it; a refit then shows the failure.
 */
function overlayAfter(analyse: () => Verdict<Options>): Dataset['overlay'] {
  try {
    const verdict = analyse();
    return verdict.kind === 'rescan' ? verdict.overlay : {};
  } catch {
    return {};
  }
}

function changesTo(stored: Options, present: Options): Options {
  const names = Object.keys({ ...present, ...stored });
  const changed = names.filter((name) => JSON.stringify(stored[name]) !== JSON.stringify(present[name]));
  return Object.fromEntries(changed.map((name) => [name, stored[name]]));
}

const scanKey = ({ target, round }: Pick<StoredScan, 'target' | 'round'>): string => `${target}.${round}`;

/** Each rescan takes the options that were stored, whatever today's analysis would ask for. */
async function replay(step: StoredStep, experiment: Experiment): Promise<Map<string, StoredScan>> {
  const stored = new Map(step.analyses.map((analysis) => [scanKey(analysis), analysis]));
  const [jobsOf, scans] = [new Map<string, readonly number[]>(), new Map<string, StoredScan>()];
  const analyse: Experiment['analyse'] = (readings, values, options, context) => {
    const { target, round, schedule } = readings.dataset;
    const key = scanKey(readings.dataset);
    const dataset = { ...readings.dataset, schedule: isBuiltIn(experiment) ? undefined : schedule };
    scans.set(key, { target, round, jobs: jobsOf.get(key) ?? [], dataset });
    const next = stored.get(scanKey({ target, round: round + 1 }));
    if (stored.size > 0 && !next) return refuse('no more was measured');
    const today = (): Verdict<Options> => experiment.analyse(readings, values, options, context);
    return next ? rescan('', changesTo(next.options, options), { overlay: overlayAfter(today) }) : today();
  };
  await runStep({ ...experiment, analyse, mostRounds: Infinity }, step.input, async (job, program, _, completed) => {
    if (step.store.jobs.find(step.record, job)?.digest !== factsOf(program).digest) {
      throw new InputError('it asks for another scan');
    }
    for (const labels of completed?.labels ?? []) jobsOf.set(scanKey(labels), completed?.jobs ?? []);
    return step.dataOf(job);
  }).catch(() => {
    // However it failed, the experiment is no longer the one that was played. The rounds before that stand.
  });
  return scans;
}

function trialsAfter(step: StoredStep, analyser: Analyser, dataset: Dataset): Dataset['overlay'] {
  const { target, round, overlay } = dataset;
  const plots = step.store.analyses.plots({ ...step.record, target, round });
  const today = overlayAfter(() => analyser.verdictOf(dataset));
  const values = analyser.valuesOf(target, overlay);
  return { ...overlay, ...releasedTrials(step.record.experiment, { values, plots }, today) };
}

function recover(
  step: StoredStep,
  analyser: Analyser,
  analysis: AnalysisRecord,
  before?: Dataset,
): Dataset | undefined {
  const { target, round, options, jobs } = analysis;
  const overlay = before ? trialsAfter(step, analyser, before) : {};
  const { shots, seconds } = step.store.jobs.get(jobId(analysis, jobs[0]));
  const data = step.dataOf(jobs[0]);
  const outcome = step.outcomes.get(target);
  const layout = releasedLayout(step.record.experiment, {
    options,
    values: analyser.valuesOf(target, overlay),
    plots: step.store.analyses.plots(analysis),
    written: outcome?.status === 'accepted' ? outcome.values : {},
    data,
    shots,
  });
  const shotSeconds = (seconds.reset + seconds.pulses) / shots;
  return layout && datasetOf({ target, round, options, overlay, shots, shotSeconds, ...layout }, [data]);
}

export async function releasedScans(step: StoredStep, experimentNamed: FindExperiment): Promise<StoredScan[]> {
  // Data that has been pruned is reported as such, and not as a changed experiment.
  for (const { job } of step.store.jobs.list(step.record)) step.dataOf(job);
  const name = step.record.experiment;
  // A lab's module that no longer loads must not cost the other experiments their axes.
  const experiment =
    (await experimentNamed(name).catch(() => undefined)) ?? EXPERIMENTS.find((own) => own.name === name);
  const replayed = experiment ? await replay(step, experiment) : new Map<string, StoredScan>();
  if (step.analyses.length === 0) return [...replayed.values()];

  const found = new Map<string, Dataset[]>();
  const datasetsOf = (target: string): Dataset[] => found.get(target) ?? [];
  const analyser = experiment && isBuiltIn(experiment) && new Analyser(experiment, step.input, datasetsOf);
  return step.analyses.map((analysis) => {
    const { target, round, jobs } = analysis;
    const earlier = datasetsOf(target);
    const dataset =
      replayed.get(scanKey(analysis))?.dataset ??
      (analyser ? recover(step, analyser, analysis, earlier[round - 1]) : undefined);
    if (dataset && earlier.length === round) found.set(target, [...earlier, dataset]);
    return { target, round, jobs, analysis, dataset };
  });
}
