// A lab on the virtual chip, in this process: the real planner, step runner, store and commit, with no server.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildTruth } from '../../src/backends/virtual/build-truth.js';
import { designValues, layoutOf } from '../../src/backends/virtual/design.js';
import { afterJobs } from '../../src/backends/virtual/drift.js';
import { score } from '../../src/backends/virtual/score.js';
import { simulate } from '../../src/backends/virtual/simulate.js';
import type { ChipTruth } from '../../src/backends/virtual/truth.js';
import { withConditions } from '../../src/backends/virtual/wild.js';
import type { ChipLayout } from '../../src/calibration/layout.js';
import type { Program } from '../../src/compiler/program.js';
import type { RunRequest } from '../../src/engine/graphs/request.js';
import { catalogOf } from '../../src/engine/lab/catalog.js';
import { buildPlan } from '../../src/engine/runs/build-plan.js';
import { doubtsIn } from '../../src/engine/status/doubts.js';
import { recordedRequirements } from '../../src/engine/status/requirements.js';
import { targetStates } from '../../src/engine/status/target-status.js';
import { findingsOf, type JobRequest, jobOf, jobRequest, saveJob } from '../../src/engine/steps/jobs.js';
import { runStep } from '../../src/engine/steps/run-step.js';
import type { Value } from '../../src/operations/value.js';
import type { Analysis } from '../../src/store/analyses.js';
import type { Outcome } from '../../src/store/outcomes.js';
import type { PlannedStep } from '../../src/store/steps.js';
import { Store } from '../../src/store/store.js';
import { walkRun } from './walk-run.js';
import { wrongValues } from './wrong-values.js';

/** A store of its own with the same content. Its file is gone as soon as it is open. */
function copyOf(store: Store) {
  const folder = mkdtempSync(join(tmpdir(), 'tuneup-'));
  store.copyTo(join(folder, 'copy.db'));
  const copy = Store.open(join(folder, 'copy.db'));
  copy.database.exec('PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF');
  rmSync(folder, { recursive: true });
  return copy;
}

export class BenchTop {
  layout: ChipLayout;
  catalog = catalogOf({ experiments: [], graphs: [] });
  feedback = true;
  seconds = 0;
  /** Over the chip's life, so a copy keeps the count. */
  jobs = 0;
  readonly programs: Program[] = [];
  readonly analyses: (Analysis & { experiment: string })[] = [];
  /** The verdicts of `walk`. */
  readonly refused = new Map<string, string>();

  constructor(
    readonly truth: ChipTruth,
    readonly store = Store.inMemory(designValues(truth)),
  ) {
    this.layout = layoutOf(truth);
  }

  static of(source: Parameters<typeof buildTruth>[0], seed = 1, hard = false) {
    return new BenchTop(buildTruth(source, { seed, hard }));
  }

  /**
   * A chip under these conditions (src/backends/virtual/conditions.ts), or under those that `--wild` draws.
   * As in `wild(2, 1, ['loud-readout', { name: 'narrow-resonator', size: 0.3e6, qubits: ['q1'] }])`.
   */
  static wild(source: Parameters<typeof buildTruth>[0], seed = 1, conditions?: Parameters<typeof withConditions>[1]) {
    return new BenchTop(withConditions(buildTruth(source, { seed }), conditions));
  }

  /** The same lab with all its record, perhaps on a chip that has changed. */
  copy(truth = this.truth) {
    return Object.assign(new BenchTop(truth, copyOf(this.store)), { jobs: this.jobs });
  }

  get qubits() {
    return this.layout.qubits;
  }

  /** A copy of the present values. */
  get set() {
    return this.store.revisions.read();
  }

  score() {
    return score(this.truth, this.set);
  }

  /** The wrong values of all qubits after `walk`. One that it did not refuse is held to the accuracy of bring-up. */
  wrongValues(isCalibrated = (qubit: string) => !this.refused.has(qubit)) {
    const { set } = this;
    return Object.entries(this.score()).flatMap(([qubit, truth]) =>
      wrongValues(set.entriesOf(qubit), truth, isCalibrated(qubit)).map((wrong) => `${qubit}: ${wrong}`),
    );
  }

  states() {
    return Object.fromEntries(targetStates(this.store, this.layout, recordedRequirements(this.store)!));
  }

  number(target: string, name: string) {
    return this.set.get(target, name) as number;
  }

  edit(target: string, name: string, value: Value) {
    this.store.revisions.update({ kind: 'edit', note: '' }, (set) => set.set(target, name, value));
  }

  plan(request: RunRequest) {
    const { set, layout, feedback } = this;
    const capabilities = { feedback, trace: true };
    return buildPlan(
      request,
      this.catalog,
      { set, layout, capabilities, resources: [], batching: {} },
      doubtsIn(this.store),
    );
  }

  async request(request: RunRequest) {
    const walk = walkRun(this.store, this.catalog, this.plan(request), 0);
    for (let turn = walk.next(); ; ) {
      if (turn.done) return turn.value;
      const { step, experiment, input } = turn.value;
      const result = await runStep(experiment, input, async (...asked) => this.play(step, jobRequest(...asked)));
      this.analyses.push(...result.analyses.map((analysis) => ({ ...analysis, experiment: experiment.name })));
      turn = walk.next(findingsOf(result));
    }
  }

  /** One experiment, and what it made of each target. */
  async run(experiment: string, options = {}, targets = this.qubits): Promise<Record<string, Outcome>> {
    const { run } = await this.request({ graph: { nodes: [{ experiment, options, targets }] }, force: true });
    const outcomes = this.store.steps.ofRun(run).flatMap((step) => this.store.outcomes.ofStep(step));
    return Object.fromEntries(outcomes.map((outcome) => [outcome.target, outcome]));
  }

  /** A named graph, or its nodes up to and including `last`. */
  async walk(name = 'bring-up', last?: string) {
    const { nodes, ...whole } = this.catalog.graphs.get(name)!;
    const end = nodes.findIndex((node) => (node.name ?? node.experiment) === last) + 1;
    const { targets } = await this.request({ graph: { ...whole, nodes: end ? nodes.slice(0, end) : nodes } });
    for (const [target, { reason }] of Object.entries<any>(targets)) if (reason) this.refused.set(target, reason);
    return this;
  }

  private play(step: PlannedStep, request: JobRequest) {
    const { program, place } = jobOf(step, request);
    const { instrumentSeconds } = request.facts;
    const data = simulate(afterJobs(this.truth, this.jobs++), program, place);
    this.programs.push(program);
    this.seconds += instrumentSeconds;
    return saveJob(this.store, step, request, { data, instrumentSeconds, jobs: 1 });
  }
}
