import type { RunControl } from '../activities/run-control.js';
import type { RunReport } from '../src/engine/runs/run-report.js';

export interface WatchOptions {
  /** Called at first, and whenever the run has moved on. */
  readonly onProgress?: (report: RunReport) => void;
  /** Ends the watching, with the run as it then stands. The run itself goes on. */
  readonly signal?: AbortSignal;
}

export interface TuneupClient extends RunControl {
  /** Follows a run to its end. */
  watch(run: number, options?: WatchOptions): Promise<RunReport>;
  /** Stops the worker and the server that this client started, if nobody else uses them. */
  close(): Promise<void>;
}
