// Walks graphs through the real planner and store, with outcomes scripted instead of measured.
import { z } from 'zod';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { buildPlan } from '../../src/engine/runs/build-plan.js';
import { judgeTargets } from '../../src/engine/runs/judge.js';
import { planWave } from '../../src/engine/runs/plan-wave.js';
import { enterWave, recordVerdicts, startWalk, takeReadyNodes } from '../../src/engine/runs/walk.js';
import { commitStep, verdictsOf } from '../../src/engine/steps/commit.js';
import { stepInput } from '../../src/engine/steps/step-input.js';
import { defineExperiment, refuse } from '../../src/experiments/experiment.js';
import { packAnalysis } from '../../src/store/analyses.js';
import { Store } from '../../src/store/store.js';

export const FREQUENCY = 'xy_pulse_frequencies';
export const AMPLITUDE = 'x180_pulse_amplitudes';

const experiment = (name, reads, writes, more = {}) =>
  defineExperiment({
    name,
    reads,
    writes,
    options: z.object({ shots: z.int().min(1).default(100) }),
    schedule: () => ({ name, shots: 1, sections: [] }),
    analyse: () => refuse('scripted'),
    ...more,
  });

const EXPERIMENTS = [
  experiment('coarse', [], [FREQUENCY]),
  experiment('power', [FREQUENCY], [AMPLITUDE]),
  experiment('fine', [FREQUENCY, AMPLITUDE], [FREQUENCY], { neighbours: 'apart' }),
  experiment('decay', [AMPLITUDE], ['t1']),
  experiment('gate', [`control.${AMPLITUDE}`, `target.${FREQUENCY}`], ['cr_pulse_amplitudes'], { target: 'pair' }),
];

const RESULTS = {
  coarse: { [FREQUENCY]: { value: 5.0002e9, error: 3e5 } },
  power: { [AMPLITUDE]: { value: 0.2, error: 1e-4 } },
  fine: { [FREQUENCY]: { value: 5e9, error: 1e3 } },
  decay: { t1: { value: 1e-4, error: 2e-6 } },
  gate: { cr_pulse_amplitudes: { value: 0.4, error: 1e-3 } },
};

export const CHAIN = {
  name: 'chain',
  accuracy: { [FREQUENCY]: { absolute: 20e3 } },
  nodes: [
    { experiment: 'coarse' },
    { experiment: 'power', after: ['coarse'] },
    { experiment: 'fine', after: ['power'] },
    { experiment: 'decay', after: ['power'] },
  ],
};

export class PaperLab {
  readonly store = Store.inMemory(CalibrationSet.of({}));
  readonly catalog = {
    experiments: new Map(EXPERIMENTS.map((each) => [each.name, each])),
    graphs: new Map([['chain', CHAIN]]),
  };
  clock = 0;
  /** The snapshot that each node was last given. */
  readonly seen = {};

  plan(request) {
    return buildPlan(request, this.catalog, {
      set: this.store.revisions.read(),
      layout: {
        qubits: ['q0', 'q1', 'q2'],
        couplings: [
          ['q0', 'q1'],
          ['q1', 'q2'],
        ],
        feedlines: [],
      },
      capabilities: { feedback: false, trace: false },
      resources: [],
      batching: { collisionHz: 0 },
    });
  }

  /** `script` gives a reason to refuse, values, or nothing for the usual ones. `measured` lists `node: targets`. */
  run(request, script = (_node, _target, _iteration): any => undefined) {
    const { store } = this;
    const plan = this.plan(request);
    const { id: run } = store.runs.create(`w${store.runs.list().length}`, 'manual', plan);
    store.runs.takeChip(run, ++this.clock);
    const walk = startWalk(plan);
    const measured = [];
    for (let ready = takeReadyNodes(plan, walk); ready.length; ready = takeReadyNodes(plan, walk)) {
      enterWave(plan, walk, planWave(store, this.catalog, run, walk.waves, ready));
      for (const { step, node, targets } of walk.queue.splice(0)) {
        this.commit(store.steps.get({ run, step }), script);
        recordVerdicts(plan, walk, node, verdictsOf(store, { run, step }));
        measured.push(`${node}: ${targets.join(' ')}`);
      }
    }
    const targets = judgeTargets(store, run);
    store.runs.end(run, { status: 'completed', targets });
    return { run, measured, targets };
  }

  entry(target, variable) {
    return this.store.revisions.read().entry(target, variable);
  }

  edit(target, variable, value) {
    return this.store.revisions.update({ kind: 'import', note: '' }, (set) => set.set(target, variable, value));
  }

  private commit(step, script) {
    const input = stepInput(this.store, step);
    this.seen[step.node] = input.set.values;
    const outcomes = step.targets.map((target) => {
      const result = script(step.node, target, step.iteration) ?? RESULTS[step.experiment];
      const accepted = { status: 'accepted', values: result, metrics: {} };
      return [target, typeof result === 'string' ? { status: 'refused', reason: result } : accepted];
    });
    const analyses = step.targets.map((target) =>
      packAnalysis({ target, jobs: [0], verdict: 'accept', options: {}, plots: [] }),
    );
    const definition = this.catalog.experiments.get(step.experiment);
    commitStep(this.store, step, definition, input, { outcomes: Object.fromEntries(outcomes), inputs: {}, analyses });
    this.store.steps.finish(step, { compile: 0, fit: 0, store: 0 });
  }
}
