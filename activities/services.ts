import type { Catalog } from '../src/engine/lab/catalog.js';
import type { Lab } from '../src/engine/lab/lab.js';
import type { LabModules } from '../src/engine/lab/lab-modules.js';
import type { Instrument } from './instrument.js';
import type { RunTimer } from './run-timer.js';
import type { StepPool } from './step-pool.js';

/** What a worker gives its activities. */
export interface Services {
  readonly lab: Lab;
  readonly modules: LabModules;
  readonly catalog: Catalog;
  readonly instrument: Instrument;
  readonly pool: StepPool;
  readonly timer: RunTimer;
  /** Aborts when the worker stops. */
  readonly closing: AbortSignal;
}
