import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { readGraphFile } from '../../src/engine/graphs/graph-file.js';
import { scratchFolder } from '../support/shared.js';
import { PaperLab } from './paper-lab.js';

const plan = (request) => new PaperLab().plan(request);
const graphOf = (...nodes) => ({ graph: { nodes }, source: 'g.yaml' });

describe('before anything is measured', () => {
  test.each([
    [{ graph: 'chian' }, 'unknown graph or experiment "chian" (did you mean "chain"?)'],
    [{ graph: 'chain', targets: ['q0', 'q7'] }, '--targets: unknown target "q7"'],
    [{ graph: 'chain', from: 'fin' }, '--from: unknown node "fin" (did you mean "fine"?)'],
    [{ graph: 'chain', options: { shots: 5 } }, 'name one, as in coarse.shots'],
    [{ graph: 'coarse', options: { shot: 5 } }, 'coarse: options: unknown option "shot" (did you mean "shots"?)'],
    [{ graph: 'power' }, 'power reads line_frequency, which has no value on q0, q1, q2'],
    [{ graph: 'gate', targets: ['q0', 'q2'] }, 'nothing to measure: it runs on pairs'],
    [graphOf({ experiment: 'coarse' }, { experiment: 'power' }), 'nodes[1].experiment: power reads'],
    [
      graphOf({ experiment: 'coarse', after: ['power'] }, { experiment: 'power', after: ['coarse'] }),
      'cycle: coarse → power → coarse',
    ],
    [graphOf({ experiment: 'coarse' }, { experiment: 'coarse' }), 'two nodes are named "coarse"'],
    [graphOf({ name: 'a' }), 'nodes[0]: give either "experiment" or "graph"'],
    [graphOf({ experiment: 'coarse', maxAge: 'soon' }), 'maxAge: expected a duration'],
    [
      graphOf({ experiment: 'coarse', fallback: { experiment: 'gate' } }),
      'its fallback needs a required node on qubits',
    ],
    [graphOf({ graph: { nodes: [{ experiment: 'coarse', afer: [] }] } }), 'graph.nodes[0]: Unrecognized key: "afer"'],
    [
      { graph: { accuracy: { t11: { relative: 0.1 } }, nodes: [{ experiment: 'coarse' }] } },
      'accuracy: unknown variable "t11"',
    ],
  ])('%j is refused', (request, message) => {
    expect(() => plan(request)).toThrow(message);
  });

  test('all the faults of a graph come at once, each with its key path', () => {
    const request = graphOf(
      { experiment: 'corse' },
      { experiment: 'coarse', after: ['nothing'], targetOptions: { q1: { shots: 0 }, q9: {} } },
    );
    expect(() => plan(request)).toThrow(
      /g.yaml: nodes\[1\].after: unknown node.*\ng.yaml: nodes\[0\]: unknown experiment.*\n.*nodes\[1\].targetOptions.q1.shots: .*\n.*unknown target "q9"/,
    );
  });

  test('a graph that contains itself is refused', () => {
    const lab = new PaperLab();
    lab.catalog.graphs.set('loop', { name: 'loop', nodes: [{ graph: 'loop' }] } as any);
    expect(() => lab.plan({ graph: 'loop' })).toThrow('the graph "loop" contains itself');
  });
});

test('nested nodes inherit limits, and options on the command line come first', () => {
  const graph = {
    retries: 1,
    nodes: [
      { graph: 'chain', maxAge: '2h' },
      { experiment: 'decay', after: ['chain'], targetOptions: { q0: { shots: 2 } } },
    ],
  };
  const { nodes, mustReachAccuracy } = plan({ graph, options: { 'decay.shots': 7 } });
  expect(nodes[3]).toMatchObject({ name: 'chain/decay', retries: 1, maxAgeSeconds: 7200, options: {} });
  expect(nodes[4]).toMatchObject({ after: ['chain/fine', 'chain/decay'], targetOptions: { q0: { shots: 7 } } });
  expect(mustReachAccuracy).toBe(true);
});

describe('graph files', () => {
  const folder = scratchFolder();
  const file = (name, content) => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };

  test('nest by paths relative to themselves, in any ordinary encoding', async () => {
    file('inner.json', '{"nodes": [{"experiment": "coarse"},]}');
    const text = '\uFEFFaccuracy:\r\n  t1: {absolute: 2e-6}\r\nnodes:\r\n  - graph: inner.json\r\n';
    expect(await readGraphFile(file('my nightly.yml', Buffer.from(text, 'utf16le')))).toEqual({
      name: 'my nightly',
      accuracy: { t1: { absolute: 2e-6 } },
      nodes: [{ graph: { name: 'inner', nodes: [{ experiment: 'coarse' }] } }],
    });
  });

  test.each([
    ['', 'the file is empty'],
    ['nodes: []\nnodes: []', 'Map keys must be unique at line 2'],
    ['nodes: [{graph: bad.yaml}]', 'the graph contains itself'],
    ['nodes: &a [{graph: {nodes: *a}}]', 'bad.yaml: '],
    ['nodes: [{graph: absent.yaml}]', 'absent.yaml: no such file'],
    ['format: 2\nnodes: [{experiment: t1}]', 'this Tuneup reads graph format 1'],
  ])('%j is refused as bad input', async (text, message) => {
    const refusal = { name: 'InputError', message: expect.stringContaining(message) };
    await expect(readGraphFile(file('bad.yaml', text))).rejects.toMatchObject(refusal);
  });
});
