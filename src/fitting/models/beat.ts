// A qubit that switches between two frequencies: two tones under one envelope.
import { clamp, range } from '../../common/numbers.js';
import { dot, extent, groupMeans } from '../../common/statistics.js';
import type { Signal } from '../../datasets/signal.js';
import type { Model, Parameters } from '../solver/problem.js';
import { type Lag, MOST_POINTS, noLag, overlaps } from './periodogram.js';
import type { SinusoidParameter } from './sinusoid.js';

const { abs, ceil, exp, min } = Math;

export type BeatParameter = SinusoidParameter | 'second' | 'share' | 'offsetPhase';

/**
 * A sinusoid of which the part `share` has the frequency `second`. The two start in phase, as one qubit does, unless
 * `offsetPhase` is freed: a sweep may not start at the true zero of time, and one quadrature folds a negative tone over.
 */
export function beatOf(tone: Model<SinusoidParameter>): Model<BeatParameter> {
  const place = (name: SinusoidParameter): number => tone.parameters.indexOf(name);
  const [byCosine, bySine, byFrequency] = [place('cosine'), place('sine'), place('frequency')];
  const otherOf = (values: Parameters<BeatParameter>) => {
    const [c, s] = [Math.cos(values.offsetPhase), Math.sin(values.offsetPhase)];
    const [cosine, sine] = [c * values.cosine + s * values.sine, c * values.sine - s * values.cosine];
    return { c, s, other: { ...values, frequency: values.second, cosine, sine } };
  };
  return {
    parameters: [...tone.parameters, 'second', 'share', 'offsetPhase'],
    curve(values) {
      const [first, second] = [tone.curve(values), tone.curve(otherOf(values).other)];
      return (x, index) => (1 - values.share) * first(x, index) + values.share * second(x, index);
    },
    gradient(values) {
      const { share, cosine, sine } = values;
      const { c, s, other } = otherOf(values);
      const [first, second] = [values, other].map((own) => (tone as Required<typeof tone>).gradient(own));
      return (x, index) => {
        const [a, b] = [first(x, index), second(x, index)];
        const [inPhase, across] = [c * b[byCosine] - s * b[bySine], s * b[byCosine] + c * b[bySine]];
        const row = a.map((own, k) => (1 - share) * own + share * b[k]);
        row[byCosine] = (1 - share) * a[byCosine] + share * inPhase;
        row[bySine] = (1 - share) * a[bySine] + share * across;
        row[byFrequency] = (1 - share) * a[byFrequency];
        const byShare = cosine * (inPhase - a[byCosine]) + sine * (across - a[bySine]);
        row.push(share * b[byFrequency], byShare, share * (sine * inPhase - cosine * across));
        return row;
      };
    },
  };
}

/** Trial decay rates, in units of one over the span. */
const DAMPINGS = [0.5, 1.5, 4, 12];
const SHARES = [0.12, 0.3, 0.5];
/** The tones count as seen for this many decay times, and are tried at this many frequencies to a linewidth. */
const VISIBLE_DECAYS = 3;
const OVERSAMPLING = 6;
const MOST_FREQUENCIES = 1500;
/** The stronger tone has at least this share of the spectrum's highest power. */
const LEAST_POWER = 0.5;

export interface BeatSearch {
  readonly lagOf: Lag;
  /** The frequencies to try. Of too many, those nearest to `near` are. */
  readonly band: readonly [number, number];
  readonly near: number;
  /** The centre line of the signal. */
  readonly offset: number;
}

/** The pair of tones that explains the most at one decay rate, from the signal's overlap with each and theirs with each other. */
function bestPair({ x, y }: Signal, rate: number, { lagOf, band: [low, high], near, offset }: BeatSearch) {
  const step = 1 / (OVERSAMPLING * min(x[x.length - 1] - x[0], VISIBLE_DECAYS / rate));
  const count = clamp(ceil((high - low) / step) - 1 || 0, 2, MOST_FREQUENCIES);
  const from = clamp(near - (count * step) / 2, low, Math.max(low, high - (count + 1) * step));
  const envelope = x.map((at) => exp(-rate * (at - x[0])));
  const tones = range(count).map(overlaps({ x, y: y.map((value) => value - offset) }, envelope, { from, step }, lagOf));
  const mutual = range(count).map(overlaps({ x, y: envelope }, envelope, { from: -step, step }, noLag));
  const energy = dot(envelope, envelope);
  const powers = tones.map(({ cy, sy }) => cy * cy + sy * sy);
  const strong = LEAST_POWER * extent(powers)[1];
  let best = { power: -1, first: 0, second: 1, share: 0, cosine: 0, sine: 0 };
  for (let first = 0; first < count; first++) {
    for (let second = 0; second < count && powers[first] >= strong; second++) {
      for (let trial = 0; trial < SHARES.length && first !== second; trial++) {
        const share = SHARES[trial];
        const norm = energy / 2 - share * (1 - share) * (energy - mutual[abs(first - second)].cy);
        const cosine = ((1 - share) * tones[first].cy + share * tones[second].cy) / norm;
        const sine = ((1 - share) * tones[first].sy + share * tones[second].sy) / norm;
        const power = (cosine * cosine + sine * sine) * norm;
        if (power > best.power) best = { power, first, second, share, cosine, sine };
      }
    }
  }
  const growth = exp(rate * x[0]);
  const [frequency, second] = [best.first, best.second].map((index) => from + (index + 1) * step);
  const [cosine, sine] = [best.cosine * growth, best.sine * growth];
  const start = { cosine, sine, frequency, second, share: best.share, rate, offset };
  return { power: best.power, start: { ...start, slope: 0, bend: 0, relaxation: 0, offsetPhase: 0 } };
}

/** The best pair of tones at each trial decay rate, the most promising first. */
export function beatStarts(signal: Signal, search: BeatSearch): Parameters<BeatParameter>[] {
  const size = search.lagOf === noLag ? ceil(signal.x.length / MOST_POINTS) : 1;
  const [x, y] = [groupMeans(signal.x, size), groupMeans(signal.y, size)];
  return DAMPINGS.map((damping) => bestPair({ x, y }, damping / (x[x.length - 1] - x[0]), search))
    .sort((a, b) => b.power - a.power)
    .map(({ start }) => start);
}
