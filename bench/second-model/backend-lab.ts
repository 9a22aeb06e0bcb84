// A lab on any backend, in this process: the real planner, step runner and store, with no server.
import type { Backend } from '../../src/backends/backend.js';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import type { Graph } from '../../src/engine/graphs/graph.js';
import { catalogOf } from '../../src/engine/lab/catalog.js';
import { buildPlan } from '../../src/engine/runs/build-plan.js';
import { doubtsIn } from '../../src/engine/status/doubts.js';
import { findingsOf, jobOf, jobRequest, saveJob } from '../../src/engine/steps/jobs.js';
import { runStep } from '../../src/engine/steps/run-step.js';
import { Store } from '../../src/store/store.js';
import { walkRun } from '../../test/support/walk-run.js';

export interface Verdict {
  readonly status: string;
  readonly reason?: string;
}

export class BackendLab {
  readonly catalog = catalogOf({ experiments: [], graphs: [] });
  readonly store: Store;
  /** By node, in the order in which they first played. */
  readonly spent = new Map<string, { seconds: number; jobs: number }>();
  /** Every step's verdict on each of its targets, in order. */
  readonly outcomes: (Verdict & { readonly node: string; readonly target: string; readonly metrics?: object })[] = [];

  constructor(
    private readonly backend: Backend,
    private readonly values: Record<string, Record<string, number>>,
  ) {
    this.store = Store.inMemory(CalibrationSet.of(values));
  }

  get set(): CalibrationSet {
    return this.store.revisions.read();
  }

  async run(graph: Graph): Promise<Record<string, Verdict>> {
    const { store, catalog, backend } = this;
    const { capabilities, layout: wiring, resources = [] } = await backend.describe();
    const qubits = Object.keys(this.values);
    const layout = { qubits, couplings: [], feedlines: [], ...wiring };
    const lab = { set: this.set, layout, capabilities, resources, batching: {} };
    const walk = walkRun(store, catalog, buildPlan({ graph }, catalog, lab, doubtsIn(store)), 0);
    let turn = walk.next();
    while (!turn.done) {
      const { step, experiment, input } = turn.value;
      const result = await runStep(experiment, input, async (...asked) => {
        const request = jobRequest(...asked);
        const played = await backend.execute(jobOf(step, request), new AbortController().signal);
        const { seconds, jobs } = this.spent.get(step.node) ?? { seconds: 0, jobs: 0 };
        this.spent.set(step.node, { seconds: seconds + played.instrumentSeconds, jobs: jobs + played.jobs });
        return saveJob(store, step, request, played);
      });
      turn = walk.next(findingsOf(result));
      this.outcomes.push(...store.outcomes.ofStep(step).map((outcome) => ({ ...outcome, node: step.node })));
    }
    return turn.value.targets;
  }

  /** The instrument's seconds and jobs, in all and by node. */
  describeSpending(): string {
    const nodes = [...this.spent].map(([node, { seconds, jobs }]) => `${node} ${seconds.toFixed(1)}/${jobs}`);
    return `${this.seconds.toFixed(1)} s of instrument time (seconds/jobs: ${nodes.join(', ')})`;
  }

  get seconds(): number {
    return [...this.spent.values()].reduce((total, { seconds }) => total + seconds, 0);
  }
}

/** These nodes of a graph, or else these experiments, one after another. */
export function someNodes(graph: Graph, names: readonly string[]): Graph {
  const nodes = names.map((name, index) => ({
    ...(graph.nodes.find((node) => (node.name ?? node.experiment) === name) ?? { experiment: name }),
    after: names.slice(Math.max(0, index - 1), index),
  }));
  return { ...graph, nodes };
}
