// Store format 2 kept bare bins. Their labels come from playing the step's experiment again on paper, while it still
// compiles to the programs that were played, and otherwise from the stored plots and options.
import { z } from 'zod';
import { InputError } from '../../common/errors.js';
import { type Dataset, datasetOf, type Labels } from '../../datasets/dataset.js';
import { defineExperiment, type Experiment, refuse, rescan, type Verdict } from '../../experiments/experiment.js';
import { EXPERIMENTS, isBuiltIn } from '../../experiments/index.js';
import type { AnalysisRecord } from '../../store/analyses.js';
import { jobId } from '../../store/ids.js';
import { Analyser, type Options } from '../steps/analyser.js';
import { factsOf } from '../steps/job-facts.js';
import { runStep } from '../steps/run-step.js';
import type { StepInput } from '../steps/step.js';
import { plottedLayout } from './released-own-sweeps.js';
import { type ReleasedFit, releasedLayout, releasedTrials } from './released-sweeps.js';
import type { FindExperiment, StoredScan, StoredStep } from './stored-step.js';

/**
 * Trial values were not stored, but the analysis of the round before gives them again. Old data must still export when
 * today's analysis can no longer read it; a refit then shows the failure.
 */
function rescanAfter(analyse: () => Verdict<Options>): Pick<Dataset, 'overlay' | 'options'> {
  try {
    const verdict = analyse();
    if (verdict.kind === 'rescan') return verdict;
  } catch {}
  return { overlay: {}, options: {} };
}

/** What takes the present options to the stored ones. `asked` may hold more of an option than its JSON did. */
function changesTo(stored: Options, present: Options, asked: Options = {}): Options {
  const isAlike = (name: string, other: Options): boolean =>
    JSON.stringify(stored[name]) === JSON.stringify(other[name]);
  const names = Object.keys({ ...present, ...stored });
  const changed = names.filter((name) => !isAlike(name, present));
  return Object.fromEntries(changed.map((name) => [name, (isAlike(name, asked) ? asked : stored)[name]]));
}

/** The step's input with the options that were stored, since a default may have been edited. */
function inputAsPlayed({ input, analyses }: StoredStep, { options: schema }: Experiment): StepInput {
  const targets = input.targets.map(({ name, options }) => {
    const stored = analyses.find(({ target, round }) => target === name && round === 0)?.options;
    const played = { ...options, ...(stored && changesTo(stored, schema.safeParse(options).data ?? {})) };
    return { name, options: schema.safeParse(played).success ? played : options };
  });
  return { ...input, targets };
}

const scanKey = ({ target, round }: Pick<StoredScan, 'target' | 'round'>): string => `${target}.${round}`;

/**
 * Each rescan takes the options that were stored, whatever today's analysis would ask for. `present` gains the labels
 * of what the experiment plays now.
 */
async function replay(
  step: StoredStep,
  experiment: Experiment,
  present: Map<string, Labels>,
): Promise<Map<string, StoredScan>> {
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
    if (!next) return today();
    const { overlay, options: asked } = rescanAfter(today);
    return rescan('', changesTo(next.options, options, asked), { overlay });
  };
  await runStep(
    { ...experiment, analyse, mostRounds: Infinity },
    inputAsPlayed(step, experiment),
    async (job, program, _, completed) => {
      for (const labels of completed?.labels ?? []) present.set(labels.target, labels);
      if (step.store.jobs.find(step.record, job)?.digest !== factsOf(program).digest) {
        throw new InputError('it asks for another scan');
      }
      for (const labels of completed?.labels ?? []) jobsOf.set(scanKey(labels), completed?.jobs ?? []);
      return step.dataOf(job);
    },
  ).catch(() => {
    // However it failed, the experiment is no longer the one that was played. The rounds before that stand.
  });
  return scans;
}

function trialsAfter(step: StoredStep, analyser: Analyser, dataset: Dataset): Dataset['overlay'] {
  const { target, round, overlay } = dataset;
  const plots = step.store.analyses.plots({ ...step.record, target, round });
  const today = rescanAfter(() => analyser.verdictOf(dataset)).overlay;
  const values = analyser.valuesOf(target, overlay);
  return { ...overlay, ...releasedTrials(step.record.experiment, { values, plots }, today) };
}

function recover(
  step: StoredStep,
  analyser: Analyser,
  layoutOf: (fit: ReleasedFit) => Pick<Labels, 'channels' | 'sections'> | undefined,
  analysis: AnalysisRecord,
  before?: Dataset,
): Dataset | undefined {
  const { target, round, options, jobs } = analysis;
  const overlay = before ? trialsAfter(step, analyser, before) : {};
  const { shots, seconds } = step.store.jobs.get(jobId(analysis, jobs[0]));
  const data = step.dataOf(jobs[0]);
  const outcome = step.outcomes.get(target);
  const layout = layoutOf({
    options,
    values: analyser.valuesOf(target, overlay),
    plots: step.store.analyses.plots(analysis),
    written: outcome?.status === 'accepted' ? outcome.values : {},
    data,
    shots,
  });
  if (jobs.length > 1) return undefined;
  const shotSeconds = (seconds.reset + seconds.pulses) / shots;
  return layout && datasetOf({ target, round, options, overlay, shots, shotSeconds, ...layout }, [data]);
}

/** Stands in for a lab's experiment that has been removed, whose data still exports. */
function missing(name: string): Experiment {
  const gone = (): never => {
    throw new InputError(`the lab no longer has the experiment ${name}`);
  };
  return defineExperiment({ name, writes: [], options: z.object({}), schedule: gone, analyse: gone });
}

export async function releasedScans(step: StoredStep, experimentNamed: FindExperiment): Promise<StoredScan[]> {
  // Data that has been pruned is reported as such, and not as a changed experiment.
  for (const { job } of step.store.jobs.list(step.record)) step.dataOf(job);
  const name = step.record.experiment;
  // A lab's module that no longer loads must not cost the other experiments their axes.
  const experiment =
    (await experimentNamed(name).catch(() => undefined)) ?? EXPERIMENTS.find((own) => own.name === name);
  const present = new Map<string, Labels>();
  const replayed = experiment ? await replay(step, experiment, present) : new Map<string, StoredScan>();
  if (step.analyses.length === 0) return [...replayed.values()];

  const found = new Map<string, Dataset[]>();
  const datasetsOf = (target: string): Dataset[] => found.get(target) ?? [];
  const analyser = new Analyser(experiment ?? missing(name), step.input, datasetsOf);
  const layoutOf = (fit: ReleasedFit) =>
    experiment && isBuiltIn(experiment)
      ? releasedLayout(name, fit)
      : plottedLayout(fit, present.get(fit.values.target));
  return step.analyses.map((analysis) => {
    const { target, round, jobs } = analysis;
    const earlier = datasetsOf(target);
    const dataset =
      replayed.get(scanKey(analysis))?.dataset ?? recover(step, analyser, layoutOf, analysis, earlier[round - 1]);
    if (dataset && earlier.length === round) found.set(target, [...earlier, dataset]);
    return { target, round, jobs, analysis, dataset };
  });
}
