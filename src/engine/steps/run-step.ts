// One experiment on one batch: build, compile, measure and analyse, again for those targets that ask to be rescanned.

import { CalibrationSet } from '../../calibration/calibration-set.js';
import { feedlineOf, qubitsOf } from '../../calibration/layout.js';
import { InputError, isBug, messageOf } from '../../common/errors.js';
import { validate } from '../../common/validate.js';
import { compileNoting } from '../../compiler/compile.js';
import type { Program } from '../../compiler/program.js';
import { type JobData, splitSoftwareSweeps, stitch } from '../../compiler/slice.js';
import { Usage, variableKey } from '../../compiler/usage.js';
import { datasetOf, labelsOf, type ScanAxis } from '../../datasets/dataset.js';
import { Readings } from '../../datasets/readings.js';
import { allowedError } from '../../experiments/accuracy.js';
import { type Context, type Experiment, type Round, refuse, type Verdict } from '../../experiments/experiment.js';
import { TargetValues } from '../../experiments/target-values.js';
import type { Schedule } from '../../schedule/schedule.js';
import type { Analysis } from '../../store/analyses.js';
import type { Outcome } from '../../store/outcomes.js';
import { inputsOf } from './inputs.js';
import { packJobs } from './pack-jobs.js';
import type { Measure, StepInput, StepResult } from './step.js';

type Options = Record<string, unknown>;

interface Lane {
  values: TargetValues;
  options: Options;
  readonly rounds: Round<Options>[];
  /** Of all its rounds. */
  readonly usage: Usage;
  outcome?: Outcome;
}

interface PlannedLane {
  readonly lane: Lane;
  readonly schedule: Schedule;
  readonly program: Program;
  /** Of each section. */
  readonly axes: readonly ScanAxis[][];
  readonly ports: ReadonlySet<string>;
}

class StepRunner {
  private readonly set: CalibrationSet;
  private readonly lanes = new Map<string, Lane>();
  private readonly analyses: Analysis[] = [];
  private readonly hostSeconds = { compile: 0, fit: 0 };
  /** The qubits whose feedline the lab does not name. */
  private readonly unwired: readonly string[];
  private jobCount = 0;

  constructor(
    private readonly experiment: Experiment,
    private readonly step: StepInput,
    private readonly measure: Measure,
  ) {
    this.set = CalibrationSet.fromData(step.set);
    for (const variable of experiment.variables) if (!this.set.isDeclared(variable.name)) this.set.declare(variable);
    const wired = new Set(step.layout.feedlines.flat());
    this.unwired = step.layout.qubits.filter((qubit) => !wired.has(qubit));
    const lacking = experiment.needs.find((capability) => !step.capabilities[capability]);
    for (const { name, options } of step.targets) {
      const usage = new Usage();
      const onRead = (owner: string, variable: string): void => usage.note(variableKey(owner, variable));
      this.lanes.set(name, {
        usage,
        values: new TargetValues(this.set, name, qubitsOf(step.layout, name), {}, onRead),
        options: validate(experiment.options, options, `options of ${experiment.name} on ${name}`),
        rounds: [],
        outcome: lacking && { status: 'refused', reason: `the backend has no ${lacking} capability` },
      });
    }
  }

  async run(): Promise<StepResult> {
    for (;;) {
      const open = [...this.lanes.values()].filter((lane) => !lane.outcome);
      if (open.length === 0) break;
      const packs = this.timed('compile', () => packJobs(open.flatMap((lane) => this.plan(lane))));
      const jobsOf = new Map<Lane, number[]>();
      // All of a round's jobs are asked for at once, so that the next is ready when one ends.
      const played = await Promise.all(packs.map(({ lanes, program }) => this.play(program, lanes)));
      packs.forEach(({ lanes, program }, pack) => {
        const { data, jobs } = played[pack];
        for (const { lane, schedule, program: own, axes } of lanes) {
          const readings = new Readings(datasetOf({ ...labelsOf(own, axes, program.shots), schedule }, data));
          lane.rounds.push({ readings, values: lane.values, options: lane.options });
          jobsOf.set(lane, jobs);
        }
      });
      for (const lane of open) {
        const jobs = jobsOf.get(lane);
        if (jobs) this.timed('fit', () => this.judge(lane, jobs));
      }
    }
    const outcomes = Object.fromEntries([...this.lanes].map(([name, lane]) => [name, lane.outcome as Outcome]));
    const inputs = Object.fromEntries([...this.lanes].map(([name, lane]) => [name, inputsOf(lane.usage)]));
    return { outcomes, inputs, analyses: this.analyses, hostSeconds: this.hostSeconds };
  }

