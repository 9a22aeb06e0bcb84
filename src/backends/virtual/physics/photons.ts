// The photons in a readout resonator, and what they do to its qubit.

import {
  add,
  complex,
  divide,
  grown,
  integral,
  magnitude,
  multiply,
  polar,
  scale,
  subtract,
  ZERO,
} from '../../../common/complex.js';
import type { Complex } from '../../../common/numbers.js';
import type { Resonator } from '../truth.js';
import { ANGULAR, endOf, firstIndex, flatPieces, type Play, phaseGained } from './play.js';

const { abs, exp, max, min } = Math;

const PUNCH_OUT_SHARPNESS = 8;
/** The field has forgotten a tone after this many photon lifetimes: e^(−10) of it is left. */
const LIFETIMES_REMEMBERED = 20;
const FEWEST_PHOTONS = 1e-5;
/** Level 0 is lifted this much more slowly than level 1. */
const GROUND_LIFT = 0.1;

export const memoryOf = ({ linewidth }: Resonator): number => Math.ceil(LIFETIMES_REMEMBERED / (ANGULAR * linewidth));

/** The resonator's frequency under the strongest of these tones, with its qubit in a level. */
export function resonanceUnder(resonator: Resonator, tones: readonly Play[], level: number): number {
  const { frequency, dispersiveShift, lambShift, punchOutAmplitude, punchOutSharpness } = resonator;
  const peak = tones.reduce((highest, tone) => max(highest, abs(tone.amplitude)), 0);
  const dressing = 1 / (1 + (peak / punchOutAmplitude) ** (punchOutSharpness ?? PUNCH_OUT_SHARPNESS));
  return frequency - lambShift + dressing * (lambShift + 2 * dispersiveShift * level);
}

/** The mean photon number at a time within flat tones that follow one another, with phases in a frame at `frame` Hz. */
export function photonsAt(
  resonator: Resonator,
  tones: readonly Play[],
  frame: number,
  level: number,
  time: number,
): number {
  const { linewidth, photons } = resonator;
  const resonance = resonanceUnder(resonator, tones, level);
  const ringing = complex((-ANGULAR * linewidth) / 2, ANGULAR * (resonance - frame));
  let field = ZERO;
  for (const { start, duration, amplitude, phase, frequency } of tones) {
    const played = min(duration, time - start);
    if (played <= 0) break;
    const steady = divide(polar(amplitude, phase), complex(1, (2 * (frequency - resonance)) / linewidth));
    const driven = multiply(steady, polar(1, phaseGained(frequency - frame, played)));
    field = add(multiply(field, grown(ringing, played)), subtract(driven, multiply(steady, grown(ringing, played))));
  }
  return (photons?.atFullScale ?? 0) * magnitude(field) ** 2;
}

/** How fast this many photons lift the qubit from a level to the next, for each nanosecond. The law is empirical. */
export function liftRate({ photons }: Resonator, level: number, count: number): number {
  if (!photons || level > 1) return 0;
  return 1e-3 * (level ? 1 : GROUND_LIFT) * (count / photons.transitionsFrom) ** 4;
}

/** The factor by which leftover photons multiply a ρ01 that is made at `from`, by `to`. */
export type RingDown = (from: number, to: number) => Complex | undefined;

/** The photons that each readout pulse leaves behind. */
export class LeftoverPhotons {
  private readonly decay: number;

  constructor(
    private readonly resonator: Resonator,
    private readonly plays: readonly Play[],
    private readonly shotLength: number,
  ) {
    this.decay = ANGULAR * resonator.linewidth;
  }

  /**
   * Those of the last pulse that began before `time`, which may be in the shot before. A coherent field of n photons
   * gives exp(2iχn · ∫ e^((2iχ − κ)t) dt): a Stark shift, and dephasing as it leaks out what the qubit's state is.
   */
  before(time: number): RingDown | undefined {
    const next = firstIndex(this.plays, ({ start }) => start >= time);
    const last = (next || this.plays.length) - 1;
    if (last < 0) return undefined;
    const end = endOf(this.plays[last]) - (next ? 0 : this.shotLength);
    if (this.decay * (time - end) > LIFETIMES_REMEMBERED) return undefined;
    const left = this.leftBy(last);
    const pull = 2 * ANGULAR * this.resonator.dispersiveShift;
    return (from, to) => {
      const count = left * exp(-this.decay * max(0, from - end));
      if (count < FEWEST_PHOTONS) return undefined;
      return grown(multiply(complex(0, pull), scale(integral(complex(-this.decay, pull), to - from), count)), 1);
    };
  }

  /** The mean over levels 0 and 1. */
  private leftBy(last: number): number {
    const { plays, resonator } = this;
    const [end, { frequency }] = [endOf(plays[last]), plays[last]];
    let first = last;
    while (
      first > 0 &&
      plays[first].start === endOf(plays[first - 1]) &&
      end - plays[first].start < memoryOf(resonator)
    )
      first--;
    const tones = plays
      .slice(first, last + 1)
      .flatMap(flatPieces)
      .map((tone) => ({ ...tone, phase: tone.phase - phaseGained(frequency, tone.start - end) }));
    return (photonsAt(resonator, tones, frequency, 0, end) + photonsAt(resonator, tones, frequency, 1, end)) / 2;
  }
}
