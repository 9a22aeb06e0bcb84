import { Console } from 'node:console';
import type { FindExperiment } from '../../engine/datasets/stored-step.js';
import { type Catalog, experimentNamed, loadCatalog } from '../../engine/lab/catalog.js';
import type { ModuleList } from '../../engine/lab/lab-modules.js';

/** A lab's modules are loaded only once an experiment is asked for. */
export function experimentFinder(lab: ModuleList): FindExperiment {
  // Standard output is kept for a command's result, whatever a lab's experiment prints.
  globalThis.console = new Console(process.stderr);
  let catalog: Promise<Catalog> | undefined;
  return async (name) => {
    catalog ??= loadCatalog(lab);
    return experimentNamed(await catalog, name);
  };
}
