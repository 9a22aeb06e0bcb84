import { describe, expect, test } from '@jest/globals';
import { CHAIN, FREQUENCY, PaperLab } from './paper-lab.js';

const refusing =
  (...cases) =>
  (node, target) =>
    cases.includes(`${node} ${target}`) ? 'no signal' : undefined;
const refused = ({ targets }) =>
  Object.fromEntries(Object.entries<any>(targets).flatMap(([name, { reason }]) => (reason ? [[name, reason]] : [])));

describe('refusals', () => {
  test('block only what depends on that target, and write nothing', () => {
    const lab = new PaperLab();
    const result = lab.run({ graph: 'chain' }, refusing('power q1', 'fine q2'));
    expect(result.measured).toEqual(['coarse: q0 q1 q2', 'power: q0 q1 q2', 'fine: q0 q2', 'decay: q0 q2']);
    expect(refused(result)).toEqual({ q1: 'power: no signal', q2: 'fine: no signal' });
    expect(Object.keys(lab.store.revisions.read().entriesOf('q1'))).toEqual([FREQUENCY]);
  });

  test('a pair waits for both its qubits, and its refusal spares them', () => {
    const graph = { nodes: [{ graph: 'chain' }, { experiment: 'gate', after: ['chain'] }] };
    const result = new PaperLab().run({ graph }, refusing('chain/decay q2', 'gate q0-q1'));
    expect(result.measured.at(-1)).toBe('gate: q0-q1');
    expect(refused(result)).toEqual({
      q2: 'chain/decay: no signal',
      'q0-q1': 'gate: no signal',
      'q1-q2': 'its qubit q2 was refused by chain/decay',
    });
  });

  test('in an optional graph they block its own nodes alone', () => {
    const graph = {
      nodes: [
        { graph: 'chain', optional: true },
        { experiment: 'decay', after: ['chain'] },
      ],
    };
    const result = new PaperLab().run({ graph, targets: ['q0', 'q2'] }, refusing('chain/power q0'));
    expect(result.measured.slice(2)).toEqual(['chain/fine: q2', 'chain/decay: q2', 'decay: q0 q2']);
    expect(refused(result)).toEqual({});
  });

  test('a fallback runs where its node refused, and its verdict stands', () => {
    const graph = {
      nodes: [
        { experiment: 'coarse', fallback: { experiment: 'coarse', options: { shots: 1000 } } },
        { experiment: 'power', after: ['coarse'] },
      ],
    };
    const lab = new PaperLab();
    const result = lab.run({ graph }, refusing('coarse q0', 'coarse q1', 'coarse:fallback q1'));
    expect(result.measured).toEqual(['coarse: q0 q1 q2', 'coarse:fallback: q0 q1', 'power: q0 q2']);
    expect(refused(result)).toEqual({ q1: 'coarse:fallback: no signal' });
    expect(lab.run({ graph }).measured).toEqual(['coarse:fallback: q1', 'power: q1']);
  });
});

test('a node repeats on the targets that have not settled, up to its cap', () => {
  const repeat = { until: { value: FREQUENCY, changeBelow: 1e4 }, atMost: 3 };
  const steps = { q0: [0, 0], q1: [0, 1e6, 1.001e6], q2: [0, 1e6, 2e6] };
  const lab = new PaperLab();
  const result = lab.run({ graph: { nodes: [{ experiment: 'coarse', repeat }] } }, (_, target, iteration) => ({
    [FREQUENCY]: { value: 5e9 + steps[target][iteration], error: 100 },
  }));
  expect(result.measured).toEqual(['coarse: q0 q1 q2', 'coarse: q0 q1 q2', 'coarse: q1 q2']);
  expect(refused(result)).toEqual({
    q2: `coarse: after 3 repeats the change of ${FREQUENCY} is 1000000, not below 10000`,
  });
  expect(lab.entry('q2', FREQUENCY).value).toBe(5.001e9);
});

test('a target short of the accuracy is refused with its figures, and is tried again by the next run', () => {
  const lab = new PaperLab();
  const rough = (node, target) =>
    node === 'fine' && target === 'q1' ? { [FREQUENCY]: { value: 5e9, error: 9e3 } } : undefined;
  expect(refused(lab.run({ graph: CHAIN }, rough))).toEqual({
    q1: `${FREQUENCY} is known to ± 9 kHz, and the graph needs ± 6.67 kHz`,
  });
  const again = lab.run({ graph: CHAIN });
  expect(again.measured).toEqual(['coarse: q1', 'fine: q1']);
  expect(refused(again)).toEqual({});
});

test('steps of one wave read one revision, and each value names its run, dataset and fit', () => {
  const lab = new PaperLab();
  lab.run({ graph: 'chain' });
  expect(lab.store.steps.ofRun(1).map(({ snapshot, revision }) => [snapshot, revision])).toEqual([
    [1, 2],
    [2, 3],
    [3, 4],
    [3, 5],
    [3, 6],
  ]);
  expect(lab.store.revisions.history({ target: 'q1', variable: FREQUENCY })[0].source).toEqual({
    run: 1,
    step: 4,
    datasets: ['1.4.0'],
    analysis: '1.4.q1.0',
  });
});
