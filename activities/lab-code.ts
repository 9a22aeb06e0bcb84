import { type Catalog, catalogOf } from '../src/engine/lab/catalog.js';
import type { Lab } from '../src/engine/lab/lab.js';
import { type LabModules, loadLabModules } from '../src/engine/lab/lab-modules.js';
import { forgetUserModules } from '../src/engine/lab/user-module.js';
import type { Instrument } from './instrument.js';
import type { StepPool } from './step-pool.js';

/** The lab's modules as a worker holds them. A graph that has failed is next run with the modules as they then are. */
export class LabCode {
  catalog: Catalog;
  private readonly failedGraphs = new Set<string>();

  constructor(
    public modules: LabModules,
    private readonly users: { readonly lab: Lab; readonly pool: StepPool; readonly instrument: Instrument },
  ) {
    this.catalog = catalogOf(modules);
  }

  noteFailure(graph: string): void {
    if (this.users.lab.config.modules.length > 0) this.failedGraphs.add(graph);
  }

  /** Call it only while no step is at work. */
  async reloadIfFailed(graph: string): Promise<void> {
    if (!this.failedGraphs.has(graph)) return;
    const { lab, pool, instrument } = this.users;
    forgetUserModules();
    this.modules = await loadLabModules(lab);
    this.catalog = catalogOf(this.modules);
    await Promise.all([pool.restart(), instrument.close()]);
    this.failedGraphs.delete(graph);
  }
}
