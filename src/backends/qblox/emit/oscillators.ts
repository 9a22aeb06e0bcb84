// Choosing each LO's frequency for one job.
import { InputError } from '../../../common/errors.js';
import { clamp } from '../../../common/numbers.js';
import { formatQuantity } from '../../../common/units.js';
import { DoesNotFit, NCO_LIMIT } from './limits.js';
import type { Track, Tuning } from './routed-program.js';

/** An LO that has to move keeps the signal this far from the edge of the IF band, if it can. */
const EDGE_MARGIN = 100e6;

const hertz = (value: number): string => formatQuantity(value, 'Hz', 10);

class Extent {
  low = Number.POSITIVE_INFINITY;
  high = Number.NEGATIVE_INFINITY;

  add(value: number): void {
    this.low = Math.min(this.low, value);
    this.high = Math.max(this.high, value);
  }
}

/** The frequencies that the tracks of one LO make in one job. */
export class Band {
  /** Where the LO may be. */
  private low: number;
  private high: number;
  private readonly played = new Extent();
  private readonly clocks = new Map<Track, Extent>();

  constructor(private readonly tuning: Tuning) {
    [this.low, this.high] = tuning.range;
  }

  addClock(track: Track, frequency: number): void {
    const extent = this.clocks.get(track) ?? new Extent();
    this.clocks.set(track, extent);
    extent.add(frequency);
  }

  /** Throws DoesNotFit when no one LO frequency reaches this one and all the others. */
  add(track: Track, frequency: number): void {
    const reach = track.tuning?.fixedIntermediate === undefined ? NCO_LIMIT : 0;
    this.played.add(frequency);
    this.low = Math.max(this.low, frequency - reach);
    this.high = Math.min(this.high, frequency + reach);
    if (this.low <= this.high) return;
    const {
      oscillator,
      range: [lowest, highest],
    } = this.tuning;
    if (lowest === highest) {
      throw new DoesNotFit(
        track.name,
        'NCO frequency',
        hertz(frequency - lowest),
        `±${hertz(reach)}`,
        'the line has no LO',
      );
    }
    if (frequency + reach < lowest || frequency - reach > highest) {
      throw new DoesNotFit(
        track.name,
        'frequency',
        hertz(frequency),
        `${hertz(lowest - reach)} to ${hertz(highest + reach)}`,
      );
    }
    const { low, high } = this.played;
    const need = `${hertz(high - low)} (${hertz(low)} to ${hertz(high)})`;
    throw new DoesNotFit(oscillator, 'width of the IF band in one point', need, hertz(2 * reach));
  }

  /** The frequency that the hardware file asks for, or the nearest that serves. */
  choose(notes: Set<string>): number {
    const { oscillator, range } = this.tuning;
    if (range[0] === range[1]) return range[0];
    if ([...this.clocks.keys()].some(({ tuning }) => tuning?.fixedIntermediate !== undefined)) return this.low;
    const wanted = this.wanted();
    if (wanted >= this.low && wanted <= this.high) return wanted;
    const margin = Math.min(EDGE_MARGIN, (this.high - this.low) / 2);
    const chosen = clamp(Math.round(clamp(wanted, this.low + margin, this.high - margin)), this.low, this.high);
    notes.add(
      `${oscillator} is moved from ${hertz(wanted)} to ${hertz(chosen)}, to keep the IF within ±${hertz(NCO_LIMIT)}`,
    );
    return chosen;
  }

  private wanted(): number {
    const tracks = [...this.clocks];
    const fixed = tracks.map(([{ route }]) => route.options.loFrequency).find((frequency) => frequency !== undefined);
    if (fixed !== undefined) return fixed;
    for (const [{ route }, { low, high }] of tracks) {
      const { intermediateFrequency } = route.options;
      if (intermediateFrequency !== undefined) return Math.round((low + high) / 2 - intermediateFrequency);
    }
    const names = tracks.map(([{ name }]) => name).join(', ');
    throw new InputError(
      `${names}: the hardware file gives neither lo_freq nor interm_freq under modulation_frequencies`,
    );
  }
}
