import { z } from 'zod';
import type { Context } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { pointsOption, shotsOption } from '../toolkit/adapt.js';
import { readoutCeiling } from '../toolkit/resonator.js';
import { LARGEST_DEVIATION } from './resonator-comb.js';

const frequency = z.number().positive();

export const resonatorOptions = z.object({
  centre: frequency.optional(),
  span: z
    .number()
    .min(1e4)
    .max(2e9)
    .default(2 * LARGEST_DEVIATION),
  points: pointsOption.optional(),
  shots: shotsOption,
  /** Of the probe; the present readout's by default. */
  amplitude: z.number().positive().max(1).optional(),

  // The search sets the rest.
  /** The resonances to zoom on. `height` is the diameter of the circle at an amplitude of 1. */
  candidates: z
    .array(z.object({ frequency, linewidth: frequency, height: z.number().optional() }))
    .min(1)
    .optional(),
  /** How long the zoom's probe is acquired. */
  duration: z.number().positive().max(1e-3).optional(),
  /** Whether the comb also fits in a way that gives the qubit another resonance, and whether that is as likely. */
  hasRival: z.boolean().optional(),
  isAmbiguous: z.boolean().optional(),
  /** The resonances through which no qubit was seen. One that was contested was not tried with a strong drive. */
  rejected: z
    .array(
      z.object({
        frequency,
        linewidth: frequency,
        moves: z.boolean().optional(),
        wasContested: z.boolean().optional(),
      }),
    )
    .optional(),
  /** Whether no way of fitting the comb showed the qubit at the expected drive, so that the drive must be weak. */
  isLastResort: z.boolean().optional(),
});

export type ResonatorOptions = z.output<typeof resonatorOptions>;

export function probeAmplitude(
  values: TargetValues,
  { amplitude }: ResonatorOptions,
  context: Context<unknown>,
): number {
  const present = Math.abs(values.number('readout_pulse_amplitudes')) || readoutCeiling(values, context) / 4;
  return amplitude ?? Math.min(present, values.number('max_readout_amplitudes'));
}
