// From a dataset to a verdict. Runs, `datasets refit` and `tuneup fit` all come this way.
import { z } from 'zod';
import { CalibrationSet } from '../../calibration/calibration-set.js';
import { feedlineOf, qubitsOf } from '../../calibration/layout.js';
import { isBug, messageOf } from '../../common/errors.js';
import { validate } from '../../common/validate.js';
import type { Dataset } from '../../datasets/dataset.js';
import { Readings } from '../../datasets/readings.js';
import { allowedError } from '../../experiments/accuracy.js';
import { type Context, type Experiment, type Round, refuse, type Verdict } from '../../experiments/experiment.js';
import { isBuiltIn } from '../../experiments/index.js';
import { TargetValues } from '../../experiments/target-values.js';
import type { Value } from '../../operations/value.js';
import { withDefaultMaps } from '../../plots/map-plot.js';
import type { Outcome } from '../../store/outcomes.js';
import type { StepInput } from './step.js';

export type Options = Record<string, unknown>;

const anything = z.record(z.string(), z.unknown());
const plots = z.array(z.looseObject({})).default([]);

/** Whether a number may be written is checked later, since that refuses one target and not the experiment. */
const verdictSchema = z.discriminatedUnion(
  'kind',
  [
    z.object({
      kind: z.literal('accept'),
      values: z.record(z.string(), z.looseObject({}, 'expected { value, error }')),
      metrics: anything.default({}),
      next: anything.optional(),
      doubt: z.string().optional(),
      isContested: z.boolean().optional(),
      plots,
    }),
    z.object({
      kind: z.literal('rescan'),
      reason: z.string(),
      options: anything.default({}),
      overlay: anything.default({}),
      plots,
    }),
    z.object({ kind: z.literal('refuse'), reason: z.string(), plots }),
  ],
  'expected the result of accept, rescan or refuse',
);

/** What a verdict settles for its target, unless it asks for another scan. */
export function outcomeOf(verdict: Verdict<Options>): Outcome | undefined {
  if (verdict.kind === 'rescan') return undefined;
  if (verdict.kind === 'refuse') return { status: 'refused', reason: verdict.reason };
  const { kind: _, plots: __, ...finding } = verdict;
  // As it will be stored: an option that is undefined is left to the graph.
  return { status: 'accepted', ...finding, ...(finding.next && { next: JSON.parse(JSON.stringify(finding.next)) }) };
}

/** One experiment's analysis of the datasets of one step. */
export class Analyser {
  /** The step's snapshot, with the experiment's own variables declared. */
  readonly set: CalibrationSet;
  /** The qubits whose feedline the lab does not name. */
  private readonly unwired: readonly string[];
  private readonly values = new Map<string, TargetValues>();
  private readonly rounds = new WeakMap<Dataset, Round<Options>>();

  constructor(
    private readonly experiment: Experiment,
    private readonly step: StepInput,
    /** A target's datasets in the step, the oldest first. It is asked only for those that an analysis looks at. */
    private readonly datasetsOf: (target: string) => readonly Dataset[],
    /** Hears of each stored value that is read for a target. */
    private readonly onRead?: (target: string, owner: string, variable: string) => void,
  ) {
    this.set = CalibrationSet.fromData(step.set);
    for (const variable of experiment.variables) if (!this.set.isDeclared(variable.name)) this.set.declare(variable);
    const wired = new Set(step.layout.feedlines.flat());
    this.unwired = step.layout.qubits.filter((qubit) => !wired.has(qubit));
  }

  /** Rounds with the same trial values get the same object, by which an analysis may tell them. */
  valuesOf(target: string, overlay: Readonly<Record<string, Value>>): TargetValues {
    const key = JSON.stringify([target, overlay]);
    const onRead = this.onRead?.bind(undefined, target);
    const values =
      this.values.get(key) ?? new TargetValues(this.set, target, qubitsOf(this.step.layout, target), overlay, onRead);
    this.values.set(key, values);
    return values;
  }

  /** What the experiment may know of the step when it schedules or analyses a target's round of this number. */
  contextOf(values: TargetValues, round: number): Context<Options> {
    const { capabilities, layout, accuracy } = this.step;
    const roundsOf = (target: string, count: number): Round<Options>[] =>
      this.datasetsOf(target)
        .slice(0, count)
        .map((dataset) => this.roundOf(dataset));
    const isCertain = !this.unwired.includes(values.target);
    const mates = () =>
      (isCertain ? feedlineOf(layout, values.target) : this.unwired)
        .filter((qubit) => qubit !== values.target)
        .map((qubit) => ({
          values: values.of(qubit),
          isCertain,
          // A batch is measured round by round, so a run has none of a mate's later ones yet.
          get rounds() {
            return roundsOf(qubit, round + 1);
          },
        }));
    let feedline: Context<Options>['feedline'] | undefined;
    return {
      capabilities,
      isContested: this.step.contested?.includes(values.target),
      earlier: roundsOf(values.target, round),
      get feedline() {
        feedline ??= mates();
        return feedline;
      },
      allowedError: (variable, value) => allowedError(accuracy, variable, value),
    };
  }

  /** Holds every experiment to the bound on rescans, and to the ranges of the variables. */
  verdictOf(dataset: Dataset): Verdict<Options> {
    const { name, mostRounds, writes } = this.experiment;
    const verdict = withDefaultMaps(this.analyse(dataset), this.roundOf(dataset).readings);
    if (verdict.kind === 'rescan' && dataset.round + 1 >= mostRounds) {
      return refuse(`${verdict.reason} (after ${dataset.round + 1} scans)`, verdict);
    }
    if (verdict.kind !== 'accept') return verdict;
    for (const [variable, entry] of Object.entries(verdict.values)) {
      const problem = writes.includes(variable)
        ? this.set.problemWith(dataset.target, variable, entry)
        : `${name} does not list it under "writes"`;
      if (problem) return refuse(`${variable} cannot be written: ${problem}`, verdict);
    }
    return verdict;
  }

  private analyse(dataset: Dataset): Verdict<Options> {
    const { experiment } = this;
    const { readings, values, options } = this.roundOf(dataset);
    const context = this.contextOf(values, dataset.round);
    let verdict: Verdict<Options>;
    try {
      verdict = experiment.analyse(readings, values, options, context);
    } catch (error) {
      if (isBug(error)) throw error;
      return refuse(`the analysis failed: ${messageOf(error)}`);
    }
    if (isBuiltIn(experiment)) return verdict;
    return validate(verdictSchema, verdict, `the verdict of ${experiment.name}`) as unknown as Verdict<Options>;
  }

  private roundOf(dataset: Dataset): Round<Options> {
    const { target, overlay, options } = dataset;
    const round = this.rounds.get(dataset) ?? {
      readings: new Readings(dataset),
      values: this.valuesOf(target, overlay),
      options,
    };
    this.rounds.set(dataset, round);
    return round;
  }
}
