import { z } from 'zod';
import { expressionSchema as expression } from './expression.js';
import { ANCHORS, type Operation, PROTOCOLS } from './operation.js';

const name = z.string().min(1);
const samples = z.array(z.number()).min(1);
const line = { port: name, clock: name };

const envelope = z.discriminatedUnion('shape', [
  z.strictObject({ shape: z.literal('square') }),
  z.strictObject({ shape: z.literal('gaussian'), drag: expression.optional() }),
  z.strictObject({ shape: z.literal('ramp') }),
  z.strictObject({ shape: z.literal('flat-top'), rise: expression }),
  z.strictObject({ shape: z.literal('samples'), i: samples, q: samples.optional() }),
]);

const acquisitionOptions = z.strictObject({
  protocol: z.enum(PROTOCOLS).optional(),
  channel: name.nullable().optional(),
  binMode: z.enum(['average', 'append']).optional(),
  weights: z.strictObject({ i: samples, q: samples }).optional(),
  feedback: name.optional(),
});

const constraint = z.strictObject({
  ref: name.optional(),
  from: z.enum(ANCHORS).optional(),
  anchor: z.enum(ANCHORS).optional(),
  offset: expression.optional(),
});

const placed = z.strictObject({ label: name.optional(), timing: z.array(constraint).optional() });

export const operationSchema: z.ZodType<Operation, Operation> = z.lazy(() => {
  const body = z.array(operationSchema);
  return z.discriminatedUnion('kind', [
    placed.extend({
      kind: z.literal('gate'),
      name,
      targets: z.array(name).min(1).max(2),
      parameters: z.record(name, expression).optional(),
      acquisition: acquisitionOptions.optional(),
    }),
    placed.extend({
      kind: z.literal('pulse'),
      ...line,
      envelope,
      duration: expression,
      amplitude: expression,
      phase: expression.optional(),
    }),
    placed.extend({ kind: z.literal('offset'), ...line, i: expression, q: expression.optional() }),
    placed.extend({ kind: z.literal('marker'), port: name, duration: expression }),
    placed.extend({ kind: z.literal('idle'), duration: expression }),
    placed.extend({ kind: z.literal('set-frequency'), clock: name, frequency: expression }),
    placed.extend({ kind: z.literal('shift-phase'), clock: name, phase: expression }),
    placed.extend({ kind: z.literal('reset-phase'), clock: name }),
    placed.extend({
      kind: z.literal('acquire'),
      ...line,
      ...acquisitionOptions.shape,
      duration: expression,
      rotation: expression.optional(),
      threshold: expression.optional(),
    }),
    placed.extend({ kind: z.literal('block'), body }),
    placed.extend({ kind: z.literal('loop'), count: expression, body }),
    placed.extend({ kind: z.literal('conditional'), on: name, body }),
  ]);
});
