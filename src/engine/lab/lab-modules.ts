import { resolve } from 'node:path';
import { z } from 'zod';
import type { BackendKind } from '../../backends/backend.js';
import type { CalibrationSet } from '../../calibration/calibration-set.js';
import { type Linker, linkerSchema } from '../../calibration/linker.js';
import { InputError } from '../../common/errors.js';
import { validate } from '../../common/validate.js';
import type { Experiment } from '../../experiments/experiment.js';
import { type Variable, variableSchema } from '../../operations/variable.js';
import { type Graph, graphSchema } from '../graphs/graph.js';
import { importUserModule } from './user-module.js';

/** What a lab's modules export, each under this name. */
export interface LabModules {
  readonly experiments: Experiment[];
  readonly variables: Variable[];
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
  variables: z.array(variableSchema).default([]),
  linkers: z.array(linkerSchema).default([]),
  backends: having<BackendKind>('an object with "kind" and "open"', 'kind', 'open').default([]),
  graphs: z.array(graphSchema.refine((graph) => graph.name !== undefined, 'it needs a "name"')).default([]),
});

export async function loadLabModules({ folder, config }: ModuleList): Promise<LabModules> {
  const modules: LabModules[] = [];
  for (const name of config.modules) {
    const path = resolve(folder, name);
    const found = validate(exportsSchema, { ...(await importUserModule(path)) }, path);
    if (Object.values(found).every((list) => list.length === 0)) {
      throw new InputError(`${path}: it exports no list named experiments, variables, linkers, backends or graphs`);
    }
    modules.push(found);
  }
  return {
    experiments: modules.flatMap(({ experiments }) => experiments),
    variables: modules.flatMap(({ variables }) => variables),
    linkers: modules.flatMap(({ linkers }) => linkers),
    backends: modules.flatMap(({ backends }) => backends),
    graphs: modules.flatMap(({ graphs }) => graphs),
  };
}

/** Puts the modules' variables and linkers into a set, leaving alone the linkers that it already has. */
export function addToSet(set: CalibrationSet, { variables, linkers }: LabModules): void {
  for (const variable of variables) set.declare(variable);
  const present = new Set(set.linkers.map((linker) => JSON.stringify(linker)));
  for (const linker of linkers) if (!present.has(JSON.stringify(linker))) set.addLinker(linker);
}
