import type { Entry } from '../../calibration/calibration-set.js';
import { sum } from '../../common/numbers.js';
import { runId } from '../../store/ids.js';
import { changesOf, entriesOf } from '../../store/revisions.js';
import type { Run, RunStatus, TargetStatus } from '../../store/runs.js';
import type { StepRecord } from '../../store/steps.js';
import type { Store } from '../../store/store.js';
import { proposalsOf } from '../steps/proposals.js';
import { planOf } from './plan.js';

export interface NodeProgress {
  readonly name: string;
  readonly experiment: string;
  /** A node is `skipped` when no target reached it, and `fresh` when none needed it. */
  readonly status: 'waiting' | 'running' | 'done' | 'fresh' | 'skipped';
  /** It is part of that node's fallback. */
  readonly fallbackOf?: string;
  /** Numbers of targets. */
  readonly accepted: number;
  readonly refused: number;
  readonly fresh: number;
  readonly batches: number;
  readonly batchesDone: number;
  /** The last fault of a step that is being tried again. */
  readonly fault?: string;
}

/** Seconds. The first three are the instrument's; the rest are the host's, and overlap. */
export type TimeSplit = Readonly<
  Record<'reset' | 'pulses' | 'jobOverhead' | 'compile' | 'simulate' | 'fit' | 'store' | 'orchestration', number>
>;

export interface Proposal {
  readonly target: string;
  readonly variable: string;
  readonly unit: string;
  readonly present?: Entry;
  readonly proposed: Entry;
}

export interface RunReport extends Omit<Run, 'id' | 'status' | 'clock' | 'idleSeconds'> {
  readonly runId: string;
  readonly run: number;
  /** An open run is `interrupted` while no worker serves its lab. */
  readonly status: RunStatus | 'interrupted';
  readonly instrumentSeconds: number;
  readonly jobs: number;
  readonly timeSplit: TimeSplit;
  readonly nodes: readonly NodeProgress[];
  /** Empty until the run has completed. */
  readonly targets: Readonly<Record<string, TargetStatus>>;
  /** What a completed dry run would write, until it is applied. */
  readonly proposals?: readonly Proposal[];
  /** What is doubtful about its graph. */
  readonly warnings?: readonly string[];
}

function nodeProgress(store: Store, run: Run, steps: readonly StepRecord[]): NodeProgress[] {
  const counts = new Map(store.outcomes.counts(run.id).map((count) => [count.step, count]));
  const waves = store.steps.waves(run.id);
  return planOf(store, run.id).nodes.map(({ name, experiment, rescues }) => {
    const own = steps.filter(({ node }) => node === name);
    const open = own.filter(({ status }) => status !== 'done');
    const fresh = sum(
      waves.flatMap(({ nodes }) => nodes.filter(({ node }) => node === name).map((node) => node.fresh)),
    );
    const total = (key: 'accepted' | 'refused'): number => sum(own.map(({ step }) => counts.get(step)?.[key] ?? 0));
    const unstarted = run.status === 'completed' ? 'skipped' : 'waiting';
    const isUnderWay = own.some(({ status }) => status !== 'planned');
    const status = isUnderWay ? (open.length ? 'running' : 'done') : fresh && !own.length ? 'fresh' : unstarted;
    const batches = { batches: own.length, batchesDone: own.length - open.length };
    const fault = open.find((step) => step.fault)?.fault;
    return {
      name,
      experiment,
      fallbackOf: rescues,
      status,
      accepted: total('accepted'),
      refused: total('refused'),
      fresh,
      ...batches,
      fault,
    };
  });
}

function pendingProposals(store: Store, run: Run, steps: readonly StepRecord[]): Proposal[] | undefined {
  if (!run.dryRun || run.status !== 'completed' || steps.some(({ applied }) => applied)) return undefined;
  const set = store.revisions.read();
  return changesOf(entriesOf(proposalsOf(store, run.id))).map(({ target, variable, entry }) => ({
    target,
    variable,
    unit: set.isDeclared(variable) ? set.variable(variable).unit : 'none',
    present: set.entry(target, variable),
    proposed: entry as Entry,
  }));
}

export const statusOf = ({ status }: Run, isServed: boolean): RunReport['status'] =>
  !isServed && (status === 'running' || status === 'waiting') ? 'interrupted' : status;

/** Where a run stands, from the store alone. */
export function runReport(store: Store, id: number, isServed = true): RunReport {
  const run = store.runs.get(id);
  const { id: _, clock: __, idleSeconds, ...facts } = run;
  const steps = store.steps.ofRun(id);
  const costs = store.jobs.costs(id);
  const ofJobs = (share: keyof (typeof costs)[number]['seconds']): number =>
    sum(costs.map(({ seconds }) => seconds[share]));
  const ofSteps = (share: 'compile' | 'fit' | 'store'): number =>
    sum(steps.map(({ seconds }) => seconds?.[share] ?? 0));
  return {
    runId: runId(id),
    run: id,
    ...facts,
    status: statusOf(run, isServed),
    instrumentSeconds: sum(costs.map(({ instrumentSeconds }) => instrumentSeconds)),
    jobs: sum(costs.map(({ jobs }) => jobs)),
    timeSplit: {
      reset: ofJobs('reset'),
      pulses: ofJobs('pulses'),
      jobOverhead: ofJobs('overhead'),
      compile: ofJobs('compile') + ofSteps('compile'),
      simulate: ofJobs('simulate'),
      fit: ofSteps('fit'),
      store: ofSteps('store'),
      orchestration: idleSeconds,
    },
    nodes: nodeProgress(store, run, steps),
    targets: store.runs.targets(id) ?? {},
    proposals: pendingProposals(store, run, steps),
    warnings: planOf(store, id).warnings,
  };
}
