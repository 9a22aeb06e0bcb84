// A step's datasets, as the store has them.
import type { JobData } from '../../compiler/slice.js';
import { type Dataset, datasetOf } from '../../datasets/dataset.js';
import type { Experiment } from '../../experiments/experiment.js';
import type { AnalysisRecord } from '../../store/analyses.js';
import { jobId, type StepKey, stepId } from '../../store/ids.js';
import type { Outcome } from '../../store/outcomes.js';
import type { StepRecord } from '../../store/steps.js';
import type { Store } from '../../store/store.js';
import type { StepInput } from '../steps/step.js';
import { stepInput } from '../steps/step-input.js';

/** One round of one target. */
export interface StoredScan {
  readonly target: string;
  readonly round: number;
  readonly jobs: readonly number[];
  /** Only data of store format 2 can lack it, if its axes cannot be recovered. */
  readonly dataset?: Dataset;
  /** What the run made of it, once the step is committed. */
  readonly analysis?: AnalysisRecord;
}

export const scanId = (step: StepKey, { target, round }: Pick<StoredScan, 'target' | 'round'>): string =>
  `${stepId(step)}.${target}.${round}`;

/** Gives today's experiment of a name, or throws InputError. It is asked only for data that has no labels. */
export type FindExperiment = (name: string) => Promise<Experiment>;

export class StoredStep {
  readonly input: StepInput;
  readonly analyses: readonly AnalysisRecord[];
  readonly outcomes: ReadonlyMap<string, Outcome>;
  /** Each target's, the oldest first. */
  readonly scans = new Map<string, StoredScan[]>();
  private readonly data = new Map<number, JobData>();

  constructor(
    readonly store: Store,
    readonly record: StepRecord,
  ) {
    this.input = stepInput(store, record);
    this.analyses = store.analyses.list(record);
    this.outcomes = new Map(store.outcomes.ofStep(record).map((outcome) => [outcome.target, outcome]));
    this.add(this.labelledScans());
  }

  add(scans: readonly StoredScan[]): void {
    for (const scan of scans) this.scans.set(scan.target, [...(this.scans.get(scan.target) ?? []), scan]);
  }

  /** A target's datasets, up to the first scan that has none. */
  datasetsOf(target: string): Dataset[] {
    const datasets = (this.scans.get(target) ?? []).map(({ dataset }) => dataset);
    return (datasets.includes(undefined) ? datasets.slice(0, datasets.indexOf(undefined)) : datasets) as Dataset[];
  }

  dataOf(job: number): JobData {
    const { jobs } = this.store;
    const data = this.data.get(job) ?? jobs.data(jobs.get(jobId(this.record, job)));
    this.data.set(job, data);
    return data;
  }

  /** An attempt that was cut short may have left jobs behind, so a committed step's analyses say which count. */
  private labelledScans(): StoredScan[] {
    const keyOf = ({ target, round, jobs }: StoredScan): string => JSON.stringify([target, round, jobs]);
    const analyses = new Map(this.analyses.map((analysis) => [keyOf(analysis), analysis]));
    return this.store.jobs.labels(this.record).flatMap(({ jobs, labels }) =>
      labels.flatMap((own) => {
        const scan = { target: own.target, round: own.round, jobs };
        const analysis = analyses.get(keyOf(scan));
        if (analyses.size > 0 && !analysis) return [];
        const data = jobs.map((job) => this.dataOf(job));
        return { ...scan, analysis, dataset: datasetOf(own, data) };
      }),
    );
  }
}
