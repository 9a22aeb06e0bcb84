import type { z } from 'zod';
import type { Capabilities } from '../backends/backend.js';
import type { Entry } from '../calibration/calibration-set.js';
import type { Readings } from '../datasets/readings.js';
import type { Value } from '../operations/value.js';
import type { VariableDeclaration } from '../operations/variable.js';
import type { Plot } from '../plots/plot.js';
import type { Schedule } from '../schedule/schedule.js';
import type { TargetValues } from './target-values.js';

/** Of a finding that only a later experiment can confirm. */
export interface Alternatives<Options> {
  /** The options, laid over the graph's, with which to look for the next candidate, should this one be withdrawn. */
  readonly next?: Partial<Options>;
  /** Why the data alone do not settle it. It becomes a refusal where no node of the graph confirms the finding. */
  readonly doubt?: string;
  /** Whether it could be a neighbour's. The node that confirms it then has the target's feedline to itself. */
  readonly isContested?: boolean;
}

export type Verdict<Options = Record<never, never>> = { readonly plots: readonly Plot[] } & (
  | ({
      readonly kind: 'accept';
      readonly values: Readonly<Record<string, Entry>>;
      readonly metrics: Readonly<Record<string, number>>;
    } & Alternatives<Options>)
  | {
      readonly kind: 'rescan';
      /** It becomes the reason for refusing, if no rescan is left. */
      readonly reason: string;
      readonly options: Partial<Options>;
      /** Trial values of the target's variables for its later rounds. They are never committed. */
      readonly overlay: Readonly<Record<string, Value>>;
    }
  | { readonly kind: 'refuse'; readonly reason: string }
);

interface Evidence {
  readonly plots?: readonly Plot[];
}

export function accept<Options = Record<never, never>>(
  values: Readonly<Record<string, Entry>>,
  {
    plots = [],
    metrics = {},
    ...alternatives
  }: Evidence & Alternatives<Options> & { readonly metrics?: Readonly<Record<string, number>> } = {},
): Verdict<Options> {
  return {
    kind: 'accept',
    values,
    metrics,
    plots,
    ...Object.fromEntries(Object.entries(alternatives).filter(([, given]) => given)),
  };
}

export function rescan<Options>(
  reason: string,
  options: Partial<Options>,
  { plots = [], overlay = {} }: Evidence & { readonly overlay?: Readonly<Record<string, Value>> } = {},
): Verdict<Options> {
  return { kind: 'rescan', reason, options, overlay, plots };
}

/** The reason names the failed check with its numbers, and what the physicist could do. */
export function refuse(reason: string, { plots = [] }: Evidence = {}): Verdict {
  return { kind: 'refuse', reason, plots };
}

/** One measurement of one target. */
export interface Round<Options> {
  readonly readings: Readings;
  readonly values: TargetValues;
  readonly options: Options;
}

export interface FeedlineMate<Options> {
  readonly values: TargetValues;
  /** Its rounds so far, if it is in the batch. */
  readonly rounds: readonly Round<Options>[];
  readonly isCertain: boolean;
}

export interface Context<Options> {
  readonly capabilities: Capabilities;
  /** This target's earlier rounds in this step, the oldest first. */
  readonly earlier: readonly Round<Options>[];
  /** The other qubits on the target's feedline. Where the lab names none for it, any qubit without one may be. */
  readonly feedline: readonly FeedlineMate<Options>[];
  /** Whether the target rests on a provisional finding that could be a neighbour's. */
  readonly isContested?: boolean;
  /** The largest standard error with which the graph counts this value as known; Infinity if it asks nothing. */
  allowedError(variable: string, value: number): number;
}

export interface ExperimentDefinition<Schema extends z.ZodObject> {
  readonly name: string;
  readonly summary?: string;
  /** `qubit` by default. */
  readonly target?: 'qubit' | 'pair';
  /** Whether coupled neighbours may share its batch; `together` by default. */
  readonly neighbours?: 'together' | 'apart';
  /**
   * Variables that its analysis alone needs; those that its pulses use are found when they are compiled. For a pair,
   * `control.NAME` and `target.NAME` are its qubits'.
   */
  readonly reads?: readonly string[];
  readonly writes: readonly string[];
  /** Variables of its own, which are declared before it runs. */
  readonly variables?: readonly VariableDeclaration[];
  /** What the backend must be able to do. */
  readonly needs?: readonly (keyof Capabilities)[];
  /** The most measurements of one target, rescans included; 6 by default. */
  readonly mostRounds?: number;
  /** The most targets in one batch, for an experiment whose programs take much memory. */
  readonly mostTargets?: number;
  /** Every option needs a default, or must be optional. */
  readonly options: Schema;
  /** The schedule of one target. Those of a batch are merged into one program. */
  schedule(
    target: string,
    values: TargetValues,
    options: z.output<Schema>,
    context: Context<z.output<Schema>>,
  ): Schedule;
  analyse(
    readings: Readings,
    values: TargetValues,
    options: z.output<Schema>,
    context: Context<z.output<Schema>>,
  ): Verdict<z.output<Schema>>;
}

export type Experiment<Schema extends z.ZodObject = z.ZodObject> = Required<ExperimentDefinition<Schema>>;

export function defineExperiment<Schema extends z.ZodObject>(
  definition: ExperimentDefinition<Schema>,
): Experiment<Schema> {
  return {
    summary: '',
    target: 'qubit',
    neighbours: 'together',
    reads: [],
    variables: [],
    needs: [],
    mostRounds: 6,
    mostTargets: Infinity,
    ...definition,
    options: definition.options.strict() as unknown as Schema,
  };
}
