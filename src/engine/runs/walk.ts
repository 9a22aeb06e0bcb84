// Which nodes are ready, and on which targets. This is workflow code: open runs replay it, so a change to what it
// decides needs a Temporal patch.

import type { WavePlan } from '../../store/steps.js';
import type { NodeOrder, ReadyNode, Route, StepVerdicts } from './plan.js';

interface NodeState {
  /** How many waves it has been in. */
  iterations: number;
  done: boolean;
  refused: string[];
  again: string[];
}

export interface QueuedStep {
  readonly step: number;
  readonly node: string;
  readonly snapshot: number;
  readonly targets: readonly string[];
}

/** Where a run stands, as plain data. `nodes` is in the order of the route's. */
export interface Walk {
  waves: number;
  readonly nodes: NodeState[];
  /** The steps of the present wave that have not started. */
  readonly queue: QueuedStep[];
}

/** Whether a flat node is the named one, or lies in its nested graph. */
export const isPartOf = (name: string, outer: string): boolean => name === outer || name.startsWith(`${outer}/`);

export function startWalk(route: Route): Walk {
  const nodes = route.nodes.map(() => ({ iterations: 0, done: false, refused: [], again: [] }));
  return { waves: 0, nodes, queue: [] };
}

export function ancestorsOf<Node extends NodeOrder>(nodes: readonly Node[], node: Node): Node[] {
  const wanted = new Set(node.after);
  return nodes.toReversed().filter(({ name, after }) => {
    if (!wanted.has(name)) return false;
    for (const earlier of after) wanted.add(earlier);
    return true;
  });
}

/** The targets of a node's kind, each followed by its qubits if it is a pair. */
export function candidatesOf(route: Route, node: NodeOrder): (readonly string[])[] {
  const all = node.target === 'pair' ? route.pairs : route.qubits.map((qubit) => [qubit]);
  if (!node.only) return [...all];
  const only = new Set(node.only);
  return all.filter(
    ([name, ...qubits]) => only.has(name) || (qubits.length && qubits.every((qubit) => only.has(qubit))),
  );
}

const stateOf = (route: Route, walk: Walk, node: string): NodeState =>
  walk.nodes[route.nodes.findIndex(({ name }) => name === node)];

function firstTargets(route: Route, walk: Walk, node: NodeOrder): string[] {
  const ancestors = ancestorsOf(route.nodes, node);
  const refusedBy = (test: (ancestor: NodeOrder) => boolean): Set<string> =>
    new Set(ancestors.filter(test).flatMap(({ name }) => stateOf(route, walk, name).refused));
  const blocked = refusedBy(({ blocksWithin }) => node.name.startsWith(blocksWithin));
  let targets = candidatesOf(route, node).filter((names) => !names.some((name) => blocked.has(name)));
  if (node.rescues !== undefined) {
    const refused = refusedBy(({ blocksWithin }) => blocksWithin === `${node.rescues}/`);
    const qubitsOfPairs = new Set(route.pairs.flatMap(([name, ...qubits]) => (refused.has(name) ? qubits : [])));
    targets = targets.filter((names) => names.some((name) => refused.has(name)) || qubitsOfPairs.has(names[0]));
  }
  return targets.map(([name]) => name);
}

/** Call it between waves. The walk is over when it returns nothing. */
export function takeReadyNodes(route: Route, walk: Walk): ReadyNode[] {
  const ready: ReadyNode[] = [];
  route.nodes.forEach((node, index) => {
    const state = walk.nodes[index];
    if (state.done || !node.after.every((name) => stateOf(route, walk, name).done)) return;
    const again = new Set(state.again.splice(0));
    // In the chip's order, whichever step finished first.
    const repeated = candidatesOf(route, node).flatMap(([name]) => (again.has(name) ? [name] : []));
    const targets = state.iterations === 0 ? firstTargets(route, walk, node) : repeated;
    if (targets.length === 0) state.done = true;
    else ready.push({ node: node.name, iteration: state.iterations++, targets });
  });
  return ready;
}

export function enterWave(route: Route, walk: Walk, { snapshot, nodes }: WavePlan): void {
  walk.waves++;
  for (const { node, stillRefused, steps } of nodes) {
    stateOf(route, walk, node).refused.push(...stillRefused);
    walk.queue.push(...steps.map(({ step, targets }) => ({ step, node, snapshot, targets })));
  }
}

export function recordVerdicts(route: Route, walk: Walk, node: string, { refused, again }: StepVerdicts): void {
  const state = stateOf(route, walk, node);
  state.refused.push(...refused);
  state.again.push(...again);
}
