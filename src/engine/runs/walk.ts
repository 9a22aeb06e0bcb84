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
  /** The targets on which its finding is to be withdrawn, and those that it had measured on top of a withdrawn one. */
  doubted?: string[];
  redo?: string[];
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

/** The node, and all that wait for it. */
export function withDescendants<Node extends NodeOrder>(nodes: readonly Node[], node: Node): Node[] {
  const reached = new Set([node.name]);
  return nodes.filter(({ name, after }) => {
    if (after.some((earlier) => reached.has(earlier))) reached.add(name);
    return reached.has(name);
  });
}

/** The target, and its pairs if it is a qubit. */
export const withPairs = ({ pairs }: Route, target: string): string[] => [
  target,
  ...pairs.flatMap(([name, ...qubits]) => (qubits.includes(target) ? [name] : [])),
];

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

const confirmerOf = ({ nodes }: Route, { confirmedBy }: NodeOrder): NodeOrder | undefined =>
  nodes.find(({ name }) => name === confirmedBy);

/** Whether `node` is the one that confirms the finder, or one that this waits for. */
export function leadsToConfirmer(route: Route, finder: NodeOrder, node: NodeOrder): boolean {
  const confirmer = confirmerOf(route, finder);
  return confirmer !== undefined && (confirmer === node || ancestorsOf(route.nodes, confirmer).includes(node));
}

/** Whether the node and one that confirms it both run on the target. */
export function isProvisionalOn(route: Route, node: NodeOrder, target: string): boolean {
  const runsOn = (own?: NodeOrder): boolean =>
    own !== undefined && (!own.only || candidatesOf(route, own).some(([name]) => name === target));
  return runsOn(confirmerOf(route, node)) && runsOn(node);
}

/** A refusal on the way to a confirming node casts doubt on the last provisional finding before it. */
function noteRefusals(route: Route, walk: Walk, name: string, refused: readonly string[]): void {
  stateOf(route, walk, name).refused.push(...refused);
  const refuser = route.nodes.find((node) => node.name === name) as NodeOrder;
  const suspects = ancestorsOf(route.nodes, refuser).filter(
    (node) =>
      node.target === refuser.target &&
      node.name.startsWith(refuser.blocksWithin) &&
      leadsToConfirmer(route, node, refuser),
  );
  for (const target of refused) {
    const suspect = suspects.find((node) => isProvisionalOn(route, node, target));
    const state = suspect && stateOf(route, walk, suspect.name);
    if (state) state.doubted = [...(state.doubted ?? []), target];
  }
}

/** Reopens each node that has a doubted finding, and all that wait for it. */
function goBack(route: Route, walk: Walk): void {
  for (const node of route.nodes) {
    const { doubted = [] } = stateOf(route, walk, node.name);
    if (doubted.length === 0) continue;
    const undone = new Set(doubted.flatMap((target) => withPairs(route, target)));
    const others = (targets: readonly string[] = []): string[] => targets.filter((target) => !undone.has(target));
    for (const { name } of withDescendants(route.nodes, node)) {
      const state = stateOf(route, walk, name);
      state.done = false;
      if (name === node.name || state.iterations === 0) continue;
      const [refused, again, redo] = [others(state.refused), others(state.again), [...others(state.redo), ...undone]];
      Object.assign(state, { refused, again, redo, doubted: others(state.doubted) });
    }
  }
}

/** Call it between waves. The walk is over when it returns nothing. */
export function takeReadyNodes(route: Route, walk: Walk): ReadyNode[] {
  goBack(route, walk);
  const ready: ReadyNode[] = [];
  route.nodes.forEach((node, index) => {
    const state = walk.nodes[index];
    if (state.done || !node.after.every((name) => stateOf(route, walk, name).done)) return;
    const [doubted, redo] = [state.doubted?.splice(0) ?? [], new Set(state.redo?.splice(0))];
    const redone = redo.size ? firstTargets(route, walk, node).filter((name) => redo.has(name)) : [];
    const again = new Set([...state.again.splice(0), ...doubted, ...redone]);
    // In the chip's order, whichever step finished first.
    const repeated = candidatesOf(route, node).flatMap(([name]) => (again.has(name) ? [name] : []));
    const targets = state.iterations === 0 ? firstTargets(route, walk, node) : repeated;
    if (targets.length === 0) state.done = true;
    else ready.push({ node: node.name, iteration: state.iterations++, targets, ...(doubted.length && { doubted }) });
  });
  return ready;
}

export function enterWave(route: Route, walk: Walk, { snapshot, nodes }: WavePlan): void {
  walk.waves++;
  for (const { node, stillRefused, steps } of nodes) {
    noteRefusals(route, walk, node, stillRefused);
    walk.queue.push(...steps.map(({ step, targets }) => ({ step, node, snapshot, targets })));
  }
}

export function recordVerdicts(route: Route, walk: Walk, node: string, { refused, again }: StepVerdicts): void {
  noteRefusals(route, walk, node, refused);
  stateOf(route, walk, node).again.push(...again);
}
