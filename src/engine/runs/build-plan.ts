// Checks a request against the chip, and freezes it as a plan. No instrument is touched.

import type { CalibrationSet } from '../../calibration/calibration-set.js';
import type { ChipLayout } from '../../calibration/layout.js';
import { InputError } from '../../common/errors.js';
import { unknownName } from '../../common/suggest.js';
import { problemsIn, validate } from '../../common/validate.js';
import { pairName } from '../../operations/names.js';
import { problemsWithNodes } from '../graphs/check-nodes.js';
import { type FlatGraph, flatten } from '../graphs/flatten.js';
import type { Graph, Options } from '../graphs/graph.js';
import { Needs } from '../graphs/needs.js';
import { DEFAULT_GRAPH, type RunRequest, requestSchema } from '../graphs/request.js';
import type { Catalog } from '../lab/catalog.js';
import type { Doubts } from '../status/doubts.js';
import type { NodeOrder, Route, RunPlan } from './plan.js';
import { ancestorsOf, candidatesOf, isPartOf } from './walk.js';

export interface Chip extends Pick<RunPlan, 'layout' | 'capabilities' | 'resources' | 'batching'> {
  readonly set: CalibrationSet;
}

function graphFor(wanted: string | Graph, { graphs, experiments }: Catalog): { graph: Graph; isAlone: boolean } {
  const graph = typeof wanted === 'string' ? graphs.get(wanted) : wanted;
  if (graph) return { graph, isAlone: false };
  const name = String(wanted);
  if (experiments.has(name)) return { graph: { name, nodes: [{ experiment: name }] }, isAlone: true };
  throw new InputError(unknownName('graph or experiment', name, [...graphs.keys(), ...experiments.keys()]));
}

/** A named pair brings its qubits, and two named qubits bring the pair that they form. */
function chooseTargets({ qubits, couplings }: ChipLayout, wanted?: readonly string[]): Omit<Route, 'nodes'> {
  const pairs = couplings.map(([control, target]) => [pairName(control, target), control, target] as const);
  if (qubits.length === 0) throw new InputError('the lab has no qubits: list them under layout.qubits in tuneup.json');
  if (!wanted) return { qubits, pairs };
  const known = new Set([...qubits, ...pairs.map(([name]) => name)]);
  const unknown = wanted.filter((name) => !known.has(name)).map((name) => unknownName('target', name, known));
  if (unknown.length) throw problemsIn('--targets', unknown);
  const named = new Set(wanted);
  const chosen = pairs.filter(
    ([name, control, target]) => named.has(name) || (named.has(control) && named.has(target)),
  );
  const needed = new Set([...wanted, ...chosen.flat()]);
  return { qubits: qubits.filter((qubit) => needed.has(qubit)), pairs: chosen };
}

function withOptions(nodes: FlatGraph['nodes'], options: Options): FlatGraph['nodes'] {
  const names = nodes.map(({ name }) => name);
  const settings = Object.entries(options).map(([key, value]) => {
    const dot = key.lastIndexOf('.');
    if (dot < 0 && nodes.length > 1) {
      throw new InputError(`--option ${key}: this graph has several nodes; name one, as in ${names[0]}.${key}`);
    }
    const node = dot < 0 ? names[0] : key.slice(0, dot);
    if (!names.includes(node)) throw new InputError(`--option ${key}: ${unknownName('node', node, names)}`);
    return { node, setting: [key.slice(dot + 1), value] as const };
  });
  return nodes.map((node) => {
    const own = Object.fromEntries(settings.flatMap((item) => (item.node === node.name ? [item.setting] : [])));
    const targetOptions = Object.entries(node.targetOptions).map(([target, set]) => [target, { ...set, ...own }]);
    return { ...node, options: { ...node.options, ...own }, targetOptions: Object.fromEntries(targetOptions) };
  });
}

function startingFrom<Node extends NodeOrder>(nodes: readonly Node[], from: string): Node[] {
  const kept = nodes.filter((node) => [node, ...ancestorsOf(nodes, node)].some(({ name }) => isPartOf(name, from)));
  const namesOf = (list: readonly Node[]): Set<string> => new Set(list.map(({ name }) => name));
  if (kept.length === 0) throw new InputError(`--from: ${unknownName('node', from, namesOf(nodes))}`);
  const names = namesOf(kept);
  return kept.map((node) => ({ ...node, after: node.after.filter((name) => names.has(name)) }));
}

export function buildPlan(
  unchecked: RunRequest,
  catalog: Catalog,
  { set, ...chip }: Chip,
  doubts: Doubts = () => undefined,
): RunPlan {
  const request = validate(requestSchema, unchecked, 'the request');
  const { graph, isAlone } = graphFor(request.graph ?? DEFAULT_GRAPH, catalog);
  const name = graph.name ?? 'graph';
  const source = request.source ?? name;
  const flat = flatten(graph, catalog);
  if (flat.nodes.length === 0) throw problemsIn(source, flat.problems);

  const all = withOptions(flat.nodes, request.options ?? {});
  const nodes = request.from === undefined ? all : startingFrom(all, request.from);
  const route = { nodes, ...chooseTargets(chip.layout, request.targets) };
  const declared = set.clone();
  for (const { variables } of catalog.experiments.values()) {
    for (const variable of variables) if (!declared.isDeclared(variable.name)) declared.declare(variable);
  }
  const needs = new Needs(route, catalog.experiments, declared, chip.capabilities);
  const problems = [
    ...flat.problems,
    ...problemsWithNodes(route, flat, catalog, declared, needs, chip.layout, isAlone),
  ];
  if (problems.length) throw problemsIn(source, problems);
  if (nodes.every((node) => candidatesOf(route, node).length === 0)) {
    throw new InputError(
      `${source}: nothing to measure: it runs on ${nodes[0].target}s, and none is among the targets`,
    );
  }
  const forced = isAlone || request.force === true || request.from !== undefined;
  return {
    name,
    ...route,
    nodes: nodes.map((node) => {
      const { path: _, ...rest } = node;
      // A refusal would stand even once the backend has what the node needs.
      const lacks = catalog.experiments.get(node.experiment)?.needs.some((need) => !chip.capabilities[need]);
      return { ...rest, ...(node.optional && lacks && { only: [] }), forced, drives: needs.drives(node) };
    }),
    accuracy: flat.accuracy ?? catalog.graphs.get(DEFAULT_GRAPH)?.accuracy ?? {},
    mustReachAccuracy: flat.accuracy !== undefined,
    dryRun: request.dryRun ?? false,
    warnings: [...nodes.flatMap((node) => needs.unordered(node)), ...needs.doubtful(doubts)],
    ...chip,
  };
}
