// The fit behind every oscillation: Ramsey fringes and repeated pulses, measured in one quadrature or in two.
import type { Estimate } from '../../common/numbers.js';
import { formatQuantity } from '../../common/units.js';
import type { Signal } from '../../datasets/signal.js';
import {
  type CheckResult,
  contrastCheck,
  errorCheck,
  failed,
  type Measurand,
  periodsCheck,
  pointsCheck,
  rivalCheck,
  shapeCheck,
  significanceOf,
} from '../checks.js';
import type { FitOptions, Refusal } from '../fit.js';
import { lookalikeCheck } from '../lookalikes.js';
import { noLag, nyquistFrequency, quadratureLag } from '../models/periodogram.js';
import { decayingPhasor, decayingSinusoid, type SinusoidParameter } from '../models/sinusoid.js';
import { leastSquares, type Solution } from '../solver/least-squares.js';
import type { Curve } from '../solver/problem.js';
import { estimateAcross, type Refined, refine, refit, robustLeastSquares } from '../solver/robust.js';
import { type Beat, fitBeat, lowerTone, upperTone } from './beat.js';
import { withFreeExponent } from './decay-time.js';

const { exp, hypot, min } = Math;

/** Sorted by x. */
export type Fringes = Signal &
  Pick<FitOptions, 'noise'> & {
    readonly measurand: Measurand;
    /** Whether to look for a second tone. */
    readonly mayBeat?: boolean;
  } & (
    | { readonly quadratures: 1; readonly fewestPeriods: number }
    /** The points are real and imaginary parts in turn, and the frequency is looked for within ±`reach`. */
    | { readonly quadratures: 2; readonly reach: number }
  );

/** With two tones, `models` holds their fit and `frequency` is the stronger. */
export type FringeFit = { readonly curve?: Curve } & (
  | {
      readonly models: Refined<string>;
      readonly frequency: Estimate;
      readonly beat?: Beat;
      readonly failure?: undefined;
    }
  | { readonly failure: Refusal }
);

/** The fringes count as seen for this many decay times. */
const VISIBLE_DECAYS = 3;
/**
 * Two quadratures are searched over more frequencies, in which noise finds higher peaks. They are also measured with
 * pulses that are still being calibrated, which distorts them more and leaves their frequency as it is.
 */
const LIMITS = {
  1: { significance: 7, misfit: 0.1 },
  2: { significance: 8, misfit: 0.125 },
} as const;

/** In decay times: a shorter sweep says nothing of the decay's shape. */
const SHORTEST_SHAPED = 0.5;

function solve(fringes: Fringes, { interleaved }: FitOptions) {
  const { x, y, noise } = fringes;
  const span = x[x.length - 1] - x[0];
  const model = fringes.quadratures === 1 ? decayingSinusoid : decayingPhasor(fringes.reach);
  const problem = { x, y, noise, model, starts: model.starts(fringes) };
  if (fringes.quadratures === 2) {
    // Each step is the only witness of its own time scale, so none may be left out as a glitch.
    const bounds = { rate: [0.05 / span, Infinity], bend: [0, 1] } as const;
    const plain = leastSquares({ ...problem, fixed: ['offset', 'slope', 'relaxation'], bounds });
    return { plain, models: { solution: plain, others: [] } };
  }
  const plain = robustLeastSquares({
    ...problem,
    fixed: model.extras,
    // With under a period in view, the optimum lies at the end of a long, curved valley.
    mostIterations: 100,
    bounds: { frequency: [0.05 / span, nyquistFrequency(x)], rate: [-0.5 / span, Infinity], bend: [0, 1] },
  });
  const shaped = plain.values.rate * span > SHORTEST_SHAPED ? withFreeExponent(plain) : plain;
  return { plain, models: refine(shaped, interleaved ? ['relaxation'] : ['slope', 'relaxation']) };
}

/** The χ² must have risen by this at so many standard errors from the best frequency. A parabola's rises by 20. */
const PROFILE = { sigmas: 4.5, rise: 16, growth: 1.25, mostGrowths: 12 };
/** An envelope that is known to this share leaves noise no room to pass for signal. */
const KNOWN_DECAY = 0.2;

/**
 * Where the signal has decayed, noise at a long step can pass for what is left of it. The fit then has a slow decay and
 * a sharp optimum, on a broad one with the true decay. So the error grows until it covers all that fits nearly as well.
 */
