// How a qubit is brought to its ground state before each point.
import { z } from 'zod';
import type { Capabilities } from '../../backends/backend.js';
import { type Complex, clamp } from '../../common/numbers.js';
import { pointsOf, project } from '../../datasets/signal.js';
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
/** A design T1 may be three times too long, and the first experiments need no perfect reset. */
const LONGEST_BLIND_T1 = 200e-6;

export interface ResetRequest {
  readonly values: TargetValues;
  readonly options: { readonly reset?: 'auto' | 'passive' };
  readonly capabilities: Capabilities;
}

/** The chance that a normal deviate is below `z`, to 1%. */
const chanceBelow = (z: number): number => 1 / (1 + Math.exp(-1.5976 * z - 0.070566 * z ** 3));

/** Long enough for the resonator to empty. */
export function ringDown(values: TargetValues): number {
  const linewidth = values.has('resonator_linewidths') ? values.number('resonator_linewidths') : 0.3e6;
  return onGrid(clamp(1.2 / linewidth, 0.5e-6, 5e-6));
}

/** Times on a 4 ns grid suit every instrument. */
export function onGrid(seconds: number): number {
  return Math.round(seconds / 4e-9) * 4e-9;
}

export function passiveWait(values: TargetValues, lifetimes: number): number {
  const t1 = values.number('t1');
  return onGrid(lifetimes * (values.isMeasured('t1') ? t1 : Math.min(t1, LONGEST_BLIND_T1)));
}

interface Feedback {
  readonly rounds: number;
  readonly threshold: number;
}

/**
 * A ground state misread as 1 gets excited, while an excited one misread as 0 only needs another round. So a qubit
 * that reads out poorly has its threshold moved toward the cloud of 1, and gets more rounds.
 */
function planFeedback(values: TargetValues): Feedback | undefined {
  if (!values.isMeasured('ref_pts') || !values.has('readout_noises')) return undefined;
  const rotation = values.number('acquisition_rotations');
  const [ground, excited] = project(pointsOf(values.get('ref_pts') as Complex[]), rotation);
  const noise = values.number('readout_noises');
  const separation = (excited - ground) / noise;
  if (!(separation >= LEAST_SEPARATION)) return undefined;
  const boundary = Math.max(separation / 2, Math.min(2.3, separation));
  const survival = Math.max(chanceBelow(boundary - separation) - chanceBelow(-boundary), 0.05);
  return {
    rounds: clamp(Math.ceil(Math.log(MEMORY) / Math.log(survival)), 2, MOST_FEEDBACK_ROUNDS),
    threshold: ground + boundary * noise,
  };
}

function feedbackFor({ values, options, capabilities }: ResetRequest): Feedback | undefined {
  return capabilities.feedback && options.reset !== 'passive' ? planFeedback(values) : undefined;
}

export function resetsActively(request: ResetRequest): boolean {
  return feedbackFor(request) !== undefined;
}

/** The sections, each starting with a reset: by feedback where it can be had, else by waiting `lifetimes` × T1. */
export function withReset(request: ResetRequest, lifetimes: number, ...sections: readonly Section[]): Section[] {
  const { values } = request;
  const feedback = feedbackFor(request);
  if (!feedback) {
    const wait = idle(passiveWait(values, lifetimes));
    return sections.map((section) => ({ ...section, body: [wait, ...section.body] }));
  }
  const settle = idle(ringDown(values));
  return sections.map((section) => ({
    ...section,
    overlay: { ...section.overlay, acquisition_thresholds: feedback.threshold },
    body: [settle, loop(feedback.rounds, activeReset(values.target), settle), ...section.body],
  }));
}
