import type { Desk } from '../activities/desk.js';
import type { RunReport } from '../src/graph/run-report.js';

export interface WatchOptions {
  /** Called at first, and whenever the run has moved on. */
  readonly onProgress?: (report: RunReport) => void;
  /** Ends the watching, with the run as it then stands. The run itself goes on. */
  readonly signal?: AbortSignal;
}

export interface TuneupClient extends Desk {
  /** Follows a run to its end. */
  watch(run: number, options?: WatchOptions): Promise<RunReport>;
  /** Stops the worker and the server that this client started, if nobody else uses them. */
  close(): Promise<void>;
}

export type ClientOptions = (
  | {
      /** A lab's folder on this machine. A server and a worker are started when a run needs them. */
      readonly lab: string;
    }
  | {
      /** The `chip` of a lab that a worker serves on the cluster in `TEMPORAL_ADDRESS`. */
      readonly chip: string;
    }
) & {
  /** Hears what a user should know while waiting, such as that a worker is missing. */
  readonly onNotice?: (text: string) => void;
};

export async function openClient({ onNotice = () => {}, ...where }: ClientOptions): Promise<TuneupClient> {
  if ('lab' in where) return new (await import('./local-client.js')).LocalClient(where.lab, onNotice);
  return (await import('./remote-client.js')).RemoteClient.connect(where.chip, onNotice);
}
