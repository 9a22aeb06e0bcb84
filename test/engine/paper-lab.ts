// Walks graphs through the real planner and store, with outcomes scripted instead of measured.

import { z } from 'zod';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { buildPlan } from '../../src/engine/runs/build-plan.js';
import { defineExperiment, refuse } from '../../src/experiments/experiment.js';
import { packAnalysis } from '../../src/store/analyses.js';
import { Store } from '../../src/store/store.js';
import { walkRun } from '../support/walk-run.js';

// A lab's own variables, of whose physics the engine knows nothing.
export const FREQUENCY = 'line_frequency';
export const AMPLITUDE = 'line_amplitude';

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

function emptySet() {
  const set = new CalibrationSet();
  set.declare({ name: FREQUENCY, unit: 'Hz' });
  set.declare({ name: AMPLITUDE });
  return set;
}

export class PaperLab {
  readonly store = Store.inMemory(emptySet());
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
  run(request, script = (_node, _target, _iteration, _options, _values): any => undefined) {
    const walk = walkRun(this.store, this.catalog, this.plan(request), ++this.clock);
    const measured = [];
    for (let turn = walk.next(); ; ) {
      if (turn.done) return { ...turn.value, measured };
      const { step, input } = turn.value;
      this.seen[step.node] = input.set.values;
      measured.push(`${step.node}: ${step.targets.join(' ')}`);
      turn = walk.next(this.findings(step, input, script));
    }
  }

  entry(target, variable) {
    return this.store.revisions.read().entry(target, variable);
  }

  edit(target, variable, value) {
    return this.store.revisions.update({ kind: 'import', note: '' }, (set) => set.set(target, variable, value));
  }

  private findings(step, input, script) {
    const outcomes = step.targets.map((target) => {
      const { options } = input.targets.find(({ name }) => name === target);
      const result =
        script(step.node, target, step.iteration, options, input.set.values[target]) ?? RESULTS[step.experiment];
      const { next, doubt, ...values } = result;
      const accepted = { status: 'accepted', values, metrics: {}, next, doubt };
      return [target, typeof result === 'string' ? { status: 'refused', reason: result } : accepted];
    });
    const analyses = step.targets.map((target) =>
      packAnalysis({ target, jobs: [0], verdict: 'accept', options: {}, plots: [] }),
    );
    return { outcomes: Object.fromEntries(outcomes), inputs: {}, analyses };
  }
}
