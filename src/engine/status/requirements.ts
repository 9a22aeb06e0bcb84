// What "calibrated" asks of a qubit and of a pair: all that the required nodes of their graphs measure.
import type { Accuracy } from '../../experiments/accuracy.js';
import { flatten } from '../graphs/flatten.js';
import type { Graph } from '../graphs/graph.js';
import { DEFAULT_GRAPH } from '../graphs/request.js';
import { type Catalog, catalogOf, loadCatalog } from '../lab/catalog.js';
import type { ModuleList } from '../lab/lab-modules.js';

const GRAPHS = { qubit: DEFAULT_GRAPH, pair: 'two-qubit' } as const;

export interface Requirement {
  /** The variables that each required experiment writes, in the graph's order. */
  readonly experiments: ReadonlyMap<string, readonly string[]>;
  readonly accuracy: Accuracy;
}

export type Requirements = Readonly<Record<keyof typeof GRAPHS, Requirement>>;

export function requirementsOf(catalog: Catalog): Requirements {
  const of = (kind: keyof typeof GRAPHS): Requirement => {
    const { nodes, accuracy = {} } = flatten(catalog.graphs.get(GRAPHS[kind]) as Graph, catalog);
    const required = nodes.filter(({ target, optional, rescues }) => target === kind && !optional && !rescues);
    return { experiments: new Map(required.map(({ experiment, writes }) => [experiment, writes])), accuracy };
  };
  return { qubit: of('qubit'), pair: of('pair') };
}

/** A lab may replace either graph. Its values stay readable while its modules are broken, by the built-in graphs. */
export async function loadRequirements(lab: ModuleList): Promise<Requirements> {
  return requirementsOf(await loadCatalog(lab).catch(() => catalogOf({ experiments: [], graphs: [] })));
}
