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
import { slotOfRead } from '../status/inputs.js';
import type { FlatGraph } from './flatten.js';
import type { Needs } from './needs.js';

type Node = FlatGraph['nodes'][number];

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

const unknownVariable = (name: string, set: CalibrationSet): string =>
  unknownName(
    'variable',
    name,
    set.variables.map((variable) => variable.name),
  );

export function problemsWithNodes(
  route: Route<Node>,
  flat: FlatGraph,
  catalog: Catalog,
  set: CalibrationSet,
  needs: Needs,
  layout: ChipLayout,
  isAlone: boolean,
): string[] {
  const known = new Set([...layout.qubits, ...layout.couplings.map((pair) => pairName(...pair))]);
  const ofNodes = route.nodes.flatMap((node) => {
    const experiment = experimentNamed(catalog, node.experiment);
    const problems = [
      ...problemsWithOptions(node, experiment),
      ...problemsWithTargets(node, known),
      ...node.writes.filter((name) => !set.isDeclared(name)).map((name) => `writes: ${unknownVariable(name, set)}`),
      ...experiment.reads
        .map((read) => slotOfRead(read, [])[1])
        .filter((name) => !set.isDeclared(name))
        .map((name) => `reads: ${unknownVariable(name, set)}`),
      // A node that could not be placed may be the very one that writes what is missing.
      ...(flat.problems.length ? [] : needs.unmet(node)),
    ];
    return problems.map((problem) => (isAlone ? problem : `${node.path}.${problem}`));
  });
  const unknown = Object.keys(flat.accuracy ?? {}).filter((name) => !set.isDeclared(name));
  return [...ofNodes, ...unknown.map((name) => `accuracy: ${unknownVariable(name, set)}`)];
}
