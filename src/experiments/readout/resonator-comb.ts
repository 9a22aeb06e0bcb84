// Whose resonator is which. The resonators of a feedline often move together, so the whole comb is matched at once.
import { range, sum } from '../../common/numbers.js';
import { leastBy } from '../../common/statistics.js';

/** How far a feedline's resonators may have moved together, and one of them from the others. */
export const LARGEST_OFFSET = 155e6;
export const LARGEST_DEVIATION = 28e6;
const OFFSET_STEP = 2e6;

// Costs are in units of χ², with this as the usual error of one design frequency.
const USUAL_DEVIATION = 12e6;
const MISSING = 7;
const SHIFTED = 1.5;
/** A match that costs this much more than the best is still worth driving the qubit for. */
const WORTH_TRYING = 6;
/** The best match must lead by this much to stand by itself. */
const CLEAR_LEAD = 4;

export interface Tooth {
  readonly expected: number;
  /** The resonances that could be this qubit's. */
  readonly seen: readonly number[];
  /** Where they were sought. */
  readonly window: readonly [low: number, high: number];
}

export interface Match {
  /** The offset at which the comb gives the qubit a resonance, if one is plausible. */
  readonly offset?: number;
  /** Whether another offset fits nearly as well, and whether the design values give no reason to prefer this one. */
  readonly hasRival: boolean;
  readonly isAmbiguous: boolean;
}

/** The resonances that are near the tooth, and no nearer to another, when the comb has moved by `offset`. */
export function resonancesOf(
  tooth: Tooth,
  comb: readonly Tooth[],
  offset: number,
  reach = LARGEST_DEVIATION,
): number[] {
  const distance = (resonance: number, { expected }: Tooth): number => Math.abs(resonance - expected - offset);
  return tooth.seen
    .filter((resonance) => distance(resonance, tooth) <= reach)
    .filter((resonance) =>
      comb.every((other) => other === tooth || distance(resonance, other) > distance(resonance, tooth)),
    )
    .sort((a, b) => distance(a, tooth) - distance(b, tooth));
}

function costOf(tooth: Tooth, comb: readonly Tooth[], offset: number): number {
  const [nearest] = resonancesOf(tooth, comb, offset);
  const place = tooth.expected + offset;
  if (nearest !== undefined) return ((nearest - place) / USUAL_DEVIATION) ** 2;
  // Where nobody has looked, a tooth speaks neither for the offset nor against it.
  return place > tooth.window[0] && place < tooth.window[1] ? MISSING : MISSING / 3;
}

export function matchComb(own: Tooth, comb: readonly Tooth[]): Match {
  const reach = Math.floor(LARGEST_OFFSET / OFFSET_STEP);
  const matches = range(2 * reach + 1).map((step) => {
    const offset = (step - reach) * OFFSET_STEP;
    // Of two equal matches, the smaller offset is the likelier.
    const prior = (Math.abs(offset) > USUAL_DEVIATION ? SHIFTED : 0) + 0.5 * (offset / LARGEST_OFFSET) ** 2;
    const cost = prior + sum(comb.map((tooth) => costOf(tooth, comb, offset)));
    return { offset, cost, resonance: resonancesOf(own, comb, offset).at(0) };
  });
  const best = leastBy(matches, ({ cost }) => cost);
  const plausible = matches.filter(({ cost, resonance }) => resonance !== undefined && cost < best.cost + WORTH_TRYING);
  if (plausible.length === 0) return { hasRival: false, isAmbiguous: false };
  const chosen = leastBy(plausible, ({ cost }) => cost);
  const hasRival = matches.some(
    ({ cost, resonance }) => resonance !== chosen.resonance && cost < chosen.cost + CLEAR_LEAD,
  );
  // Design values that match best as they stand are believed.
  const isAsDesigned = chosen === best && Math.abs(best.offset) <= USUAL_DEVIATION;
  return { offset: chosen.offset, hasRival, isAmbiguous: hasRival && !isAsDesigned };
}
