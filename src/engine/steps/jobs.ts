// A step's first checkpoint: each job's data, saved before anything is made of it.
import { deserialize, serialize } from 'node:v8';
import type { Job, JobResult } from '../../backends/backend.js';
import { JOB_OVERHEAD_SECONDS } from '../../compiler/points.js';
import type { JobData } from '../../compiler/slice.js';
import { packAnalysis } from '../../store/analyses.js';
import type { StepKey } from '../../store/ids.js';
import { packLabels } from '../../store/labels.js';
import type { PlannedStep } from '../../store/steps.js';
import type { Store } from '../../store/store.js';
import type { StepFindings } from './commit.js';
import { checkedData, factsOf, type JobFacts } from './job-facts.js';
import type { Measure, StepResult } from './step.js';

export interface JobRequest {
  readonly index: number;
  /** Serialised, since the main thread has no need to unpack one whose data is saved. */
  readonly program: Uint8Array;
  readonly targets: readonly string[];
  readonly shots: number;
  readonly facts: JobFacts;
  /** Packed here, off the main thread. */
  readonly labels?: Uint8Array;
}

export function jobRequest(...[index, program, targets, labels]: Parameters<Measure>): JobRequest {
  return {
    index,
    program: serialize(program),
    targets,
    shots: program.shots,
    facts: factsOf(program),
    labels: labels && packLabels(labels),
  };
}

export function jobOf({ run, node, iteration, batch }: PlannedStep, { index, program }: JobRequest): Job {
  return { program: deserialize(program), place: { run, job: `${node}/${iteration}/${batch}/${index}` } };
}

/** The data of that very program, if an earlier attempt saved it. One of an earlier release saved no labels with it. */
export function savedData(store: Store, step: StepKey, { index, facts, labels }: JobRequest): JobData | undefined {
  const job = store.jobs.find(step, index);
  if (job?.digest !== facts.digest || job.pruned) return undefined;
  if (labels) store.jobs.label(step, index, labels);
  return store.jobs.data(job);
}

export function saveJob(store: Store, step: StepKey, request: JobRequest, result: JobResult): JobData {
  const { index, targets, shots, facts, labels } = request;
  const data = checkedData(result, facts);
  const { jobs, instrumentSeconds, hostSeconds: { compile = 0, simulate = 0 } = {} } = result;
  const overhead = Math.min(jobs * JOB_OVERHEAD_SECONDS, instrumentSeconds);
  const pulses = Math.min(facts.pulseSeconds, instrumentSeconds - overhead);
  const seconds = { reset: instrumentSeconds - overhead - pulses, pulses, overhead, compile, simulate };
  store.jobs.save(
    step,
    { job: index, digest: facts.digest, targets, shots, jobs, instrumentSeconds, seconds },
    data,
    labels,
  );
  return data;
}

/** A step's result as it is committed. */
export function findingsOf(result: StepResult): StepFindings & Pick<StepResult, 'hostSeconds'> {
  return { ...result, analyses: result.analyses.map(packAnalysis) };
}
