// Single shots of states 0 and 1, and the discriminator that they give.
import type { Entry } from '../../calibration/calibration-set.js';
import type { ChannelData } from '../../compiler/slice.js';
import type { Readings } from '../../datasets/readings.js';
import { pick, rowsWith } from '../../datasets/rows.js';
import { fitIqDistribution } from '../../fitting/analyses/iq-distribution.js';
import { rxy } from '../../operations/gates.js';
import type { Operation } from '../../operations/operation.js';
import { idle } from '../../operations/pulses.js';
import type { TargetValues } from '../target-values.js';
import { ringDown } from './reset.js';

/** The sweep axis that `inEachState` follows. */
export const BOTH_STATES = { prepared_state: [0, 1] } as const;

/** In units of T1: enough, since `inEachState` leaves little to relax. */
export const WAIT_BETWEEN_STATES = 1.5;

/** Measures state 0 or 1, and then undoes the preparation. */
export function inEachState(values: TargetValues, measurement: readonly Operation[]): Operation[] {
  const turn = rxy(values.target, 'pi * prepared_state');
  return [turn, ...measurement, idle(ringDown(values)), turn];
}

/** The shots of states 0 and 1, for each setting of whatever else was swept. */
export function cloudsOf(readings: Readings): [ground: ChannelData, excited: ChannelData][] {
  const [states, bins] = [readings.swept('prepared_state'), readings.bins()];
  const [ground, excited] = [0, 1].map((state) => pick(bins, rowsWith(states, state)));
  return ground.map((cloud, setting) => [cloud, excited[setting]]);
}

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
