import { z } from 'zod';
import { durationSchema } from '../../common/duration.js';
import { qubitNameSchema } from '../../operations/names.js';
import { driftSettingsSchema } from '../drift/settings.js';

export const LAB_FORMAT = 1;

export const chipNameSchema = z.string().regex(/^[\w][\w.-]{0,99}$/, 'use 1 to 100 letters, digits, ".", "_" or "-"');

const layoutSchema = z
  .strictObject({
    qubits: z.array(qubitNameSchema),
    couplings: z
      .array(z.tuple([qubitNameSchema, qubitNameSchema]))
      .optional()
      .describe('Coupled pairs, each as [control, target]'),
    feedlines: z.array(z.array(qubitNameSchema)).optional().describe('The qubits that share each readout line'),
  })
  .superRefine(({ qubits, couplings = [], feedlines = [] }, context) => {
    const problem = (message: string, ...path: (string | number)[]): void =>
      context.addIssue({ code: 'custom', message, path });
    const known = new Set<string>();
    qubits.forEach((qubit, index) => {
      if (known.has(qubit)) problem(`${qubit} is listed twice`, 'qubits', index);
      known.add(qubit);
    });
    couplings.forEach((pair, index) => {
      if (pair[0] === pair[1]) problem(`${pair[0]} is coupled to itself`, 'couplings', index);
      for (const qubit of pair) if (!known.has(qubit)) problem(`${qubit} is not in "qubits"`, 'couplings', index);
    });
    const placed = new Set<string>();
    feedlines.forEach((line, index) => {
      for (const qubit of line) {
        if (!known.has(qubit)) problem(`${qubit} is not in "qubits"`, 'feedlines', index);
        if (placed.has(qubit)) problem(`${qubit} is on two feedlines`, 'feedlines', index);
        placed.add(qubit);
      }
    });
  });

export const labConfigSchema = z.strictObject({
  $schema: z.string().optional(),
  format: z.literal(LAB_FORMAT, `expected the number ${LAB_FORMAT}; a higher format needs a newer Tuneup`),
  chip: chipNameSchema.describe('Names the chip on a Temporal cluster; no two labs there may share it'),
  backend: z.looseObject({ kind: z.string().min(1) }).describe('The kind of backend, and its settings'),
  layout: layoutSchema,
  activeReset: z.boolean().default(true).describe('Reset qubits by feedback where the backend and readout allow'),
  modules: z
    .array(z.string().min(1))
    .default([])
    .describe("Files with the lab's own experiments, linkers and backends"),
  batching: z
    .strictObject({
      mostTargets: z.int().min(1).optional().describe('The most targets in one batch'),
      collisionHz: z.number().min(0).optional().describe('Nearby qubits closer than this are not driven together'),
      collisionReach: z.literal([1, 2]).optional().describe('How many couplings away a qubit counts as nearby'),
    })
    .optional(),
  drift: driftSettingsSchema.optional(),
  timeouts: z
    .strictObject({
      job: durationSchema.optional().describe('How long a job may overrun twice its instrument time'),
      analysis: durationSchema.optional().describe('How long a step may compile or fit between two jobs'),
    })
    .optional(),
});

export type LabConfig = z.output<typeof labConfigSchema>;
