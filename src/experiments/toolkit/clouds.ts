// Single shots of states 0 and 1, and the discriminator that they give.
import type { Entry } from '../../calibration/calibration-set.js';
import { distance, mean } from '../../common/numbers.js';
import type { ChannelData } from '../../compiler/slice.js';
import type { Readings } from '../../datasets/readings.js';
import { pick, rowsWith } from '../../datasets/rows.js';
import { angleBetween, centreOf, project } from '../../datasets/signal.js';
import { fitIqDistribution } from '../../fitting/analyses/iq-distribution.js';
import { rxy } from '../../operations/gates.js';
import type { Operation } from '../../operations/operation.js';
import { idle } from '../../operations/pulses.js';
import type { TargetValues } from '../target-values.js';
import { ringDown } from './reset.js';
import { cloudCentres } from './signal.js';

/** Clouds this many σ apart give the lowest assignment fidelity that the fit accepts. */
export const USABLE_SEPARATION = 0.26;
const NOISELESS_SEPARATION = 1e6;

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

/** The variance of the shots along the axis at an angle to I. */
export function varianceAlong(cloud: ChannelData, angle: number): number {
  const parts = project(cloud, angle);
  const centre = mean(parts);
  return mean(parts.map((part) => (part - centre) ** 2));
}

/** The distance between the means of two states, in standard deviations of the noise across that line. */
export function separationOf(ground: ChannelData, excited: ChannelData): number {
  const [zero, one] = [centreOf(ground), centreOf(excited)];
  const across = angleBetween(zero, one) + Math.PI / 2;
  const noise = Math.sqrt((varianceAlong(ground, across) + varianceAlong(excited, across)) / 2);
  return Math.min(distance(zero, one) / noise || 0, NOISELESS_SEPARATION);
}

/** Of a separation measured with this many shots of each state. */
export const separationError = (shots: number): number => Math.sqrt(2 / shots);

/** Whether more shots could still show a separation that makes a discriminator. */
export const mayBeUsable = (separation: number, shots: number): boolean =>
  separation + 2 * separationError(shots) >= USABLE_SEPARATION;

/** The separation of the stored discriminator, if that is fresh. */
export function knownSeparation(values: TargetValues): number | undefined {
  const centres = cloudCentres(values);
  return centres && distance(centres[0], centres[1]) / values.number('readout_noises');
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
