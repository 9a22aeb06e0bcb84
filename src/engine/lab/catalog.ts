import { InputError } from '../../common/errors.js';
import { unknownName } from '../../common/suggest.js';
import type { Experiment } from '../../experiments/experiment.js';
import { EXPERIMENTS } from '../../experiments/index.js';
import type { Graph } from '../graphs/graph.js';
import { NAMED_GRAPHS } from '../graphs/named-graphs.js';
import { type LabModules, loadLabModules, type ModuleList } from './lab-modules.js';

/** All that a lab can run. Its own experiments and graphs replace built-in ones of the same name. */
export interface Catalog {
  readonly experiments: ReadonlyMap<string, Experiment>;
  readonly graphs: ReadonlyMap<string, Graph>;
}

export function catalogOf({ experiments, graphs }: Pick<LabModules, 'experiments' | 'graphs'>): Catalog {
  return {
    experiments: new Map([...EXPERIMENTS, ...experiments].map((experiment) => [experiment.name, experiment])),
    graphs: new Map([...NAMED_GRAPHS, ...graphs].map((graph) => [String(graph.name), graph])),
  };
}

export async function loadCatalog(lab: ModuleList): Promise<Catalog> {
  return catalogOf(await loadLabModules(lab));
}

export function experimentNamed({ experiments }: Catalog, name: string): Experiment {
  const experiment = experiments.get(name);
  if (!experiment) throw new InputError(unknownName('experiment', name, experiments.keys()));
  return experiment;
}
