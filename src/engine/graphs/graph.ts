// A graph as its author writes it.
import { z } from 'zod';
import { durationSchema } from '../../common/duration.js';
import type { Accuracy } from '../../experiments/accuracy.js';

export type Options = Readonly<Record<string, unknown>>;

const untilSchema = z
  .strictObject({
    value: z.string().min(1).describe('A variable that the experiment writes, or one of its metrics'),
    below: z.number().optional(),
    above: z.number().optional(),
    errorBelow: z.number().positive().optional(),
    changeBelow: z.number().positive().optional(),
  })
  .refine((until) => Object.keys(until).length > 1, 'give one of below, above, errorBelow and changeBelow');

const repeatSchema = z.strictObject({ until: untilSchema, atMost: z.int().min(1).max(1000) });

export type Repeat = z.output<typeof repeatSchema>;

/** An experiment, or a graph: one that is named, a file's path, or one written in place. */
export interface Work {
  readonly experiment?: string;
  readonly graph?: string | Graph;
  readonly options?: Options;
  /** Options of single targets, laid over `options`. */
  readonly targetOptions?: Readonly<Record<string, Options>>;
}

export interface GraphNode extends Work {
  /** The name of its experiment or graph by default. */
  readonly name?: string;
  readonly after?: readonly string[];
  /** It runs on these alone. */
  readonly targets?: readonly string[];
  /** Its refusal blocks nothing, and does not refuse the target. */
  readonly optional?: boolean;
  /** How often a step is tried again after a fault. */
  readonly retries?: number;
  /** Older results are measured again. With 0 it always runs. */
  readonly maxAge?: number | string;
  readonly repeat?: Repeat;
  /** Runs on the targets that the node refuses, and its verdict stands instead. */
  readonly fallback?: Work;
  /** Earlier nodes whose findings are provisional until this one accepts the target. */
  readonly confirms?: readonly string[];
  /** How many of its provisional findings may be tried on one target. */
  readonly mostCandidates?: number;
}

export interface Graph {
  readonly $schema?: string;
  readonly format?: 1;
  readonly name?: string;
  readonly summary?: string;
  readonly accuracy?: Accuracy;
  /** Defaults for its nodes. */
  readonly retries?: number;
  readonly maxAge?: number | string;
  readonly nodes: readonly GraphNode[];
}

// Flat names are built with "/" and ":".
const nameSchema = z.string().regex(/^[^/:\p{Cc}]{1,64}$/u, 'use 1 to 64 characters, without "/" or ":"');
const optionsSchema = z.record(z.string(), z.unknown());
const limits = { retries: z.int().min(0).max(100).optional(), maxAge: durationSchema.optional() };
const positive = z.number().positive().optional();

const work = {
  experiment: z.string().min(1).optional(),
  graph: z.union([z.string().min(1), z.lazy(() => graphSchema)]).optional(),
  options: optionsSchema.optional(),
  targetOptions: z.record(z.string(), optionsSchema).optional(),
};

const nodeSchema = z.strictObject({
  name: nameSchema.optional(),
  ...work,
  after: z.array(z.string()).optional(),
  targets: z.array(z.string()).min(1).optional(),
  optional: z.boolean().optional(),
  ...limits,
  repeat: repeatSchema.optional(),
  fallback: z.strictObject(work).optional(),
  confirms: z.array(z.string()).optional(),
  mostCandidates: z.int().min(1).max(100).optional(),
});

export const graphSchema: z.ZodType<Graph> = z.strictObject({
  $schema: z.string().optional(),
  format: z.literal(1, 'this Tuneup reads graph format 1').optional(),
  name: nameSchema.optional(),
  summary: z.string().optional(),
  accuracy: z.record(z.string(), z.strictObject({ absolute: positive, relative: positive })).optional(),
  ...limits,
  nodes: z.array(nodeSchema).min(1),
});

/** Gives a graph written in TypeScript its type. It is checked when it is run. */
export const defineGraph = (graph: Graph): Graph => graph;
