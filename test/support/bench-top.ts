// Experiments in closed loop with the virtual chip, with no store and no server.
import { buildTruth } from '../../src/backends/virtual/build-truth.js';
import { designValues, layoutOf } from '../../src/backends/virtual/design.js';
import { score } from '../../src/backends/virtual/score.js';
import { simulate } from '../../src/backends/virtual/simulate.js';
import type { ChipTruth } from '../../src/backends/virtual/truth.js';
import type { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { type ChipLayout, neighboursOf } from '../../src/calibration/layout.js';
import { instrumentSeconds } from '../../src/compiler/points.js';
import type { Program } from '../../src/compiler/program.js';
import { NAMED_GRAPHS } from '../../src/engine/graphs/named-graphs.js';
import { runStep } from '../../src/engine/steps/run-step.js';
import type { Accuracy } from '../../src/experiments/accuracy.js';
import { EXPERIMENTS } from '../../src/experiments/index.js';
import type { Analysis } from '../../src/store/analyses.js';
import type { Outcome } from '../../src/store/outcomes.js';

export class BenchTop {
  set: CalibrationSet;
  layout: ChipLayout;
  feedback = true;
  seconds = 0;
  readonly programs: Program[] = [];
  readonly analyses: (Analysis & { experiment: string })[] = [];
  readonly refused = new Map<string, string>();
  onNode = (_name: string) => {};

  constructor(readonly truth: ChipTruth) {
    this.set = designValues(truth);
    this.layout = layoutOf(truth);
  }

  static of(source: Parameters<typeof buildTruth>[0], seed = 1, hard = false) {
    return new BenchTop(buildTruth(source, { seed, hard }));
  }

  get qubits() {
    return this.layout.qubits;
  }

  score() {
    return score(this.truth, this.set);
  }

  number(target: string, name: string) {
    return this.set.get(target, name) as number;
  }

  async run(name: string, options = {}, targets = this.qubits, accuracy: Accuracy = {}) {
    const experiment = EXPERIMENTS.find((known) => known.name === name);
    if (!experiment) throw new Error(`no experiment ${name}`);
    const { layout } = this;
    const batches: string[][] = [];
    for (const target of targets) {
      const avoided = experiment.neighbours === 'apart' ? neighboursOf(layout, target) : [];
      const batch = batches.find((members) => !members.some((member) => avoided.includes(member)));
      if (batch) batch.push(target);
      else batches.push([target]);
    }
    const outcomes: Record<string, Outcome> = {};
    for (const batch of batches) {
      const step = {
        targets: batch.map((target) => ({ name: target, options })),
        set: this.set.toData(),
        layout,
        capabilities: { feedback: this.feedback, trace: true },
        accuracy,
      };
      const result = await runStep(experiment, step, async (_, program) => this.play(program));
      Object.assign(outcomes, result.outcomes);
      this.analyses.push(...result.analyses.map((analysis) => ({ ...analysis, experiment: name })));
    }
    for (const [target, outcome] of Object.entries(outcomes)) {
      if (outcome.status !== 'accepted') continue;
      for (const [variable, { value, error }] of Object.entries(outcome.values))
        this.set.set(target, variable, value, error);
    }
    return outcomes;
  }

  /** The nodes of a named graph in the order written, up to and including `last`. */
  async walk(graphName = 'bring-up', last?: string) {
    const graph = NAMED_GRAPHS.find(({ name }) => name === graphName);
    for (const { experiment = '', name = experiment, options, optional } of graph?.nodes ?? []) {
      const open = this.qubits.filter((qubit) => !this.refused.has(qubit));
      for (const [target, outcome] of Object.entries(await this.run(experiment, options, open, graph?.accuracy))) {
        if (outcome.status === 'refused' && !optional) this.refused.set(target, `${name}: ${outcome.reason}`);
      }
      this.onNode(name);
      if (name === last) break;
    }
    return this;
  }

  private play(program: Program) {
    this.seconds += instrumentSeconds(program);
    return simulate(this.truth, program, { run: 1, job: `${this.programs.push(program)}` });
  }
}
