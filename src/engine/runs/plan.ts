// A graph made flat and bound to one chip. It is frozen when a run is requested.

import type { Capabilities, SharedResource } from '../../backends/backend.js';
import type { ChipLayout } from '../../calibration/layout.js';
import type { Accuracy } from '../../experiments/accuracy.js';
import type { Store } from '../../store/store.js';
import type { Options, Repeat } from '../graphs/graph.js';

/** What decides when a node runs, and on which targets. */
export interface NodeOrder {
  /** A node of a nested graph is named `OUTER/INNER`. */
  readonly name: string;
  readonly experiment: string;
  readonly target: 'qubit' | 'pair';
  readonly after: readonly string[];
  readonly only?: readonly string[];
  /** Its refusal blocks the later nodes whose names start with this: all of them when it is empty. */
  readonly blocksWithin: string;
  /** It is part of that node's fallback, and runs where that node refused. */
  readonly rescues?: string;
  /** Its findings are provisional until that node accepts the target. */
  readonly confirmedBy?: string;
}

export interface PlanNode extends NodeOrder {
  readonly options: Options;
  readonly targetOptions: Readonly<Record<string, Options>>;
  readonly writes: readonly string[];
  readonly optional: boolean;
  readonly retries: number;
  readonly maxAgeSeconds: number;
  /** It runs even where its last result is fresh. */
  readonly forced: boolean;
  readonly repeat?: Repeat;
  readonly mostCandidates?: number;
  /** Whether it plays on drive lines. A plan of store format 2 does not say. */
  readonly drives?: boolean;
}

/** The part of a plan that the workflow walks. Every node comes after those that it waits for. */
export interface Route<Node extends NodeOrder = NodeOrder> {
  readonly nodes: readonly Node[];
  readonly qubits: readonly string[];
  readonly pairs: readonly (readonly [name: string, control: string, target: string])[];
}

export interface RunPlan extends Route<PlanNode> {
  readonly name: string;
  readonly accuracy: Accuracy;
  /** False when the graph asks for none: it aims at that of `bring-up`, and refuses nothing for falling short. */
  readonly mustReachAccuracy: boolean;
  readonly dryRun: boolean;
  /** What is doubtful about the graph, and does not keep it from running. */
  readonly warnings?: readonly string[];
  readonly layout: ChipLayout;
  readonly capabilities: Capabilities;
  readonly resources: readonly SharedResource[];
  readonly batching: { readonly mostTargets?: number; readonly collisionHz?: number; readonly collisionReach?: 1 | 2 };
}

/** A node that can run now. */
export interface ReadyNode {
  readonly node: string;
  readonly iteration: number;
  readonly targets: readonly string[];
  /** Those of them on which its finding is to be withdrawn first, since what followed was refused. */
  readonly doubted?: readonly string[];
}

export const planOf = (store: Store, run: number): RunPlan => store.runs.plan(run) as RunPlan;

export const nodeNamed = (plan: RunPlan, name: string): PlanNode =>
  plan.nodes.find((node) => node.name === name) as PlanNode;

export const optionsFor = (
  { options, targetOptions }: Pick<PlanNode, 'options' | 'targetOptions'>,
  target: string,
): Options => (Object.hasOwn(targetOptions, target) ? { ...options, ...targetOptions[target] } : options);

export interface StepVerdicts {
  readonly refused: readonly string[];
  readonly again: readonly string[];
}
