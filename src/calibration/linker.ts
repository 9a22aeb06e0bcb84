import { z } from 'zod';
import { expressionSchema } from '../operations/expression.js';
import { operationSchema } from '../operations/operation-schema.js';

/**
 * Turns a gate into pulses. In names of ports, clocks, channels and targets, `{target}` and `{control}` stand for the
 * gate's qubits. In expressions, a bare variable is the qubit's (or the pair's); `control.` and `target.` pick one.
 */
export const linkerSchema = z.strictObject({
  name: z.string().min(1),
  gate: z.string().min(1),
  /** How many qubits the gate acts on. */
  qubits: z.literal([1, 2]),
  /** Each parameter of the gate, with its default. */
  parameters: z.record(z.string(), expressionSchema).optional(),
  /** The qubits or pairs that it serves; all by default. */
  targets: z.array(z.string()).optional(),
  body: z.array(operationSchema),
});

export type Linker = z.output<typeof linkerSchema>;
