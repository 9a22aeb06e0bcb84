// One experiment on one batch: build, compile, measure and analyse, again for those targets that ask to be rescanned.

import { InputError } from '../../common/errors.js';
import { validate } from '../../common/validate.js';
import { compileNoting } from '../../compiler/compile.js';
import type { Program } from '../../compiler/program.js';
import { splitSoftwareSweeps } from '../../compiler/slice.js';
import { Usage, variableKey } from '../../compiler/usage.js';
import { type Dataset, datasetOf, type Labels, labelsOf, type ScanAxis } from '../../datasets/dataset.js';
import type { Experiment } from '../../experiments/experiment.js';
import { isBuiltIn } from '../../experiments/index.js';
import type { Value } from '../../operations/value.js';
import type { Analysis } from '../../store/analyses.js';
import type { Outcome } from '../../store/outcomes.js';
import { UNPLAYABLE } from '../runs/provisional.js';
import { Analyser, type Options, outcomeOf } from './analyser.js';
import { checkCeilings } from './ceilings.js';
import { inputsOf } from './inputs.js';
import { packJobs } from './pack-jobs.js';
import type { Measure, StepInput, StepResult } from './step.js';

interface Lane {
  readonly target: string;
  options: Options;
  overlay: Readonly<Record<string, Value>>;
  readonly datasets: Dataset[];
  /** Those of its latest dataset. */
  jobs: readonly number[];
  /** Of all its rounds. */
  readonly usage: Usage;
  outcome?: Outcome;
}

interface PlannedLane {
  readonly lane: Lane;
  readonly program: Program;
  readonly labels: Labels;
  readonly ports: ReadonlySet<string>;
}

class StepRunner {
  private readonly analyser: Analyser;
  private readonly lanes = new Map<string, Lane>();
  private readonly analyses: Analysis[] = [];
  private readonly hostSeconds = { compile: 0, fit: 0 };
  private jobCount = 0;

  constructor(
    private readonly experiment: Experiment,
    step: StepInput,
    private readonly measure: Measure,
  ) {
    this.analyser = new Analyser(
      experiment,
      step,
      (target) => this.lanes.get(target)?.datasets ?? [],
      (target, owner, variable) => this.lanes.get(target)?.usage.read.add(variableKey(owner, variable)),
    );
    const lacking = experiment.needs.find((capability) => !step.capabilities[capability]);
    for (const { name, options } of step.targets) {
      this.lanes.set(name, {
        target: name,
        options: validate(experiment.options, options, `options of ${experiment.name} on ${name}`),
        overlay: {},
        datasets: [],
        jobs: [],
        usage: new Usage(),
        outcome: lacking && { status: 'refused', reason: `the backend has no ${lacking} capability` },
      });
    }
  }

  async run(): Promise<StepResult> {
    for (;;) {
      const open = [...this.lanes.values()].filter((lane) => !lane.outcome);
      if (open.length === 0) break;
      const packs = this.timed('compile', () => packJobs(open.flatMap((lane) => this.plan(lane))));
      // All of a round's jobs are asked for at once, so that the next is ready when one ends.
      await Promise.all(packs.map(({ lanes, program }) => this.play(program, lanes)));
      for (const lane of open) if (!lane.outcome) this.timed('fit', () => this.judge(lane));
    }
    const outcomes = Object.fromEntries([...this.lanes].map(([name, lane]) => [name, lane.outcome as Outcome]));
    const inputs = Object.fromEntries([...this.lanes].map(([name, lane]) => [name, inputsOf(lane.usage)]));
    return { outcomes, inputs, analyses: this.analyses, hostSeconds: this.hostSeconds };
  }

  /** A target whose schedule cannot be played is refused, and the rest of the batch goes on. */
  private plan(lane: Lane): PlannedLane[] {
    const { experiment, analyser } = this;
    const { target, options, overlay } = lane;
    const round = lane.datasets.length;
    try {
      const values = analyser.valuesOf(target, overlay);
      const schedule = experiment.schedule(target, values, options, analyser.contextOf(values, round));
      const set = Object.keys(overlay).length ? analyser.set.clone() : analyser.set;
      for (const [name, value] of Object.entries(overlay)) {
        set.unset(target, name);
        set.set(target, name, value);
      }
      const axes: ScanAxis[][] = [];
      const program = compileNoting(schedule, set, lane.usage, (own) => axes.push(own));
      checkCeilings(program, analyser.set);
      const kept = isBuiltIn(experiment) ? undefined : schedule;
      const labels = { target, round, options, overlay, ...labelsOf(program, axes), schedule: kept };
      return [{ lane, program, labels, ports: lane.usage.ports }];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      lane.outcome = { status: 'refused', reason: `${UNPLAYABLE}: ${error.message}` };
      return [];
    }
  }

  private async play(program: Program, lanes: readonly PlannedLane[]): Promise<void> {
    const labels = lanes.map((own) => ({ ...own.labels, shots: program.shots }));
    const targets = labels.map(({ target }) => target);
    const programs = splitSoftwareSweeps(program);
    const jobs = programs.map(() => this.jobCount++);
    const parts = await Promise.all(
      jobs.map((job, part) =>
        this.measure(job, programs[part], targets, part === jobs.length - 1 ? { jobs, labels } : undefined),
      ),
    );
    lanes.forEach(({ lane }, place) => {
      lane.datasets.push(datasetOf(labels[place], parts));
      lane.jobs = jobs;
    });
  }

  private judge(lane: Lane): void {
    const { target, jobs, options, datasets } = lane;
    const verdict = this.analyser.verdictOf(datasets[datasets.length - 1]);
    const reason = verdict.kind === 'accept' ? undefined : verdict.reason;
    this.analyses.push({ jobs, target, verdict: verdict.kind, reason, options, plots: verdict.plots });
    lane.outcome = outcomeOf(verdict);
    if (verdict.kind !== 'rescan') return;
    lane.options = { ...options, ...verdict.options };
    lane.overlay = { ...lane.overlay, ...verdict.overlay };
  }

  private timed<Result>(share: 'compile' | 'fit', work: () => Result): Result {
    const start = performance.now();
    const result = work();
    this.hostSeconds[share] += (performance.now() - start) / 1000;
    return result;
  }
}

/** It changes nothing: saving data is up to `measure`, and committing the outcomes to the caller. */
export async function runStep(experiment: Experiment, step: StepInput, measure: Measure): Promise<StepResult> {
  return new StepRunner(experiment, step, measure).run();
}
