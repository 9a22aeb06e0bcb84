import { resolve } from 'node:path';
import { z } from 'zod';
import type { BackendKind } from '../backends/backend.js';
import { type Linker, linkerSchema } from '../calibration/linker.js';
import { InputError } from '../common/errors.js';
import { validate } from '../common/validate.js';
import type { Experiment } from '../experiments/experiment.js';
import type { Graph } from '../graph/graph.js';
import { importUserModule } from './user-module.js';

/** What a lab's modules export, each under this name. */
export interface LabModules {
  readonly experiments: Experiment[];
  readonly linkers: Linker[];
  readonly backends: BackendKind[];
  readonly graphs: Graph[];
}

export interface ModuleList {
  readonly folder: string;
  readonly config: { readonly modules: readonly string[] };
}

const having = <Shape>(expected: string, ...keys: string[]) =>
  z.array(z.custom<Shape>((item) => keys.every((key) => Object(item)[key] !== undefined), `expected ${expected}`));

const exportsSchema = z.object({
  experiments: having<Experiment>('the result of defineExperiment', 'name', 'analyse', 'mostRounds').default([]),
  linkers: z.array(linkerSchema).default([]),
  backends: having<BackendKind>('an object with "kind" and "open"', 'kind', 'open').default([]),
  graphs: having<Graph>('a graph with "name" and "nodes"', 'name', 'nodes').default([]),
});

export async function loadLabModules({ folder, config }: ModuleList): Promise<LabModules> {
  const modules: LabModules[] = [];
  for (const name of config.modules) {
    const path = resolve(folder, name);
    const found = validate(exportsSchema, { ...(await importUserModule(path)) }, path);
    if (Object.values(found).every((list) => list.length === 0)) {
      throw new InputError(`${path}: it exports no list named experiments, linkers, backends or graphs`);
    }
    modules.push(found);
  }
  return {
    experiments: modules.flatMap(({ experiments }) => experiments),
    linkers: modules.flatMap(({ linkers }) => linkers),
    backends: modules.flatMap(({ backends }) => backends),
    graphs: modules.flatMap(({ graphs }) => graphs),
  };
}
