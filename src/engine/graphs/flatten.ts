// Turns nested graphs and fallbacks into one ordered list of nodes.

import { secondsOf } from '../../common/duration.js';
import { unknownName } from '../../common/suggest.js';
import type { Accuracy } from '../../experiments/accuracy.js';
import type { Catalog } from '../lab/catalog.js';
import type { PlanNode } from '../runs/plan.js';
import { ancestorsOf, isPartOf } from '../runs/walk.js';
import type { Graph, GraphNode, Work } from './graph.js';

const DEFAULT_RETRIES = 4;
const DEFAULT_MAX_AGE = '24h';
const DEFAULT_CANDIDATES = 3;
const DEEPEST_NESTING = 10;
const MOST_NODES = 1000;

/** What a node takes from the graphs and nodes round it. */
interface Surroundings extends Pick<PlanNode, 'after' | 'only' | 'blocksWithin' | 'rescues' | 'optional' | 'retries'> {
  readonly maxAge: number | string;
  /** The key path, for messages. */
  readonly path: string;
  readonly enclosing: readonly Graph[];
}

export interface FlatGraph {
  readonly nodes: readonly (Omit<PlanNode, 'forced'> & { readonly path: string })[];
  readonly accuracy?: Accuracy;
  readonly problems: readonly string[];
}

const nameOf = ({ name, experiment, graph }: GraphNode): string =>
  name ?? experiment ?? (typeof graph === 'string' ? graph : (graph?.name ?? 'graph'));

class Flattener implements FlatGraph {
  readonly nodes: FlatGraph['nodes'][number][] = [];
  readonly problems: string[] = [];
  accuracy?: Accuracy;

  constructor(private readonly catalog: Catalog) {}

  /** Returns the names of the flat nodes that nothing else in the graph waits for. */
  addGraph(graph: Graph, prefix: string, outer: Surroundings): string[] {
    const ends = new Map<string, string[]>();
    for (const index of this.inOrder(graph.nodes, outer.path)) {
      const node = graph.nodes[index];
      const after = (node.after ?? []).flatMap((name) => ends.get(name) ?? []);
      const surroundings: Surroundings = {
        ...outer,
        after: after.length ? after : outer.after,
        only: node.targets?.filter((target) => outer.only?.includes(target) ?? true) ?? outer.only,
        retries: node.retries ?? graph.retries ?? outer.retries,
        maxAge: node.maxAge ?? graph.maxAge ?? outer.maxAge,
        path: `${outer.path}nodes[${index}]`,
        enclosing: [...outer.enclosing, graph],
      };
      if (node.targets && outer.rescues)
        this.problem(surroundings, 'a fallback runs on what was refused; drop "targets"');
      ends.set(nameOf(node), this.addNode(node, prefix + nameOf(node), surroundings));
      for (const name of node.confirms ?? []) {
        const problem = this.linkConfirmer(graph, prefix, node, name);
        if (problem) this.problems.push(`${surroundings.path}.confirms: ${problem}`);
      }
    }
    if (graph.accuracy) this.accuracy = { ...this.accuracy, ...graph.accuracy };
    const awaited = new Set(graph.nodes.flatMap((node) => node.after ?? []));
    return [...ends].flatMap(([name, flat]) => (awaited.has(name) ? [] : flat));
  }

  /** Marks the named node as provisional, or says why it cannot be. */
  private linkConfirmer(graph: Graph, prefix: string, node: GraphNode, name: string): string | undefined {
    const finder = graph.nodes.find((other) => nameOf(other) === name);
    if (!finder) return unknownName('node', name, graph.nodes.map(nameOf));
    if ([finder, node].some((own) => own.graph || own.optional || own.fallback))
      return `"${name}" and this node must both be experiments that are required and have no fallback`;
    const [found, confirmer] = [name, nameOf(node)].map((own) => this.nodes.find((flat) => flat.name === prefix + own));
    // An unknown experiment has been reported.
    if (!confirmer) return undefined;
    if (!found || !ancestorsOf(this.nodes, confirmer).includes(found)) return `it must wait for "${name}"`;
    if (found.target !== confirmer.target) return `"${name}" runs on ${found.target}s, and this node does not`;
    if (found.confirmedBy) return `"${name}" is confirmed by "${found.confirmedBy}" already`;
    const mostCandidates = finder.mostCandidates ?? DEFAULT_CANDIDATES;
    this.nodes[this.nodes.indexOf(found)] = { ...found, confirmedBy: confirmer.name, mostCandidates };
    return undefined;
  }

