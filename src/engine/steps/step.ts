// One experiment on one batch, as plain data that can pass between threads.

import type { Capabilities } from '../../backends/backend.js';
import type { SetData } from '../../calibration/calibration-set.js';
import type { ChipLayout } from '../../calibration/layout.js';
import type { Program } from '../../compiler/program.js';
import type { JobData } from '../../compiler/slice.js';
import type { Accuracy } from '../../experiments/accuracy.js';
import type { Analysis } from '../../store/analyses.js';
import type { JobLabels } from '../../store/labels.js';
import type { Inputs, Outcome } from '../../store/outcomes.js';

export interface StepInput {
  /** Qubits or pairs, each with the options that the graph gives it. */
  readonly targets: readonly { readonly name: string; readonly options: Readonly<Record<string, unknown>> }[];
  /** Those of them that rest on a provisional finding that could be a neighbour's. */
  readonly contested?: readonly string[];
  /** The snapshot. A value that is stale comes without its error. */
  readonly set: SetData;
  readonly layout: ChipLayout;
  /** `feedback` is false too when the lab has turned active reset off. */
  readonly capabilities: Capabilities;
  readonly accuracy: Accuracy;
}

/**
 * Returns the saved data of the step's job number `index`, or else plays the program and saves its data first.
 * A step asks for the same programs in the same order whenever it is given the same data. The job that completes
 * some datasets comes with their labels.
 */
export type Measure = (
  index: number,
  program: Program,
  targets: readonly string[],
  labels?: JobLabels,
) => Promise<JobData>;

export interface StepResult {
  readonly outcomes: Readonly<Record<string, Outcome>>;
  readonly inputs: Readonly<Record<string, Inputs>>;
  readonly analyses: readonly Analysis[];
  readonly hostSeconds: { readonly compile: number; readonly fit: number };
}
