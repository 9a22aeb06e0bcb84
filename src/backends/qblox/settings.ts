import { resolve } from 'node:path';
import { z } from 'zod';
import { validate } from '../../common/validate.js';
import type { Hardware } from './hardware/hardware.js';
import { readHardware } from './hardware/read-hardware.js';

export const addressSchema = z
  .string()
  .regex(
    /^([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?$/i,
    'expected a host name or an IP address, perhaps with ":PORT"; or "dummy"',
  );

export const qbloxSettingsSchema = z.strictObject({
  kind: z.literal('qblox').optional(),
  hardware: z.string().min(1).describe("Quantify's hardware file; a relative path starts at the lab's folder"),
  address: z
    .union([addressSchema, z.record(z.string(), addressSchema)])
    .nullish()
    .describe('The cluster\'s address, or one for each cluster by name; "dummy" for the vendor\'s dummy cluster'),
  python: z
    .string()
    .min(1)
    .optional()
    .describe("A Python with the qblox-instruments that suits the cluster's firmware"),
  oscillators: z
    .record(
      z.string(),
      z.strictObject({ driver: z.string().regex(/^\w+(\.\w+)+$/, 'expected PACKAGE.CLASS'), address: z.string() }),
    )
    .default({})
    .describe('The QCoDeS driver and address of each external oscillator that Tuneup is to set'),
  timeout: z
    .number()
    .positive()
    .max(86400)
    .default(60)
    .describe('Seconds allowed for one request, or for a job to overrun'),
});

export type QbloxSettings = z.output<typeof qbloxSettingsSchema>;

/** A lab's Qblox settings, with the hardware file that they name. */
export interface QbloxSetup {
  readonly settings: QbloxSettings;
  readonly hardware: Hardware;
  readonly labFolder: string;
}

export function readSetup(data: unknown, labFolder: string): QbloxSetup {
  const settings = validate(qbloxSettingsSchema, data, 'the Qblox backend');
  return { settings, hardware: readHardware(resolve(labFolder, settings.hardware)), labFolder };
}
