// What "calibrated" asks of a qubit and of a pair: all that the required nodes of their graphs measure.

import type { Accuracy } from '../../experiments/accuracy.js';
import type { Store } from '../../store/store.js';
import { flatten } from '../graphs/flatten.js';
import { DEFAULT_GRAPH } from '../graphs/request.js';
import type { Catalog } from '../lab/catalog.js';

const GRAPHS = { qubit: DEFAULT_GRAPH, pair: 'two-qubit' } as const;

export interface Requirement {
  /** The variables that each required experiment writes, in the graph's order. */
  readonly experiments: readonly (readonly [experiment: string, writes: readonly string[]])[];
  readonly accuracy: Accuracy;
}

export type Requirements = Readonly<Record<keyof typeof GRAPHS, Requirement>>;

function requirementsOf(catalog: Catalog): Requirements {
  const of = (kind: keyof typeof GRAPHS): Requirement => {
    const { nodes, accuracy = {} } = flatten(catalog.graphs.get(GRAPHS[kind]) ?? { nodes: [] }, catalog);
    const required = nodes.filter(({ target, optional, rescues }) => target === kind && !optional && !rescues);
    return { experiments: [...new Map(required.map(({ experiment, writes }) => [experiment, writes]))], accuracy };
  };
  return { qubit: of('qubit'), pair: of('pair') };
}

/** A lab's modules may replace either graph. Each run puts them on record, so that reading a status runs no lab's code. */
export function recordRequirements(store: Store, catalog: Catalog): void {
  store.runs.setRequirements(requirementsOf(catalog));
}

export const recordedRequirements = (store: Store): Requirements | undefined =>
  store.runs.requirements() as Requirements | undefined;

/** Before the first run, the built-in graphs count. They are loaded only then, since they bring every experiment. */
export async function loadRequirements(store: Store): Promise<Requirements> {
  const recorded = recordedRequirements(store);
  return recorded ?? requirementsOf((await import('../lab/catalog.js')).catalogOf({ experiments: [], graphs: [] }));
}
