// Randomized benchmarking: the decay of random sequences with their length.
import { type Estimate, range, sum } from '../../common/numbers.js';
import { leastBy } from '../../common/statistics.js';
import { formatMeasured } from '../../common/units.js';
import { tidy } from '../../datasets/signal.js';
import type { ScanTrace, Trace } from '../../datasets/trace.js';
import { type CheckResult, failed, refused } from '../checks.js';
import type { Figures, Fit } from '../fit.js';
import { decayStart, exponential } from '../models/exponential.js';
import { leastSquares } from '../solver/least-squares.js';
import { type DecayOptions, fitDecayTime } from './decay.js';

const { abs, exp, hypot, log, max, min } = Math;

export interface BenchmarkingOptions extends DecayOptions {
  /** 2 for one qubit (the default), 4 for a pair. */
  readonly dimension?: number;
}

export type BenchmarkingFit = Fit<'errorPerClifford', never, Figures<'decayPerClifford'>>;

/** A probability of survival starts in this range, whatever the errors of preparation and readout. */
const SURVIVAL_START = [0.65, 1.1];
/** Those errors move the floor of 1/d by less than this factor, which is half way to that of another qubit. */
const FLOOR_FACTOR = Math.SQRT2;
const DIMENSIONS = [2, 4, 8];
const SIGMAS = 3;

/**
 * Long sequences leave every state equally likely. Only a probability shows that, of survival or of its opposite; and
 * a floor that suits no dimension is that of a signal in other units.
 */
function floorCheck(start: number, end: Estimate, dimension: number): CheckResult {
  const [top, floor] = start > end.value ? [start, end.value] : [1 - start, 1 - end.value];
  const distanceTo = (states: number): number => abs(log(floor * states));
  const suited = leastBy([dimension, ...DIMENSIONS], (states) => distanceTo(states));
  const isProbability = top >= SURVIVAL_START[0] && top <= SURVIVAL_START[1] && distanceTo(suited) <= log(FLOOR_FACTOR);
  const isContradicted = suited !== dimension && abs(floor - 1 / dimension) > SIGMAS * end.error;
  if (!(isProbability && isContradicted)) return undefined;
  const found = formatMeasured(floor, end.error, 'none');
  const reason = `the survival levels off at ${found}, as for a dimension of ${suited}, and not at 1/${dimension}: give --dimension ${suited}, or look for leakage or a biased readout`;
  return { ...failed('floor'), reason };
}

export function fitBenchmarking(trace: ScanTrace, options: BenchmarkingOptions = {}): BenchmarkingFit {
  const { dimension = 2 } = options;
  const labels = { title: 'Randomized benchmarking', x: { label: 'Cliffords', unit: 'none' } };
  const fit = fitDecayTime(trace, labels, { label: 'the decay depth', unit: 'none' }, options);
  if (fit.status === 'refused') return fit;
  const { start, end } = fit.levels;
  const isPlain = options.baseline === undefined && !trace.isMagnitude && !tidy(trace).q;
  const contradiction = isPlain ? floorCheck(start, end, dimension) : undefined;
  if (contradiction) return refused(contradiction, fit.plot);

  const { value: depth, error } = fit.values.time;
  const decayPerClifford = exp(-1 / depth);
  const share = 1 - 1 / dimension;
  const errorPerClifford = {
    value: share * (1 - decayPerClifford),
    error: (share * decayPerClifford * error) / depth ** 2,
  };
  const plot = { ...fit.plot, marks: [{ label: '1/e', x: depth }] };
  const { contrast, noise } = fit.figures;
  return { status: 'accepted', values: { errorPerClifford }, figures: { contrast, noise, decayPerClifford }, plot };
}

/** So many sequences show their own scatter. Fewer are taken to scatter as coherent errors would make them. */
const ENOUGH_SEQUENCES = 10;
/** In decay depths. A shallower sequence has lost too little to scatter. */
const SHALLOW = 0.1;
const WIDEST_SCATTER = 4;
/** The scatter that sequences show may be too small by this factor. */
const UNDERSTATED = 2;

/**
 * The standard error of each of one qubit's sequences, which decay to zero, with the scatter between them. Decoherence
 * costs every sequence the same, but a coherent error adds up as a random walk, and what it costs a sequence varies by
 * as much as its mean. `scatter` is that variation, as a share of the whole loss.
 */
export function withSequenceScatter(
  trace: Trace,
  shotNoise: readonly number[],
  /** The error per Clifford that decoherence explains. */
  incoherent = Infinity,
): { noise: readonly number[]; scatter: number } {
  const { x, i: y, noise } = tidy(trace, { noise: shotNoise });
  if (!noise || x.length < 3 || x[0] === x[x.length - 1]) return { noise: shotNoise, scatter: 0 };
  const fixed = [...exponential.extras, 'baseline' as const];
  const starts = [decayStart({ x, y }, 0)];
  const { values, residuals } = leastSquares({
    x,
    y,
    noise,
    model: exponential,
    starts,
    fixed,
    bounds: { rate: [0, 8] },
  });
  const loss = (depth: number): number =>
    values.amplitude * exp((-values.rate * depth) / 2) * (1 - exp(-values.rate * depth));
  const deep = range(x.length).filter((k) => values.rate * x[k] > SHALLOW);
  if (deep.length < 2) return { noise: shotNoise, scatter: 0 };
  const chiSquared = (scatter: number): number =>
    sum(deep.map((k) => residuals[k] ** 2 / (noise[k] ** 2 + (scatter * loss(x[k])) ** 2)));
  // The least scatter that explains the residuals, by bisection.
  const [seen] = range(12).reduce(
    ([low, high]) =>
      chiSquared((low + high) / 2) > deep.length - 1 ? [(low + high) / 2, high] : [low, (low + high) / 2],
    [0, WIDEST_SCATTER],
  );
  const coherent = max(0, 1 - incoherent / (0.5 * (1 - exp(-values.rate)))) || 0;
  // A sample that lacks the rare bad sequence has both a low mean and a small scatter, so it is not taken at its word.
  const possible = max(UNDERSTATED * seen, (coherent * ENOUGH_SEQUENCES) / deep.length);
  const scatter = max(seen, min(coherent, possible));
  return { noise: trace.x.map((depth, k) => hypot(shotNoise[k], scatter * loss(depth))), scatter };
}
