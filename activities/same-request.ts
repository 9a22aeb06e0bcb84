// Whether a request asks for what an open run is doing. Plans cannot be compared whole, since an upgrade changes them.
import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { Options } from '../src/engine/graphs/graph.js';
import type { RunRequest } from '../src/engine/graphs/request.js';
import type { PlanNode, RunPlan } from '../src/engine/runs/plan.js';

/** A plan with what it does not show of its request. Those of release 0.1.0 have no `asked`. */
export interface RequestedPlan extends RunPlan {
  readonly asked?: Pick<RunRequest, 'graph' | 'options' | 'from'>;
}

/** The named graphs of 0.1.0, whose plans can be told only by their shape: its `digestOf`, and the graph's own options. */
const RELEASED_GRAPHS = new Map<string, { digest: string; options?: Options }>([
  [
    'bring-up',
    {
      digest: '9b4037df44f57b88',
      options: { 'rough-readout.shots': 200, 'rough-t1.stage': 'rough', 'rough-t1.precision': 0.3 },
    },
  ],
  ['retune', { digest: '3576258daa734a2c' }],
  ['characterize', { digest: '101188ddc3446382' }],
  ['two-qubit', { digest: '007e761151c69f90' }],
]);

/** What a graph's author decides of a node, apart from its options. */
const SHAPE = [
  'name',
  'experiment',
  'after',
  'only',
  'blocksWithin',
  'rescues',
  'targetOptions',
  'optional',
  'retries',
  'maxAgeSeconds',
  'repeat',
] as const satisfies (keyof PlanNode)[];

const shapeOf = ({ nodes, accuracy, mustReachAccuracy }: RunPlan): unknown => [
  // A node that is not provisional has the shape, and so the digest, that it had in 0.1.0.
  nodes.map((node) => [...SHAPE.map((key) => node[key]), ...(node.confirmedBy ? [node.confirmedBy] : [])]),
  mustReachAccuracy && accuracy,
];

const digestOf = (plan: RunPlan): string =>
  createHash('sha256')
    .update(JSON.stringify(shapeOf(plan)))
    .digest('hex')
    .slice(0, 16);

/** By `NODE.OPTION`, as a request has them. */
const optionsOf = ({ nodes }: RunPlan): Options =>
  Object.fromEntries(
    nodes.flatMap(({ name, options }) => Object.entries(options).map(([key, value]) => [`${name}.${key}`, value])),
  );

/** As they would be stored, whatever the order of their keys. */
const areAlike = (...values: [unknown, unknown]): boolean =>
  isDeepStrictEqual(...(JSON.parse(JSON.stringify(values)) as typeof values));

export function withRequest(plan: RunPlan, { graph = plan.name, options = {}, from }: RunRequest): RequestedPlan {
  return { ...plan, asked: { graph, options, from } };
}

function isReleasedFormOf(open: RunPlan, { asked }: RequestedPlan): boolean {
  const released = typeof asked?.graph === 'string' && asked.from === undefined && RELEASED_GRAPHS.get(asked.graph);
  if (!released) return false;
  return digestOf(open) === released.digest && areAlike(optionsOf(open), { ...released.options, ...asked.options });
}

export function isSameRequest(open: RequestedPlan, wanted: RequestedPlan): boolean {
  const agreeOn = (aspect: (plan: RequestedPlan) => unknown): boolean => areAlike(aspect(open), aspect(wanted));
  if (!agreeOn(({ name, qubits, pairs, dryRun, nodes }) => [name, qubits, pairs, dryRun, nodes[0].forced]))
    return false;
  if (agreeOn(shapeOf) && agreeOn(optionsOf)) return true;
  return open.asked ? agreeOn(({ asked }) => asked) : isReleasedFormOf(open, wanted);
}
