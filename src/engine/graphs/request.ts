import { z } from 'zod';
import { type Graph, graphSchema, type Options } from './graph.js';

export const DEFAULT_GRAPH = 'bring-up';

export interface RunRequest {
  /** The name of a graph or of one experiment, or a graph itself; `bring-up` by default. It is never a path. */
  readonly graph?: string | Graph;
  /** Names the graph's file in messages. */
  readonly source?: string;
  /** Qubits and pairs; the whole chip by default. */
  readonly targets?: readonly string[];
  /** Laid over the graph's own. Each key is `NODE.OPTION`, or just the option when there is one node. */
  readonly options?: Options;
  /** Measure this node and all that waits for it, fresh or not, and nothing else. */
  readonly from?: string;
  /** Measure everything, fresh or not. */
  readonly force?: boolean;
  /** Measure and fit, but leave the values as proposals. */
  readonly dryRun?: boolean;
}

export const requestSchema: z.ZodType<RunRequest> = z.strictObject({
  graph: z.union([z.string(), graphSchema]).optional(),
  source: z.string().optional(),
  targets: z.array(z.string()).min(1).optional(),
  options: z.record(z.string(), z.unknown()).optional(),
  from: z.string().optional(),
  force: z.boolean().optional(),
  dryRun: z.boolean().optional(),
});
