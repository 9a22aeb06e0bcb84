// Deciding whether to measure again, and with how many shots.
import { z } from 'zod';
import { type Estimate, sum } from '../../common/numbers.js';
import { formatQuantity } from '../../common/units.js';
import type { Refusal } from '../../fitting/fit.js';
import type { Plot } from '../../plots/plot.js';
import { type Context, type Round, refuse, rescan, type Verdict } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { resetsActively } from './reset.js';

/** No rescan may take more instrument time than this. */
export const LONGEST_SCAN_SECONDS = 45;
/** The highest amplitude that a sweep plays. */
export const NEARLY_FULL_SCALE = 0.99;
/** A value is accepted at this share of the error that the graph allows, so that its accuracy is over 4σ away. */
export const MARGIN = 0.72;
/** A rescan aims for this share of the error that is needed, so that one is mostly enough. */
const AIM = 0.88;

/** A qubit's π pulse is within this factor of its design value, where crosstalk from a neighbour's line needs over 5. */
export const USUAL_DRIVE = 3.2;

export const driveCeiling = (values: TargetValues): number =>
  Math.min(values.number('max_drive_amplitudes'), NEARLY_FULL_SCALE);

export const shotsOption = z.int().min(1).max(10_000_000).optional();
export const pointsOption = z.int().min(8).max(100_000);

export interface ShotOptions {
  readonly shots?: number;
  readonly reset?: 'auto' | 'passive';
}

function likelyCause(values: TargetValues): string {
  const t1 = values.number('t1');
  if (!values.isMeasured('t1') || t1 > 5 * values.number('acquisition_duration'))
    return 'check the readout, the drive and the coherence';
  return `T1 is only ${formatQuantity(t1, 's', 2)}, so look for a defect at the qubit's frequency`;
}

/** Asks for a rescan with `factor` times the shots, or refuses when that would take too long. */
export function moreShots<Options extends ShotOptions>(
  reason: string,
  { readings, values }: Round<Options>,
  factor: number,
  plots: readonly Plot[],
  changes: Partial<Options> = {},
): Verdict<Options> {
  const shots = Math.ceil(readings.shots * factor);
  const seconds = shots * readings.shotSeconds;
  if (seconds <= LONGEST_SCAN_SECONDS / AIM ** 2) {
    // What is asked for has a margin, which is given up before the measurement is.
    const most = Math.floor(LONGEST_SCAN_SECONDS / readings.shotSeconds);
    return rescan<Options>(reason, { ...changes, shots: Math.max(1, Math.min(shots, most)) }, { plots });
  }
  const cost = `more shots would take ${formatQuantity(seconds, 's', 2)}, over the limit of ${LONGEST_SCAN_SECONDS} s`;
  return refuse(`${reason}; ${cost}; ${likelyCause(values)}`, { plots });
}

/** With so many scans behind it, a fit that still fails is given up. */
const MOST_TRIES = 5;

function waitInstead<Options extends ShotOptions>(reason: string, plots: readonly Plot[]): Verdict<Options> {
  return rescan<Options>(reason, { reset: 'passive', shots: undefined } as Partial<Options>, { plots });
}

/** After a fit that failed: more shots first, and then a passive reset, in case feedback was the trouble. */
export function tryHarder<Options extends ShotOptions>(
  reason: string,
  round: Round<Options>,
  { capabilities, earlier }: Context<Options>,
  plots: readonly Plot[],
): Verdict<Options> {
  if (earlier.length >= MOST_TRIES) return refuse(`${reason}; ${likelyCause(round.values)}`, { plots });
  if (earlier.length >= 2 && resetsActively({ ...round, capabilities })) return waitInstead(reason, plots);
  return moreShots(reason, round, 4, plots);
}

/**
 * More shots do not mend a clear signal of the wrong shape. A passive reset may, and after that the target is refused
 * with `advice`.
 */
export function retryFit<Options extends ShotOptions>(
  { check, reason }: Pick<Refusal, 'check' | 'reason'>,
  round: Round<Options>,
  context: Context<Options>,
  plots: readonly Plot[],
  advice: string,
): Verdict<Options> {
  if (check !== 'shape') return tryHarder(reason, round, context, plots);
  if (resetsActively({ ...round, capabilities: context.capabilities })) return waitInstead(reason, plots);
  return refuse(`${reason}; ${advice}`, { plots });
}

/** The weighted mean of the latest estimate and those earlier ones that are of like precision and agree with it. */
export function pooled(latest: Estimate, earlier: readonly (Estimate | undefined)[]): Estimate {
  const usable = earlier.filter(
    (other): other is Estimate =>
      other !== undefined &&
      other.error < 2.5 * latest.error &&
      Math.abs(other.value - latest.value) < 4 * Math.hypot(other.error, latest.error),
  );
  const all = [latest, ...usable];
  const weight = sum(all.map(({ error }) => error ** -2));
  return { value: sum(all.map(({ value, error }) => value / error ** 2)) / weight, error: weight ** -0.5 };
}

/** How many times the latest round's shots would bring the pooled error safely under `goal`. */
export function shotFactor(latest: Estimate, all: Estimate, goal: number): number {
  return Math.max(0.25, latest.error ** 2 * ((AIM * goal) ** -2 - all.error ** -2));
}

export function tooUncertain(variable: string, error: number, goal: number, unit: string): string {
  return `${variable} is known to ${formatQuantity(error, unit, 2)}, and ${formatQuantity(goal, unit, 2)} is needed`;
}

/** Adds an error that more shots would not shrink. */
export function withSystematic({ value, error }: Estimate, systematic: number): Estimate {
  return { value, error: Math.hypot(error, systematic) };
}
