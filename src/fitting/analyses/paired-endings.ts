// Decays in which each sequence is measured twice, ending in opposite states. The difference decays to zero, so the
// sweep need not wait for the baseline, and whatever both endings share cancels.

import { InputError } from '../../common/errors.js';
import { mean } from '../../common/numbers.js';
import { pick, rowsByValue } from '../../datasets/rows.js';
import type { Signal } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import { type BenchmarkingFit, fitBenchmarking, withSequenceScatter } from './benchmarking.js';
import { type DecayOptions, fitDecay } from './decay.js';

/** Even a rough time is of use, since it tells a run where to put the delays of its next scan. */
const LARGEST_ERROR = 0.4;

export interface PairedScan extends Signal {
  /** One of two values at each point. The n-th point of one belongs with the n-th of the other. */
  readonly endings: readonly number[];
  /** The standard error of each point, if known. */
  readonly noises?: readonly number[];
}

/** The difference within each pair, with the lower ending first. */
export function endingDifferences({ x, y, endings, noises }: PairedScan): Signal & { readonly noise?: number[] } {
  const groups = rowsByValue(endings).sort(([a], [b]) => a - b);
  const [first, second] = groups.map(([, rows]) => rows);
  if (groups.length !== 2 || first.length !== second.length || first.some((row, k) => x[row] !== x[second[k]])) {
    throw new InputError('each sequence needs a point for each of two endings');
  }
  return {
    x: pick(x, first),
    y: first.map((row, k) => y[row] - y[second[k]]),
    noise: noises && first.map((row, k) => Math.hypot(noises[row], noises[second[k]])),
  };
}

const TO_ZERO: DecayOptions = { baseline: 0, interleaved: true, largestError: LARGEST_ERROR };

/** The differences, with the sign that makes them fall. */
function decayOf(scan: PairedScan): Trace & { readonly noise?: number[] } {
  const { x, y, noise } = endingDifferences(scan);
  const sign = mean(y) < 0 ? -1 : 1;
  return { x, i: y.map((difference) => sign * difference), noise };
}

/** The difference is A·exp(−delay / T2), or a bent decay with the same 1/e time. It starts as `fitDecay` does. */
export function fitPairedEcho(scan: PairedScan): ReturnType<typeof fitDecay<'t2Echo'>> {
  const { noise, ...trace } = decayOf(scan);
  return fitDecay(trace, 't2Echo', { ...TO_ZERO, noise });
}

/**
 * The difference is A·p^depth, fitted to the sequences of all the scans at once: weighting each scan by its own scatter
 * would favour the lucky ones. `incoherent` and `scatter` are those of `withSequenceScatter`.
 */
export function fitPairedBenchmarking(
  scans: readonly PairedScan[],
  { incoherent, dimension }: { readonly incoherent?: number; readonly dimension?: number } = {},
): BenchmarkingFit & { readonly scatter?: number } {
  const decays = scans.map(decayOf);
  const trace = { x: decays.flatMap(({ x }) => x), i: decays.flatMap(({ i }) => i) };
  if (!decays.every(({ noise }) => noise)) return fitBenchmarking(trace, { ...TO_ZERO, dimension });
  const { noise, scatter } = withSequenceScatter(
    trace,
    decays.flatMap((decay) => decay.noise ?? []),
    incoherent,
  );
  return { ...fitBenchmarking(trace, { ...TO_ZERO, dimension, noise, largestError: Infinity }), scatter };
}
