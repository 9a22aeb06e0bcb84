// How a qubit is brought to its ground state before each point.
import { z } from 'zod';
import type { Capabilities } from '../../backends/backend.js';
import { type Complex, clamp } from '../../common/numbers.js';
import { angleBetween, pointsOf, project } from '../../datasets/signal.js';
import { activeReset } from '../../operations/gates.js';
import { idle } from '../../operations/pulses.js';
import { loop, type Section } from '../../schedule/schedule.js';
import type { TargetValues } from '../target-values.js';

/** `auto` resets actively where it can; `passive` always waits. */
export const resetOption = z.enum(['auto', 'passive']).default('auto');

/** Clouds nearer than this many standard deviations (about 70% assignment) need too many rounds of feedback. */
const LEAST_SEPARATION = 1.1;
/** The share of the earlier state that may survive an active reset. */
const MEMORY = 0.005;
const MOST_FEEDBACK_ROUNDS = 12;
/** In units of T1. A slower active reset gains too little over waiting to repay its check. */
const LONGEST_FEEDBACK = 1;
/** A guess of T1 may be wrong by any factor. Waits for a T1 in this range cost little, and leave a signal up to 500 µs. */
const BLIND_T1 = [100e-6, 200e-6] as const;
/** A narrow resonator's, for a qubit whose own is not known. */
const ASSUMED_LINEWIDTH = 0.3e6;
/** A readout may hold this many photons. */
const READOUT_PHOTONS = 100;
/** With χ near κ, this many photons turn the qubit's phase by a few milliradians as they leave. */
const HARMLESS_PHOTONS = 0.002;
/** With more photons than this, the Stark shift would spoil the π pulse of an active reset. */
const PHOTONS_UNDER_PULSE = 0.2;
const RING_DOWN = [0.5e-6, 100e-6] as const;

export interface ResetRequest {
  readonly values: TargetValues;
  readonly options: { readonly reset?: 'auto' | 'passive' };
  readonly capabilities: Capabilities;
}

/** The chance that a normal deviate is below `z`, to 1%. */
export const chanceBelow = (z: number): number => 1 / (1 + Math.exp(-1.5976 * z - 0.070566 * z ** 3));

/** 1/κ */
export function photonLifetime(values: TargetValues): number {
  const linewidth = values.has('resonator_linewidths') ? values.number('resonator_linewidths') : ASSUMED_LINEWIDTH;
  return 1 / (2 * Math.PI * linewidth);
}

/** Long enough for the resonator to empty. */
export function ringDown(values: TargetValues): number {
  return onGrid(clamp(photonLifetime(values) * Math.log(READOUT_PHOTONS / HARMLESS_PHOTONS), ...RING_DOWN));
}

/** Times on a 4 ns grid suit every instrument. */
export function onGrid(seconds: number): number {
  return Math.round(seconds / 4e-9) * 4e-9;
}

/** Whether T1 was measured, or is a trial value that an earlier round has estimated. */
export const knowsT1 = (values: TargetValues): boolean =>
  values.isMeasured('t1') || Object.hasOwn(values.overlay, 't1');

export function passiveWait(values: TargetValues, lifetimes: number): number {
  const t1 = knowsT1(values) ? values.number('t1') : clamp(values.number('t1'), ...BLIND_T1);
  return Math.max(onGrid(lifetimes * t1), ringDown(values));
}

export interface Feedback {
  readonly rounds: number;
  readonly threshold: number;
  /** The wait for the resonator to empty. */
  readonly settle: number;
}

/**
 * The active reset that the discriminator allows, if one is quicker than waiting. A ground state misread as 1 gets
 * excited, while an excited one misread as 0 only needs another round. So a qubit that reads out poorly has its
 * threshold moved toward the cloud of 1, and gets more rounds.
 */
export function planFeedback(values: TargetValues, settle = ringDown(values)): Feedback | undefined {
  if (!values.isMeasured('ref_pts') || !values.has('readout_noises')) return undefined;
  const [zero, one] = values.get('ref_pts') as Complex[];
  // A trial rotation follows clouds that have turned about the origin, which leaves their places along it as they were.
  const isTurned = Object.hasOwn(values.overlay, 'acquisition_rotations');
  const rotation = isTurned ? angleBetween(zero, one) : values.number('acquisition_rotations');
  const [ground, excited] = project(pointsOf([zero, one]), rotation);
  // A model may have no noise at all.
  const noise = Math.max(values.number('readout_noises'), 1e-6 * Math.abs(excited - ground));
  const separation = (excited - ground) / noise;
  if (!(separation >= LEAST_SEPARATION)) return undefined;
  const boundary = Math.max(separation / 2, Math.min(2.3, separation));
  const survival = Math.max(chanceBelow(boundary - separation) - chanceBelow(-boundary), 0.05);
  const rounds = clamp(Math.ceil(Math.log(MEMORY) / Math.log(survival)), 2, MOST_FEEDBACK_ROUNDS);
  if (rounds * (values.number('readout_pulse_durations') + settle) > passiveWait(values, LONGEST_FEEDBACK))
    return undefined;
  return { rounds, threshold: ground + boundary * noise, settle };
}

/** The active reset that `reset-check` has verified with the present readout. */
export function feedbackFor({ values, options, capabilities }: ResetRequest): Feedback | undefined {
  if (!capabilities.feedback || options.reset === 'passive' || !values.isMeasured('active_reset_rounds'))
    return undefined;
  const rounds = values.number('active_reset_rounds');
  const verified = values.has('active_reset_delays') ? values.number('active_reset_delays') : 0;
  const planned = rounds > 0 ? planFeedback(values, Math.max(onGrid(verified), ringDown(values))) : undefined;
  return planned && { ...planned, rounds };
}

export function resetsActively(request: ResetRequest): boolean {
  return feedbackFor(request) !== undefined;
}

/** How a round's `settle` is spent: the π pulse is held back by `held` until few photons are left, and `rest` follows it. */
export function splitSettle(values: TargetValues, settle: number): { held: number; rest: number } {
  const share = Math.log(READOUT_PHOTONS / PHOTONS_UNDER_PULSE) / Math.log(READOUT_PHOTONS / HARMLESS_PHOTONS);
  const held = Math.max(0, onGrid(share * settle - values.number('feedback_latencies')));
  return { held, rest: settle - held };
}

/** The rounds of an active reset, which leave an empty resonator, and the overlay that they need. */
export function feedbackRounds(
  values: TargetValues,
  { rounds, threshold, settle }: Feedback,
): Required<Pick<Section, 'overlay' | 'body'>> {
  const { held, rest } = splitSettle(values, settle);
  return {
    overlay: { acquisition_thresholds: threshold, feedback_latencies: values.number('feedback_latencies') + held },
    body: [loop(rounds, activeReset(values.target), idle(rest))],
  };
}

/** The sections, each starting with a reset: by feedback where that is verified, else by waiting `lifetimes` × T1. */
export function withReset(request: ResetRequest, lifetimes: number, ...sections: readonly Section[]): Section[] {
  const { values } = request;
  const feedback = feedbackFor(request);
  if (!feedback) {
    const wait = idle(passiveWait(values, lifetimes));
    return sections.map((section) => ({ ...section, body: [wait, ...section.body] }));
  }
  const { overlay, body } = feedbackRounds(values, feedback);
  return sections.map((section) => ({
    ...section,
    overlay: { ...section.overlay, ...overlay },
    body: [idle(feedback.settle), ...body, ...section.body],
  }));
}
