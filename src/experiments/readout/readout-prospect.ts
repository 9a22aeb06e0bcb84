// From one scan of the readout to the amplitude and length that the next should try.
import { geomspace } from '../../common/numbers.js';
import { leastBy } from '../../common/statistics.js';
import type { Round } from '../experiment.js';
import type { TargetValues } from '../target-values.js';
import { separationError } from '../toolkit/clouds.js';
import { chanceBelow, onGrid, photonLifetime } from '../toolkit/reset.js';
import type { Trains } from './readout-trains.js';
import { AMPLE_SEPARATION } from './readout-tuning.js';

/** How far beyond a scan's ends the next centre may lie. Once there is a clear signal, the scans overlap. */
const FURTHEST = { down: 1 / 4, up: 1.35, upFromWeak: 2 };
const CLEAR_SEPARATION = 1.5;
const [SHORTEST_READOUT, LONGEST_READOUT] = [0.5e-6, 12e-6];
/** In units of T1. Beyond it, a train can hardly tell transitions from decay. */
const LONGEST_IN_T1 = 1 / 3;
const LENGTH_FACTORS = geomspace(0.5, 16, 16);
/** A longer pulse has more time for transitions, which go as about the sixth power of its amplitude. */
const AMPLITUDE_AGAINST_LENGTH = -1 / 6;
/** The length stays if it gives this share of the best contrast. */
const SAME_LENGTH_SUFFICES = 0.95;

/** With `amplitudes`, the search stays within them. */
interface Freedom {
  readonly amplitudes?: readonly number[];
  readonly lengthen: boolean;
}

/** Of the mean signal, after decay during a pulse of this length. */
export const shareKept = (length: number, t1: number): number => (-Math.expm1(-length / t1) * t1) / length;

/** 1 − P(1|0) − P(0|1), from the separation that there would be without decay. */
export const contrastOf = (separation: number, kept: number): number => (2 * chanceBelow(separation / 2) - 1) * kept;

/** What a pulse's length does for the separation. The states' signals part once the field has rung up twice over. */
function gainOf(values: TargetValues, length: number): number {
  const ringUp = 4 * photonLifetime(values);
  return (length + ringUp * Math.expm1(-length / ringUp)) / Math.sqrt(length);
}

export interface Prospect {
  readonly amplitude: number;
  /** What to add to the pulse and to its acquisition. */
  readonly extra: number;
  readonly separation: number;
  readonly contrast: number;
  /** The amplitude that reads best, safe or not, and its separation. */
  readonly probe: { readonly amplitude: number; readonly separation: number };
}

/** The best pulse that a scan gives reason to hope for, at or under the amplitude `limit` that transitions set. */
export function prospectOf(
  { trials, t1, values, options, readings }: Trains & Round<Freedom>,
  limit: number,
  loudest: number,
): Prospect {
  const [bottom, top] = [trials[0], trials[trials.length - 1]];
  const peak = leastBy(trials, ({ separation }) => -separation);
  const isRising = top.separation >= peak.separation - 2 * separationError(2 * readings.shots);
  const [lowest, highest] = options.amplitudes
    ? [bottom.amplitude, top.amplitude]
    : [
        FURTHEST.down * bottom.amplitude,
        Math.min(loudest, FURTHEST[peak.separation < CLEAR_SEPARATION ? 'upFromWeak' : 'up'] * top.amplitude),
      ];
  const reach = Math.min(highest, isRising ? Infinity : peak.amplitude);
  const linear = trials.slice(0, isRising ? undefined : trials.indexOf(peak) + 1);
  const length = values.number('acquisition_duration');
  const separationAt = (amplitude: number, extra: number): number => {
    const near = leastBy(linear, (trial) => Math.abs(Math.log(trial.amplitude / amplitude)));
    const gain = gainOf(values, length + extra) / gainOf(values, length) / shareKept(length, t1);
    return (near.separation * gain * amplitude) / near.amplitude;
  };
  const withExtra = (extra: number): Prospect => {
    const most = Math.min(reach, Math.max(lowest, limit * (1 + extra / length) ** AMPLITUDE_AGAINST_LENGTH));
    const amplitude = most * Math.min(1, AMPLE_SEPARATION / separationAt(most, extra));
    const kept = shareKept(length + extra, t1);
    const probe = Math.max(amplitude, Math.min(peak.amplitude, 2 * amplitude));
    return {
      amplitude,
      extra,
      separation: separationAt(amplitude, extra) * kept,
      contrast: contrastOf(separationAt(amplitude, extra), kept),
      probe: { amplitude: probe, separation: separationAt(probe, extra) * kept },
    };
  };
  const same = withExtra(0);
  // More amplitude costs no time, so it is tried first.
  if (!options.lengthen || (same.amplitude === highest && highest < loudest && !options.amplitudes)) return same;
  const longest = Math.max(length, Math.min(LONGEST_READOUT, LONGEST_IN_T1 * t1));
  const others = LENGTH_FACTORS.map((factor) => onGrid(Math.min(factor * length, longest) - length))
    .filter(
      (extra) => extra >= 0 || Math.min(length, values.number('readout_pulse_durations')) + extra >= SHORTEST_READOUT,
    )
    .map(withExtra);
  const best = Math.max(...others.map(({ contrast }) => contrast));
  return same.contrast >= SAME_LENGTH_SUFFICES * best
    ? same
    : (others.find(({ contrast }) => contrast >= 0.99 * best) ?? same);
}
