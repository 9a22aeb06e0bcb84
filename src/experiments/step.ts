// One experiment on one batch, as plain data that can pass between threads.
import type { Capabilities } from '../backends/backend.js';
import type { Entry, SetData } from '../calibration/calibration-set.js';
import type { ChipLayout } from '../calibration/layout.js';
import type { Program } from '../compiler/program.js';
import type { JobData } from '../compiler/slice.js';
import type { Plot } from '../fitting/plot.js';

/** How near the truth each variable must be. A value counts as known when its error is a third of that. */
export type Accuracy = Readonly<Record<string, { readonly absolute?: number; readonly relative?: number }>>;

export interface Step {
  /** Qubits or pairs, each with the options that the graph gives it. */
  readonly targets: readonly { readonly name: string; readonly options: Readonly<Record<string, unknown>> }[];
  /** The snapshot. A value that is stale comes without its error. */
  readonly set: SetData;
  readonly layout: ChipLayout;
  /** `feedback` is false too when the lab has turned active reset off. */
  readonly capabilities: Capabilities;
  readonly accuracy: Accuracy;
}

/**
 * Returns the saved data of the step's job number `index`, or else plays the program and saves its data first.
 * A step asks for the same programs in the same order whenever it is given the same data.
 */
export type Measure = (index: number, program: Program, targets: readonly string[]) => Promise<JobData>;

/** What one analysis made of one target's data. */
export interface Analysis {
  /** The jobs whose data it read. */
  readonly jobs: readonly number[];
  readonly target: string;
  readonly verdict: 'accept' | 'rescan' | 'refuse';
  readonly reason?: string;
  readonly options: Readonly<Record<string, unknown>>;
  readonly plots: readonly Plot[];
}

export type Outcome =
  | {
      readonly status: 'accepted';
      /** All of them are finite and in range. They are committed together. */
      readonly values: Readonly<Record<string, Entry>>;
      /** Figures for the record, which are not calibration values. */
      readonly metrics: Readonly<Record<string, number>>;
    }
  | { readonly status: 'refused'; readonly reason: string };

export interface StepResult {
  readonly outcomes: Readonly<Record<string, Outcome>>;
  readonly analyses: readonly Analysis[];
  readonly hostSeconds: { readonly compile: number; readonly fit: number };
}
