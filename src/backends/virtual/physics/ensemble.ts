// States averaged over a slow detuning δ, which is constant between two measurements and has an even spread.
// Each state is a sum of terms C·cos(δ·lag) + S·sin(δ·lag). A wait moves coherence to other lags, an echo brings it
// back to lag 0, and the average over δ is exactly the sum of C·decay(lag).
import { COHERENCES, SIZE } from './density.js';
import { memo } from './memo.js';

const { abs, max, sign } = Math;

const NEGLIGIBLE = 1e-5;
const MOST_LAGS = 48;

function largest(values: Float64Array): number {
  let found = 0;
  for (let k = 0; k < values.length; k++) found = max(found, abs(values[k]));
  return found;
}

export class Ensemble {
  /** The first is at lag 0. Then come the cosine and the sine part of each of `lags`. */
  parts: Float64Array[];
  private lags: number[] = [];

  /** `decay` is the mean of cos(δ·lag): an exponential for a Lorentzian spread, and a Gaussian for a normal one. */
  constructor(
    private readonly states: Float64Array,
    private readonly decay: (lag: number) => number,
  ) {
    this.parts = [states];
  }

  /** The largest real or imaginary part of any coherence. */
  coherence(): number {
    let found = 0;
    for (const part of this.parts) {
      for (let at = 0; at < part.length; at += SIZE)
        for (let k = 3; k < SIZE; k++) found = max(found, abs(part[at + k]));
    }
    return found;
  }

  /** Lets δ act for this many nanoseconds. */
  precess(time: number): void {
    const { length } = this.parts[0];
    const terms = new Map<number, Float64Array[]>();
    const termAt = (lag: number): Float64Array[] =>
      memo(terms, lag, () => [new Float64Array(length), new Float64Array(length)]);
    const spread = (lag: number, cosine: Float64Array, sine: Float64Array): void => {
      const [kept, keptSine] = termAt(lag);
      for (let at = 0; at < length; at += SIZE) {
        for (let k = at; k < at + 3; k++) {
          kept[k] += cosine[k];
          keptSine[k] += sine[k];
        }
      }
      for (const { offset, row, column } of COHERENCES) {
        for (const side of [1, -1]) {
          const moved = side * lag + (column - row) * time;
          const [toCosine, toSine] = termAt(abs(moved));
          for (let k = offset; k < length; k += SIZE) {
            const re = (cosine[k] + side * sine[k + 1]) / 2;
            const im = (cosine[k + 1] - side * sine[k]) / 2;
            toCosine[k] += re;
            toCosine[k + 1] += im;
            toSine[k] -= sign(moved) * im;
            toSine[k + 1] += sign(moved) * re;
          }
        }
      }
    };
    spread(0, this.parts[0], new Float64Array(length));
    for (const [index, lag] of this.lags.entries()) spread(lag, this.parts[2 * index + 1], this.parts[2 * index + 2]);
    this.keepLargest(terms);
  }

  /** Leaves the average in the array that it was made from. */
  settle(): void {
    this.states.set(this.parts[0]);
    for (const [index, lag] of this.lags.entries()) this.averageInto(this.states, lag, this.parts[2 * index + 1]);
  }

  private averageInto(total: Float64Array, lag: number, cosine: Float64Array): void {
    const weight = this.decay(lag);
    for (let k = 0; k < total.length; k++) total[k] += weight * cosine[k];
  }

  /** The other terms are averaged now, and so lose only the chance of being refocused. */
  private keepLargest(terms: Map<number, Float64Array[]>): void {
    const [[, [still]], ...moving] = terms;
    const ranked = moving
      .map(([lag, [cosine, sine]]) => ({ lag, cosine, sine, size: max(largest(cosine), largest(sine)) }))
      .sort((a, b) => b.size - a.size);
    [this.parts, this.lags] = [[still], []];
    for (const { lag, cosine, sine, size } of ranked) {
      if (size < NEGLIGIBLE || this.lags.length === MOST_LAGS) this.averageInto(still, lag, cosine);
      else {
        this.lags.push(lag);
        this.parts.push(cosine, sine);
      }
    }
  }
}
