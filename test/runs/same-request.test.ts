import { expect, test } from '@jest/globals';
import { isSameRequest, withRequest } from '../../activities/same-request.js';
import { catalogOf } from '../../src/engine/lab/catalog.js';
import { Lab } from '../../src/engine/lab/lab.js';
import { buildPlan } from '../../src/engine/runs/build-plan.js';
import { planOf } from '../../src/engine/runs/plan.js';
import { unpackLab } from '../released/labs.js';
import { scratchFolder } from '../support/shared.js';

const scratch = scratchFolder();
const SHORT = { name: 'bring-up', nodes: [{ experiment: 'resonator-spectroscopy' }] };
const OTHERS = [
  { graph: SHORT },
  { graph: 'retune' },
  { targets: ['q0'] },
  { options: { 'resonator-spectroscopy.shots': 77 } },
  { from: 'resonator-spectroscopy' },
  { force: true },
  { dryRun: true },
];

/** Plans for a released lab, as today's version makes them and as a later one might. */
function planner() {
  const { store } = Lab.open(unpackLab('finished', scratch));
  const { layout, capabilities, resources, batching } = planOf(store, 1);
  const chip = { set: store.revisions.read(), layout, capabilities, resources, batching };
  const plan = (request, graphs = []) =>
    withRequest(buildPlan(request, catalogOf({ experiments: [], graphs }), chip), request);
  const changed = ['bring-up', 'characterize', 'two-qubit'].map((name) => ({
    name,
    nodes: [...SHORT.nodes, { experiment: 'punch-out', after: ['resonator-spectroscopy'] }],
  }));
  const later = (request) => {
    const made = plan(request, changed);
    return { ...made, newKey: 1, nodes: made.nodes.map((node) => ({ ...node, newKey: 1 })) };
  };
  return { store, plan, later };
}

test('a run is recognised by its request, across upgrades and from the release', () => {
  const { store, plan, later } = planner();
  for (const wanted of [plan, later]) {
    for (const open of [planOf(store, 1), plan({})]) {
      for (const request of [{}, { graph: 'bring-up', targets: ['q1', 'q0'] }])
        expect(isSameRequest(open, wanted(request))).toBe(true);
      expect(OTHERS.filter((request) => isSameRequest(open, wanted(request)))).toEqual([]);
    }
    for (const run of [2, 3])
      expect(isSameRequest(planOf(store, run), wanted({ graph: planOf(store, run).name }))).toBe(true);
  }
  expect(OTHERS.filter((request) => !isSameRequest(plan(request), later(request)))).toEqual([]);
});

test('a graph file is told from a named graph, and from another file, of the same name', () => {
  const { plan, later } = planner();
  const { asked: _, ...released } = plan({ graph: SHORT });
  const edited = { ...SHORT, nodes: [{ ...SHORT.nodes[0], options: { shots: 77 } }] };
  for (const open of [released, plan({ graph: SHORT })]) {
    const requests = [{ graph: SHORT, source: 'moved.yaml' }, { graph: edited }, {}];
    expect(requests.map((request) => isSameRequest(open, later(request)))).toEqual([true, false, false]);
  }
});
