// The JSON Schemas in schemas/, made from the very zod schemas that check the files.
import { z } from 'zod';
import { replySchema, requestSchema } from '../src/backends/process/protocol.js';
import { processSettingsSchema } from '../src/backends/process/settings.js';
import { qbloxSettingsSchema } from '../src/backends/qblox/settings.js';
import { virtualSettingsSchema } from '../src/backends/virtual/index.js';
import { setFileSchema } from '../src/calibration/files/set-file.js';
import { graphSchema } from '../src/engine/graphs/graph.js';
import { labConfigSchema } from '../src/engine/lab/lab-config.js';
import { scheduleFileSchema } from '../src/schedule/schedule-file.js';

const BACKEND_SETTINGS: Record<string, z.ZodObject> = {
  virtual: virtualSettingsSchema,
  qblox: qbloxSettingsSchema,
  process: processSettingsSchema,
};

function labSchema(): z.ZodType {
  const builtIn = Object.entries(BACKEND_SETTINGS).map(([kind, settings]) =>
    settings.extend({ kind: z.literal(kind) }),
  );
  const ownKind = z.string().meta({ not: { enum: Object.keys(BACKEND_SETTINGS) } });
  const own = z.looseObject({ kind: ownKind }).describe("A backend from one of the lab's modules");
  return labConfigSchema.extend({ backend: z.union([...builtIn, own]) });
}

function protocolSchema(): z.ZodType {
  return z.union([
    requestSchema.describe("A line on the backend's standard input"),
    replySchema.describe("A line on the backend's standard output"),
  ]);
}

/** By file name. */
export function jsonSchemas(): Record<string, unknown> {
  const sources: [string, string, z.ZodType][] = [
    ['lab.json', "A Tuneup lab's tuneup.json", labSchema()],
    ['graph.json', 'A Tuneup graph', graphSchema],
    ['schedule.json', 'A Tuneup schedule', scheduleFileSchema],
    ['calibration-set.json', 'A whole Tuneup calibration set', setFileSchema],
    ['process-protocol.json', "A message of Tuneup's process backend, version 1", protocolSchema()],
  ];
  return Object.fromEntries(
    sources.map(([file, title, schema]) => [
      file,
      { title, ...z.toJSONSchema(schema, { io: 'input', target: 'draft-7' }) },
    ]),
  );
}
