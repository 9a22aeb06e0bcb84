// Decays in which each sequence is measured twice, ending in opposite states. The difference decays to zero, so the
// sweep need not wait for the baseline, and whatever both endings share cancels.

import { InputError } from '../../common/errors.js';
import { mean } from '../../common/numbers.js';
import { pick, rowsByValue } from '../../datasets/rows.js';
import type { Signal } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import { type DecayOptions, fitBenchmarking, fitDecay } from './decay.js';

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

function decayOf(scan: PairedScan): [Trace, DecayOptions] {
  const { x, y, noise } = endingDifferences(scan);
  const sign = mean(y) < 0 ? -1 : 1;
  return [
    { x, i: y.map((difference) => sign * difference) },
    { noise, baseline: 0, interleaved: true, largestError: LARGEST_ERROR },
  ];
}

/** The difference is A·exp(−delay / T2), or a bent decay with the same 1/e time. It starts as `fitDecay` does. */
export function fitPairedEcho(scan: PairedScan): ReturnType<typeof fitDecay<'t2Echo'>> {
  const [trace, options] = decayOf(scan);
  return fitDecay(trace, 't2Echo', options);
}

/** The difference is A·p^depth. It starts as `fitBenchmarking` does. */
export function fitPairedBenchmarking(scan: PairedScan): ReturnType<typeof fitBenchmarking> {
  return fitBenchmarking(...decayOf(scan));
}
