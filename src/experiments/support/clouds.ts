// Single shots of states 0 and 1, and the discriminator that they give.
import type { Entry } from '../../calibration/calibration-set.js';
import type { ChannelData } from '../../compiler/slice.js';
import { fitIqDistribution } from '../../fitting/index.js';
import { rxy } from '../../operations/gates.js';
import type { Operation } from '../../operations/operation.js';

/** These belong together, and to the readout settings that they were measured with. */
export const DISCRIMINATOR = [
  'ref_pts',
  'readout_noises',
  'acquisition_rotations',
  'acquisition_thresholds',
  'assignment_fidelities',
] as const;

/** A sweep axis and the gate that follows it, preparing 0 and then 1. */
export const BOTH_STATES = { theta: [0, Math.PI] } as const;
export const prepareState = (qubit: string): Operation => rxy(qubit, 'theta');

export type CloudFit = ReturnType<typeof fitIqDistribution>;

export function fitClouds(ground: ChannelData, excited: ChannelData): CloudFit {
  return fitIqDistribution({
    x: [...Array.from(ground.i, () => 0), ...Array.from(excited.i, () => 1)],
    i: [...ground.i, ...excited.i],
    q: [...ground.q, ...excited.q],
  });
}

export function discriminatorEntries(
  fit: Extract<CloudFit, { status: 'accepted' }>,
  shots: number,
): Record<string, Entry> {
  const { centres, noise, rotation, threshold } = fit.discriminator;
  return {
    ref_pts: { value: centres, error: noise / Math.sqrt(shots) },
    readout_noises: { value: noise },
    acquisition_rotations: { value: rotation },
    acquisition_thresholds: { value: threshold },
    assignment_fidelities: fit.values.assignmentFidelity,
  };
}
