import { z } from 'zod';
import { durationSchema } from '../../common/duration.js';

const share = z.number().min(1e-4).max(0.5);

/** The `drift` key of a lab's configuration. */
export const driftSettingsSchema = z.strictObject({
  tolerances: z
    .strictObject({
      frequency: z.number().min(100).max(1e6).optional().describe('Of the qubit frequency, in Hz'),
      amplitude: share.optional().describe('Of the angle of the π pulse, as a share of it'),
      halfAmplitude: share.optional().describe('Of the angle of the π/2 pulse beside the π pulse, as a share of it'),
      tilt: share.optional().describe('Of the axis of the π pulse from the equator, in radians'),
      readout: share.optional().describe('Of the I/Q clouds, as a share of the distance between them'),
    })
    .optional()
    .describe('How far each quantity may drift before it is recalibrated'),
  t1Every: durationSchema.optional().describe('The age at which T1 is measured again'),
  searchEvery: durationSchema.optional().describe('How long a qubit that could not be recovered is only checked'),
  timeout: durationSchema.optional().describe('How long a scheduled drift run may take, with its wait for the chip'),
  webhook: z
    .url({ protocol: /^https?$/, error: 'expected an http:// or https:// address' })
    .optional()
    .describe('Each alert is posted here as JSON'),
  command: z
    .array(z.string().min(1), 'expected a program and its arguments, such as ["./page.sh", "--urgent"]')
    .min(1)
    .optional()
    .describe('A program and its arguments, run for each alert with its JSON on standard input'),
});

export type DriftSettings = z.output<typeof driftSettingsSchema>;