function profiledFrequency(solution: Solution<SinusoidParameter>): Estimate {
  const { values, problem, chiSquared, variance } = solution;
  const fitsAt = (frequency: number): boolean => {
    const starts = [1, 4].map((faster) => ({ ...values, frequency, rate: faster * values.rate }));
    const other = refit(solution, { starts, fixed: [...(problem.fixed ?? []), 'frequency'], mostIterations: 8 });
    return other.chiSquared - chiSquared < PROFILE.rise * variance;
  };
  let { value, error } = solution.estimate('frequency');
  const seenFor = min(problem.x[problem.x.length - 1], 1 / values.rate);
  if (solution.estimate('rate').error * seenFor < KNOWN_DECAY) return { value, error };
  for (let growths = 0; growths < PROFILE.mostGrowths; growths++) {
    if (![-1, 1].some((side) => fitsAt(value + side * PROFILE.sigmas * error))) break;
    error *= PROFILE.growth;
  }
  return { value, error };
}

/** In Hz. The delays of a scan in two quadratures are too far apart to follow a faster beat. */
const WIDEST_SPLITTING = 1.5e6;

function beatIn(fringes: Fringes, single: Solution<SinusoidParameter>): Beat | undefined {
  const { frequency } = single.values;
  return fringes.quadratures === 1
    ? fitBeat(single, { lagOf: noLag, band: [0, nyquistFrequency(fringes.x)] })
    : fitBeat(single, { lagOf: quadratureLag, band: [frequency - WIDEST_SPLITTING, frequency + WIDEST_SPLITTING] });
}

/** Within half a beat of the Nyquist frequency, the alias just above it is as likely as the one below. */
function aliasCheck({ label, unit }: Measurand, frequency: number, nyquist: number, seenFor: number): CheckResult {
  if ((nyquist - frequency) * seenFor >= 0.5) return undefined;
  const reason = `${label} is at the limit of the sampling, ${formatQuantity(nyquist, unit)}, and may be above it`;
  return { ...failed('resolution'), reason, remedy: 'zoom' };
}

/**
 * Fits A·decay(x)·cos(2πfx + φ), and in two quadratures A·decay(x)·e^(i(2πfx + φ)). The decay runs from an exponential
 * to a Gaussian. The starts are the three highest peaks of a least-squares periodogram. With `mayBeat`, two tones
 * under that envelope are fitted too, and take the place of one if the data leaves no doubt.
 *
 * One quadrature needs whole periods and even sampling to tell a frequency. Two tell any, with its sign, zero included.
 */
export function fitFringes(fringes: Fringes, options: FitOptions = {}): FringeFit {
  const { x, y, noise, measurand, quadratures } = fringes;
  const tooFew = pointsCheck(x, y, quadratures === 2 ? 4 : noise ? 6 : 9);
  if (tooFew) return { failure: tooFew };

  const { plain, models: ofOne } = solve(fringes, options);
  const beat = fringes.mayBeat ? beatIn(fringes, ofOne.solution) : undefined;
  const tones = beat?.tones;
  const models: Refined<string> = tones ? { solution: beat.solution, others: [] } : ofOne;
  const { solution } = models;
  const single = fringes.quadratures === 1 ? fringes : undefined;
  const frequency = tones?.stronger ?? estimateAcross(ofOne, 'frequency', options);
  const size = solution.cautiousEstimate((values) => hypot(values.cosine, values.sine) * exp(-values.rate * x[0]));
  const [span, { rate }] = [x[x.length - 1] - x[0], solution.values];
  const seenFor = rate > 0 ? min(span, VISIBLE_DECAYS / rate) : span;
  const traits = single ? {} : { isCentred: true, isSparse: true, contrast: 2 * size.value };
  const failure =
    contrastCheck('oscillation', significanceOf(solution, traits), LIMITS[quadratures].significance) ??
    (single && periodsCheck(frequency.value * seenFor, single.fewestPeriods)) ??
    (single && contrastCheck('oscillation', size.value / size.error, 4.5)) ??
    shapeCheck(
      fringes.mayBeat ? 'one or two damped tones' : 'one damped oscillation',
      solution,
      LIMITS[quadratures].misfit,
      traits,
    ) ??
    (single && aliasCheck(measurand, frequency.value, nyquistFrequency(x), seenFor)) ??
    (tones
      ? (rivalCheck(measurand, beat.solution, lowerTone) ?? rivalCheck(measurand, beat.solution, upperTone))
      : rivalCheck(measurand, plain, (values) => values.frequency)) ??
    (single && errorCheck(measurand, frequency, options.largestError ?? 0.04));
  const { curve } = solution;
  const refusal = single ? lookalikeCheck('damped oscillation', solution, failure, options) : failure;
  if (refusal) return { curve, failure: refusal };
  return { curve, models, beat, frequency: single || tones ? frequency : profiledFrequency(plain) };
}
