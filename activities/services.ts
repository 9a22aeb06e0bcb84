import type { Logger } from 'pino';
import type { Lab } from '../src/engine/lab/lab.js';
import type { Instrument } from './instrument.js';
import type { LabCode } from './lab-code.js';
import type { RunTimer } from './run-timer.js';
import type { StepPool } from './step-pool.js';

/** What a worker gives its activities. */
export interface Services {
  readonly lab: Lab;
  readonly code: LabCode;
  readonly log: Logger;
  readonly instrument: Instrument;
  readonly pool: StepPool;
  readonly timer: RunTimer;
  /** Aborts when the worker stops. */
  readonly closing: AbortSignal;
}
