// Whether fringes hold a second tone, as those of a qubit do whose frequency switches.
import type { Estimate } from '../../common/numbers.js';
import { type BeatParameter, type BeatSearch, beatOf, beatStarts } from '../models/beat.js';
import { noLag } from '../models/periodogram.js';
import type { SinusoidParameter } from '../models/sinusoid.js';
import { leastSquares, type Solution } from '../solver/least-squares.js';
import type { Parameters } from '../solver/problem.js';
import { gain, refine, refit, robustLeastSquares } from '../solver/robust.js';

const { abs, hypot, max, min } = Math;

/**
 * Gains in χ² over one tone. A search through noise finds the first two a few times in 100, there being fewer beats to
 * try that are slower than the sweep, and the last once in 10,000.
 */
export const SUSPECTED_BEAT = { slow: 6, fast: 11 };
const CERTAIN_BEAT = 25;
/** The tones are this many standard errors apart, or they are only an envelope of another shape. */
const RESOLVED = 4;
const FEWEST_DEGREES_OF_FREEDOM = 12;
/** A receiver that is not linear, or a magnitude, gives the fringes a harmonic of up to this share. */
const LARGEST_HARMONIC = 0.2;

export interface Tones {
  readonly stronger: Estimate;
  readonly weaker: Estimate;
  readonly splitting: Estimate;
  /** The mean of the two by their weights. */
  readonly mean: Estimate;
  /** The weight of the weaker, up to a half. */
  readonly share: number;
}

export interface Beat {
  readonly solution: Solution<BeatParameter>;
  /** The gain in χ² over one tone. */
  readonly evidence: number;
  /** The sweep ends before the tones are in step again, so their beat cannot be told from their decay. */
  readonly isSlow: boolean;
  /** Given once there is no doubt that there are two. */
  readonly tones?: Tones;
}

type Values = Parameters<'frequency' | 'second' | 'share'>;
export const lowerTone = ({ frequency, second }: Values): number => min(frequency, second);
export const upperTone = ({ frequency, second }: Values): number => max(frequency, second);
const splittingOf = ({ frequency, second }: Values): number => abs(second - frequency);

function tonesOf(solution: Solution<BeatParameter>): Tones {
  const { share } = solution.values;
  const both = [solution.cautiousEstimate('frequency'), solution.cautiousEstimate('second')];
  const [stronger, weaker] = share > 0.5 ? both.reverse() : both;
  return {
    stronger,
    weaker,
    splitting: solution.cautiousEstimate(splittingOf),
    mean: solution.cautiousEstimate((values) => values.frequency + values.share * (values.second - values.frequency)),
    share: min(share, 1 - share),
  };
}

function isHarmonic({ stronger, weaker, share }: Tones): boolean {
  const miss = abs(weaker.value - 2 * stronger.value);
  return share < LARGEST_HARMONIC && miss < RESOLVED * hypot(weaker.error, 2 * stronger.error);
}

/** The fit of one tone again, with two. Nothing, if that is no better than noise would make it. */
export function fitBeat(
  single: Solution<SinusoidParameter>,
  search: Pick<BeatSearch, 'lagOf' | 'band'>,
): Beat | undefined {
  if (single.degreesOfFreedom < FEWEST_DEGREES_OF_FREEDOM) return undefined;
  const { problem, values } = single;
  const { fixed = [], bounds } = problem;
  const isFolded = search.lagOf === noLag;
  const inPhase = leastSquares<BeatParameter>({
    ...problem,
    model: beatOf(problem.model),
    starts: beatStarts(problem, { ...search, near: values.frequency, offset: values.offset }).slice(0, 2),
    fixed: [...fixed.filter((name) => name !== 'bend'), 'offsetPhase'],
    bounds: { ...bounds, second: bounds?.frequency, share: [0, 1] },
    mostIterations: 15,
  });
  const gainOf = (richer: Solution<BeatParameter>): number => gain<string>(single, richer);
  if (!(gainOf(inPhase) > SUSPECTED_BEAT.slow / 2)) return undefined;
  const converged = refit(inPhase, {
    mostIterations: 60,
    starts: [inPhase, ...inPhase.rivals].map((own) => own.values),
  });
  const evidence = gainOf(converged);
  const span = problem.x[problem.x.length - 1] - problem.x[0];
  const isSlow = splittingOf(converged.values) * span < 1;
  if (!(evidence > SUSPECTED_BEAT[isSlow ? 'slow' : 'fast'])) return undefined;
  if (evidence < CERTAIN_BEAT) return { solution: converged, evidence, isSlow };

  // What one tone took for glitches may belong to the second.
  const solution = isFolded
    ? refine(robustLeastSquares({ ...converged.problem, omitted: [] }), ['offsetPhase']).solution
    : converged;
  const tones = tonesOf(solution);
  if (isFolded && isHarmonic(tones)) return undefined;
  return { solution, evidence, isSlow, ...(tones.splitting.value > RESOLVED * tones.splitting.error && { tones }) };
}
