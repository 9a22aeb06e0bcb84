// The messages of the process backend, in SI units. docs/process-backend.md says what they mean.
import { z } from 'zod';

export const PROTOCOL_VERSION = 1;

const id = z.int().describe('Names the job; the answer repeats it');

function pointShape<Scalar extends z.ZodType>(scalar: Scalar) {
  const line = {
    port: z.string().describe('"q0:mw" drives q0, and "q0:res" is its readout'),
    qubit: z.string().describe('The part of the port before the colon'),
    line: z.string().describe('"drive", "readout", "flux", or else the part of the port after the colon'),
    start: scalar.describe('Seconds from the start of the point'),
  };
  const duration = scalar.describe('Seconds');
  const carrier = {
    frequency: scalar.describe('Hz, absolute'),
    phase: scalar.describe('Radians: the carrier is exp(i(2π·frequency·t + phase)), t from the start of the point'),
  };
  const condition = z.string().optional().describe('Play it only if the latest feedback of this name was 1');
  const pulse = z.object({
    ...line,
    duration,
    ...carrier,
    amplitude: scalar.describe('Fraction of full scale, from -1 to 1'),
    envelope: scalar.describe("Index into the job's envelopes"),
    condition,
  });
  const acquisition = z.object({
    ...line,
    duration,
    ...carrier,
    mode: z.enum(['average', 'shots']).describe('One mean over the shots, or every shot'),
    kind: z.enum(['integrated', 'weighted', 'trace', 'count']),
    weights: scalar.optional().describe("Weighted only: index into the job's envelopes"),
    feedback: z.string().optional().describe('The name by which later pulses test this result'),
    rotation: scalar.optional(),
    threshold: scalar.optional().describe('The feedback is 1 when I·cos(rotation) + Q·sin(rotation) ≥ threshold'),
  });
  return {
    duration,
    pulses: z.array(pulse),
    acquisitions: z.array(acquisition),
    offsets: z.array(z.object({ ...line, ...carrier, i: scalar, q: scalar, condition })).optional(),
    markers: z.array(z.object({ ...line, duration, condition })).optional(),
  };
}

const pointSchema = z.object(pointShape(z.number()));
const sweepSchema = z.object({ count: z.int().min(1), ...pointShape(z.union([z.number(), z.array(z.number())])) });

const envelopeSchema = z.object({
  shape: z.enum(['square', 'gaussian', 'flat-top', 'ramp', 'samples']),
  i: z.array(z.number()).optional().describe('One sample a nanosecond. A square has none: it is 1 throughout'),
  q: z.array(z.number()).optional(),
  drag: z.number().optional(),
  rise: z.number().optional(),
});

const jobSchema = z.object({
  type: z.literal('job'),
  id,
  name: z.string().describe('For logs only'),
  shots: z.int().min(1),
  seed: z.int().min(0).describe('For simulators: the same when a job is sent again'),
  envelopes: z.array(envelopeSchema),
  points: z.array(pointSchema).optional().describe('Always there, unless the backend asked for sweeps'),
  sweeps: z.array(sweepSchema).optional(),
});

export const requestSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('hello'), protocol: z.literal(PROTOCOL_VERSION) }),
  jobSchema,
  z.object({ type: z.literal('cancel'), id }),
]);

const off = z.boolean().default(false);

export const helloSchema = z.object({
  type: z.literal('hello'),
  protocol: z.literal(PROTOCOL_VERSION, `this Tuneup speaks version ${PROTOCOL_VERSION}`),
  name: z.string().nullish(),
  capabilities: z
    .object({ sweeps: off, feedback: off, trace: off, weighted: off, count: off, offsets: off, markers: off })
    .prefault({}),
  maxPoints: z.int().min(1).nullish().describe('Larger jobs are split'),
  couplings: z.array(z.tuple([z.string(), z.string()])).nullish(),
  feedlines: z.array(z.array(z.string())).nullish(),
  resources: z.array(z.object({ name: z.string(), qubits: z.array(z.string()), capacity: z.int().min(1) })).nullish(),
});

const quadrature = z.union([z.number(), z.array(z.number())]);

export const resultSchema = z.object({
  type: z.literal('result'),
  id,
  data: z
    .array(z.array(z.object({ i: quadrature, q: quadrature })))
    .describe('For each point, a reading for each of its acquisitions'),
  instrumentSeconds: z.number().min(0).nullish(),
});

export const errorSchema = z.object({
  type: z.literal('error'),
  id: id.nullish(),
  message: z.string(),
  retryable: off.describe('Whether the same job could succeed next time'),
});

export const replySchema = z.discriminatedUnion('type', [
  helloSchema,
  resultSchema,
  errorSchema,
  z.object({ type: z.literal('progress'), id }),
  z.object({ type: z.literal('cancelled'), id }),
]);

export type Point = z.output<typeof pointSchema>;
export type Sweep = z.output<typeof sweepSchema>;
export type WireEnvelope = z.output<typeof envelopeSchema>;
export type WireAcquisition = Point['acquisitions'][number];
export type JobRequest = z.output<typeof jobSchema>;
export type Hello = z.output<typeof helloSchema>;
export type WireCapabilities = Hello['capabilities'];
export type Result = z.output<typeof resultSchema>;
export type Reading = Result['data'][number][number];
