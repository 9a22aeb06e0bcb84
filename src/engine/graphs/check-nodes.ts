// What can be known to be wrong with a graph's nodes before anything is measured.
import type { z } from 'zod';
import type { CalibrationSet } from '../../calibration/calibration-set.js';
import type { ChipLayout } from '../../calibration/layout.js';
import { unknownName } from '../../common/suggest.js';
import { keyPath } from '../../common/validate.js';
import type { Experiment } from '../../experiments/experiment.js';
import { pairName } from '../../operations/names.js';
import { type Catalog, experimentNamed } from '../lab/catalog.js';
import { optionsFor, type Route } from '../runs/plan.js';
import { ancestorsOf, candidatesOf } from '../runs/walk.js';
import { slotOfRead } from '../status/freshness.js';
import type { FlatGraph } from './flatten.js';

type Node = FlatGraph['nodes'][number];

const MOST_TARGETS_LISTED = 5;

function describeIssue(issue: z.core.$ZodIssue, experiment: Experiment, where: string): string[] {
  if (issue.code !== 'unrecognized_keys' || issue.path.length)
    return [`${keyPath([where, ...issue.path])}: ${issue.message}`];
  return issue.keys.map((key) => `${where}: ${unknownName('option', key, Object.keys(experiment.options.shape))}`);
}

function problemsWithOptions(node: Node, experiment: Experiment): string[] {
  const check = (options: unknown, where: string): string[] =>
    experiment.options.safeParse(options).error?.issues.flatMap((issue) => describeIssue(issue, experiment, where)) ??
    [];
  const shared = check(node.options, 'options');
  if (shared.length) return shared;
  return Object.keys(node.targetOptions).flatMap((target) =>
    check(optionsFor(node, target), `targetOptions.${target}`),
  );
}

function problemsWithTargets(node: Node, known: ReadonlySet<string>): string[] {
  const check = (key: string, names: readonly string[]): string[] =>
    names.filter((name) => !known.has(name)).map((name) => `${key}: ${unknownName('target', name, known)}`);
  return [...check('targets', node.only ?? []), ...check('targetOptions', Object.keys(node.targetOptions))];
}

function unmetReads(route: Route<Node>, node: Node, experiment: Experiment, set: CalibrationSet): string[] {
  const written = new Set(ancestorsOf(route.nodes, node).flatMap(({ writes }) => writes));
  const isWritten = (variable: string): boolean =>
    [variable, ...(String(set.variable(variable).default).match(/\w+/g) ?? [])].some((name) => written.has(name));
  return experiment.reads.flatMap((read) => {
    const [, variable] = slotOfRead(read, []);
    if (!set.isDeclared(variable)) return [`reads: ${unknownVariable(variable, set)}`];
    if (isWritten(variable)) return [];
    const owners = new Set(candidatesOf(route, node).map((names) => slotOfRead(read, names)[0]));
    const lacking = [...owners].filter((owner) => !set.has(owner, variable));
    if (lacking.length === 0) return [];
    const listed =
      lacking.slice(0, MOST_TARGETS_LISTED).join(', ') + (lacking.length > MOST_TARGETS_LISTED ? ', …' : '');
    return [
      `experiment: ${experiment.name} reads ${variable}, which has no value on ${listed} and which no earlier node ` +
        'writes; measure it first, or give it with "tuneup values import"',
    ];
  });
}

const unknownVariable = (name: string, set: CalibrationSet): string =>
  unknownName(
    'variable',
    name,
    set.variables.map((variable) => variable.name),
  );

/** It declares the experiments' own variables in `set`. */
export function problemsWithNodes(
  route: Route<Node>,
  flat: FlatGraph,
  catalog: Catalog,
  set: CalibrationSet,
  layout: ChipLayout,
  isAlone: boolean,
): string[] {
  for (const { variables } of catalog.experiments.values()) {
    for (const variable of variables) if (!set.isDeclared(variable.name)) set.declare(variable);
  }
  const known = new Set([...layout.qubits, ...layout.couplings.map((pair) => pairName(...pair))]);
  const ofNodes = route.nodes.flatMap((node) => {
    const experiment = experimentNamed(catalog, node.experiment);
    const problems = [
      ...problemsWithOptions(node, experiment),
      ...problemsWithTargets(node, known),
      ...node.writes.filter((name) => !set.isDeclared(name)).map((name) => `writes: ${unknownVariable(name, set)}`),
      // A node that could not be placed may be the very one that writes what is missing.
      ...(flat.problems.length ? [] : unmetReads(route, node, experiment, set)),
    ];
    return problems.map((problem) => (isAlone ? problem : `${node.path}.${problem}`));
  });
  const unknown = Object.keys(flat.accuracy ?? {}).filter((name) => !set.isDeclared(name));
  return [...ofNodes, ...unknown.map((name) => `accuracy: ${unknownVariable(name, set)}`)];
}
