import type { TuneupClient } from './client-types.js';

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
  /** Hears what a user should know, such as a graph's warnings, or that a worker is missing. */
  readonly onNotice?: (text: string) => void;
};

export async function openClient({ onNotice = () => {}, ...where }: ClientOptions): Promise<TuneupClient> {
  if ('lab' in where) return new (await import('./local-client.js')).LocalClient(where.lab, onNotice);
  return (await import('./remote-client.js')).RemoteClient.connect(where.chip, onNotice);
}
