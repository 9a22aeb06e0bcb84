// Today's analysis of the scans in one of Tuneup's netCDF files.

import { CalibrationSet } from '../../calibration/calibration-set.js';
import { InputError } from '../../common/errors.js';
import { keyPath, problemsIn } from '../../common/validate.js';
import type { Dataset } from '../../datasets/dataset.js';
import type { Experiment, Verdict } from '../../experiments/experiment.js';
import { EXPERIMENTS } from '../../experiments/index.js';
import type { Options } from '../steps/analyser.js';
import { type FileScan, type FileStep, withDatasetFile } from './dataset-file.js';
import { refitter } from './refit.js';
import type { FindExperiment } from './stored-step.js';

export interface FileFit {
  /** `RUN.STEP.TARGET.ROUND` */
  readonly id: string;
  readonly experiment: string;
  readonly dataset: Dataset;
  readonly verdict: Verdict<Options>;
  unitOf(variable: string): string;
}

export interface FitRequest {
  readonly experiment: string;
  /** A target, or the id of a step or a fit. */
  readonly select?: string;
  /** Asked only for a scan of a lab's own experiment. */
  readonly ownExperiment: FindExperiment;
}

/** The kind of trace under which `tuneup fit` also knows an experiment's scans. */
const KIND_OF = new Map([
  ['t2-star', 'ramsey'],
  ['x90-amplification', 'error-amplification'],
  ['dynamical-decoupling', 'echo'],
]);

/** Each target's last scan in the step, unless a fit is named with its round. */
function chosenIn({ scans }: FileStep, select: string | undefined): FileScan[] {
  const last = new Map<string, FileScan>();
  for (const scan of scans) {
    const isChosen = select === undefined || select === scan.target || `${scan.id}.`.startsWith(`${select}.`);
    if (isChosen && scan.round >= (last.get(scan.target)?.round ?? 0)) last.set(scan.target, scan);
  }
  return [...last.values()];
}

/** A rescan may take an option past the range that a user is held to, but never gives it another type. */
function checkOptions({ name, options }: Experiment, dataset: Dataset): void {
  const issues = options.safeParse(dataset.options).error?.issues ?? [];
  const wrong = issues.filter(({ code }) => code === 'invalid_type' || code === 'invalid_value');
  const problems = wrong.map(({ path, message }) => `${keyPath(path)}: ${message}`);
  if (problems.length > 0) throw problemsIn(`options of ${name}`, problems);
}

async function fitStep(step: FileStep, chosen: readonly FileScan[], request: FitRequest): Promise<FileFit[]> {
  const { input, others, isBuiltIn } = step.context();
  const builtIn = isBuiltIn ? EXPERIMENTS.find(({ name }) => name === step.experiment) : undefined;
  const experiment = builtIn ?? (await request.ownExperiment(step.experiment));
  const datasets = new Map<string, Dataset[]>();
  const verdictOf = refitter(experiment, input, (target) => {
    const own = step.scans.filter((scan) => scan.target === target).map((scan) => scan.read());
    const all = [...others.filter((other) => other.target === target), ...own].sort((a, b) => a.round - b.round);
    const gap = all.findIndex(({ round }, place) => round !== place);
    if (gap >= 0) throw new InputError(`it lacks round ${gap} of ${target}, on which the later ones build`);
    if (builtIn) for (const dataset of all) checkOptions(builtIn, dataset);
    datasets.set(target, all);
    return all;
  });
  const variables = [...CalibrationSet.fromData(input.set).variables, ...experiment.variables];
  const unitOf = (variable: string): string => variables.find(({ name }) => name === variable)?.unit ?? 'none';
  return chosen.map(({ id, target, round }) => {
    const verdict = verdictOf(target, round);
    return { id, experiment: experiment.name, verdict, unitOf, dataset: datasets.get(target)?.[round] as Dataset };
  });
}

/** `undefined` if the file is not one of Tuneup's. */
export function fitDatasetFile(path: string, request: FitRequest): Promise<FileFit[] | undefined> {
  return withDatasetFile(path, async (steps) => {
    const named = steps.filter(({ experiment }) => experiment === request.experiment);
    const own = named.length ? named : steps.filter(({ experiment }) => KIND_OF.get(experiment) === request.experiment);
    if (own.length === 0) {
      const held = [...new Set(steps.map(({ experiment }) => experiment))].join(', ');
      throw new InputError(
        `it holds scans of ${held || 'no experiment'}, and none of ${JSON.stringify(request.experiment)}`,
      );
    }
    const fits: FileFit[] = [];
    for (const step of own) {
      const chosen = chosenIn(step, request.select?.replace(/^run-(?=\d+\.)/, ''));
      if (chosen.length > 0) fits.push(...(await fitStep(step, chosen, request)));
    }
    if (fits.length > 0) return fits;
    const example = own[0].scans[0];
    throw new InputError(
      `no scan of ${request.experiment} matches ${JSON.stringify(request.select)}; name a target or a fit, such as ${example?.target} or ${example?.id}`,
    );
  });
}
