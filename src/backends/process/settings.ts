import { z } from 'zod';

const seconds = z.number().positive().max(1e6);

export const processSettingsSchema = z.strictObject({
  command: z
    .union([z.string().trim().min(1), z.array(z.string()).min(1)])
    .describe("A shell command, or a program and its arguments, that speaks Tuneup's protocol"),
  directory: z.string().default('.').describe("Where the command runs; a relative path starts at the lab's folder"),
  startTimeout: seconds.default(30).describe('Seconds in which to answer the hello'),
  jobTimeout: seconds.default(60).describe('Seconds of silence allowed in a job, beyond twice its own length'),
  stopTimeout: seconds.default(2).describe('Seconds in which to answer a cancel, or to exit when asked'),
});

export type ProcessSettings = z.output<typeof processSettingsSchema>;