  /** A target whose schedule cannot be played is refused, and the rest of the batch goes on. */
  private plan(lane: Lane): PlannedLane[] {
    const { values, options, rounds } = lane;
    try {
      const schedule = this.experiment.schedule(values.target, values, options, this.context(lane, [...rounds]));
      const set = Object.keys(values.overlay).length ? this.set.clone() : this.set;
      for (const [name, value] of Object.entries(values.overlay)) {
        set.unset(values.target, name);
        set.set(values.target, name, value);
      }
      const axes: ScanAxis[][] = [];
      const program = compileNoting(schedule, set, lane.usage, (own) => axes.push(own));
      return [{ lane, schedule, program, axes, ports: lane.usage.ports }];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      lane.outcome = { status: 'refused', reason: `its schedule cannot be played: ${error.message}` };
      return [];
    }
  }

  private async play(program: Program, lanes: readonly PlannedLane[]): Promise<{ data: JobData; jobs: number[] }> {
    const targets = lanes.map(({ lane }) => lane.values.target);
    const programs = splitSoftwareSweeps(program);
    const jobs = programs.map(() => this.jobCount++);
    const parts = await Promise.all(programs.map((part, index) => this.measure(jobs[index], part, targets)));
    return { data: parts.length === 1 ? parts[0] : stitch(program, parts), jobs };
  }

  private judge(lane: Lane, jobs: readonly number[]): void {
    const verdict = this.checked(lane, this.analyse(lane));
    this.analyses.push({
      jobs,
      target: lane.values.target,
      verdict: verdict.kind,
      reason: verdict.kind === 'accept' ? undefined : verdict.reason,
      options: lane.options,
      plots: verdict.plots,
    });
    if (verdict.kind === 'accept')
      lane.outcome = { status: 'accepted', values: verdict.values, metrics: verdict.metrics };
    else if (verdict.kind === 'refuse') lane.outcome = { status: 'refused', reason: verdict.reason };
    else {
      lane.options = { ...lane.options, ...verdict.options };
      if (Object.keys(verdict.overlay).length) lane.values = lane.values.with(verdict.overlay);
    }
  }

  private analyse(lane: Lane): Verdict<Options> {
    const { readings, values, options } = lane.rounds[lane.rounds.length - 1];
    try {
      return this.experiment.analyse(readings, values, options, this.context(lane, lane.rounds.slice(0, -1)));
    } catch (error) {
      if (isBug(error)) throw error;
      return refuse(`the analysis failed: ${messageOf(error)}`);
    }
  }

  /** Holds every experiment to the bound on rescans, and to the ranges of the variables. */
  private checked({ values, rounds }: Lane, verdict: Verdict<Options>): Verdict<Options> {
    if (verdict.kind === 'rescan' && rounds.length >= this.experiment.mostRounds) {
      return refuse(`${verdict.reason} (after ${rounds.length} scans)`, verdict);
    }
    if (verdict.kind !== 'accept') return verdict;
    for (const [name, entry] of Object.entries(verdict.values)) {
      const problem = this.experiment.writes.includes(name)
        ? this.set.problemWith(values.target, name, entry)
        : `${this.experiment.name} does not list it under "writes"`;
      if (problem) return refuse(`${name} cannot be written: ${problem}`, verdict);
    }
    return verdict;
  }

  private context({ values }: Lane, earlier: readonly Round<Options>[]): Context<Options> {
    const { capabilities, layout, accuracy } = this.step;
    const isCertain = !this.unwired.includes(values.target);
    const feedline = (isCertain ? feedlineOf(layout, values.target) : this.unwired)
      .filter((qubit) => qubit !== values.target)
      .map((qubit) => ({ values: values.of(qubit), rounds: this.lanes.get(qubit)?.rounds ?? [], isCertain }));
    return {
      capabilities,
      earlier,
      feedline,
      allowedError: (variable, value) => allowedError(accuracy, variable, value),
    };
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