  private addNode(node: GraphNode, name: string, outer: Surroundings): string[] {
    const optional = outer.optional || node.optional === true;
    const contained = { ...outer, optional, blocksWithin: `${name}/` };
    if (node.repeat && node.graph) this.problem(outer, '"repeat" needs an experiment, not a graph');
    const own = this.addWork(node, name, node.optional || node.fallback ? contained : outer, node.repeat);
    if (!node.fallback) return own;

    const [first, rescuer] = [this.nodes.length, `${name}:fallback`];
    const ends = this.addWork(node.fallback, rescuer, {
      ...outer,
      optional,
      blocksWithin: node.optional ? `${rescuer}/` : outer.blocksWithin,
      after: own,
      rescues: name,
      path: `${outer.path}.fallback`,
    });
    const kindsOf = (nodes: FlatGraph['nodes']): Set<string> => new Set(nodes.map(({ target }) => target));
    const covered = kindsOf(this.nodes.slice(first).filter((inner) => inner.optional === optional));
    for (const kind of kindsOf(this.nodes.filter((inner) => isPartOf(inner.name, name)))) {
      if (ends.length && !covered.has(kind)) this.problem(outer, `its fallback needs a required node on ${kind}s`);
    }
    return [...own, ...ends];
  }

  private addWork(work: Work, name: string, outer: Surroundings, repeat?: GraphNode['repeat']): string[] {
    if (this.nodes.length > MOST_NODES) return [];
    if ((work.experiment === undefined) === (work.graph === undefined)) {
      return this.problem(outer, 'give either "experiment" or "graph"');
    }
    if (work.experiment === undefined) return this.addNested(work, name, outer);
    const experiment = this.catalog.experiments.get(work.experiment);
    if (!experiment)
      return this.problem(outer, unknownName('experiment', work.experiment, this.catalog.experiments.keys()));
    const { maxAge, enclosing: _, ...inherited } = outer;
    this.nodes.push({
      ...inherited,
      name,
      experiment: experiment.name,
      target: experiment.target,
      writes: experiment.writes,
      options: work.options ?? {},
      targetOptions: work.targetOptions ?? {},
      maxAgeSeconds: secondsOf(maxAge),
      repeat,
    });
    if (this.nodes.length > MOST_NODES) this.problem(outer, `a graph may have at most ${MOST_NODES} nodes`);
    return [name];
  }

  private addNested({ graph: wanted, options, targetOptions }: Work, name: string, outer: Surroundings): string[] {
    const graph = typeof wanted === 'string' ? this.catalog.graphs.get(wanted) : wanted;
    if (!graph) return this.problem(outer, unknownName('graph', String(wanted), this.catalog.graphs.keys()));
    if (options || targetOptions) this.problem(outer, "options belong to an experiment; set them on the graph's nodes");
    if (outer.enclosing.includes(graph)) return this.problem(outer, `the graph "${graph.name}" contains itself`);
    if (outer.enclosing.length > DEEPEST_NESTING) return this.problem(outer, `nested over ${DEEPEST_NESTING} deep`);
    return this.addGraph(graph, `${name}/`, { ...outer, path: `${outer.path}.graph.` });
  }

  /** The indices of the nodes, each after those that it waits for, and otherwise as written. */
  private inOrder(nodes: readonly GraphNode[], path: string): number[] {
    const indexOf = new Map<string, number>();
    nodes.forEach((node, index) => {
      if (!indexOf.has(nameOf(node))) indexOf.set(nameOf(node), index);
      else this.problems.push(`${path}nodes[${index}]: two nodes are named "${nameOf(node)}"; give one another "name"`);
    });
    const order = new Set<number>();
    const visit = (index: number, trail: readonly number[]): void => {
      if (order.has(index)) return;
      const where = `${path}nodes[${index}].after`;
      for (const name of nodes[index].after ?? []) {
        const earlier = indexOf.get(name);
        const walked = [...trail, index];
        if (earlier === undefined) this.problems.push(`${where}: ${unknownName('node', name, indexOf.keys())}`);
        else if (!walked.includes(earlier)) visit(earlier, walked);
        else {
          const cycle = [...walked.slice(walked.indexOf(earlier)), earlier].map((member) => nameOf(nodes[member]));
          this.problems.push(`${where}: these wait for each other in a cycle: ${cycle.join(' → ')}`);
        }
      }
      order.add(index);
    };
    for (const index of nodes.keys()) visit(index, []);
    return [...order];
  }

  private problem({ path }: Surroundings, message: string): [] {
    this.problems.push(`${path}: ${message}`);
    return [];
  }
}

export function flatten(graph: Graph, catalog: Catalog): FlatGraph {
  const flattener = new Flattener(catalog);
  const defaults = { retries: DEFAULT_RETRIES, maxAge: DEFAULT_MAX_AGE };
  flattener.addGraph(graph, '', { ...defaults, after: [], blocksWithin: '', optional: false, path: '', enclosing: [] });
  return flattener;
}
