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
import { nyquistFrequency } from '../models/periodogram.js';
import { decayingPhasor, decayingSinusoid, type SinusoidParameter } from '../models/sinusoid.js';
import { leastSquares } from '../solver/least-squares.js';
import { alternatives, estimateAcross, type Refined, refine, robustLeastSquares } from '../solver/robust.js';

const { exp, hypot, min } = Math;

/** Sorted by x. */
export type Fringes = Signal &
  Pick<FitOptions, 'noise'> & { readonly measurand: Measurand } & (
    | { readonly quadratures: 1; readonly fewestPeriods: number }
    /** The points are real and imaginary parts in turn, and the frequency is looked for within ±`reach`. */
    | { readonly quadratures: 2; readonly reach: number }
  );

export type FringeFit =
  | { readonly models: Refined<SinusoidParameter>; readonly frequency: Estimate; readonly failure?: undefined }
  | { readonly models?: Refined<SinusoidParameter>; readonly failure: Refusal };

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
  const { solution, others: drifts } = refine(plain, interleaved ? ['relaxation'] : ['slope', 'relaxation']);
  return { plain, models: { solution, others: [...drifts, ...alternatives(solution, ['bend'])] } };
}

/** Within half a beat of the Nyquist frequency, the alias just above it is as likely as the one below. */
function aliasCheck({ label, unit }: Measurand, frequency: number, nyquist: number, seenFor: number): CheckResult {
  if ((nyquist - frequency) * seenFor >= 0.5) return undefined;
  const reason = `${label} is at the limit of the sampling, ${formatQuantity(nyquist, unit)}, and may be above it`;
  return { ...failed('resolution'), reason, remedy: 'zoom' };
}

/**
 * Fits A·decay(x)·cos(2πfx + φ), and in two quadratures A·decay(x)·e^(i(2πfx + φ)). The decay runs from an exponential
 * to a Gaussian. The starts are the three highest peaks of a least-squares periodogram.
 *
 * One quadrature needs whole periods and even sampling to tell a frequency. Two tell any, with its sign, zero included.
 */
export function fitFringes(fringes: Fringes, options: FitOptions = {}): FringeFit {
  const { x, y, noise, measurand, quadratures } = fringes;
  const tooFew = pointsCheck(x, y, quadratures === 2 ? 4 : noise ? 6 : 9);
  if (tooFew) return { failure: tooFew };

  const { plain, models } = solve(fringes, options);
  const { solution } = models;
  const single = fringes.quadratures === 1 ? fringes : undefined;
  const frequency = single ? estimateAcross(models, 'frequency', options) : solution.estimate('frequency');
  const size = solution.cautiousEstimate((values) => hypot(values.cosine, values.sine) * exp(-values.rate * x[0]));
  const [span, { rate }] = [x[x.length - 1] - x[0], solution.values];
  const seenFor = rate > 0 ? min(span, VISIBLE_DECAYS / rate) : span;
  const traits = single ? {} : { isCentred: true, isSparse: true, contrast: 2 * size.value };
  const failure =
    contrastCheck('oscillation', significanceOf(solution, traits), LIMITS[quadratures].significance) ??
    (single && periodsCheck(frequency.value * seenFor, single.fewestPeriods)) ??
    (single && contrastCheck('oscillation', size.value / size.error, 4.5)) ??
    shapeCheck('one damped oscillation', solution, LIMITS[quadratures].misfit, traits) ??
    (single && aliasCheck(measurand, frequency.value, nyquistFrequency(x), seenFor)) ??
    rivalCheck(measurand, plain, (values) => values.frequency) ??
    (single && errorCheck(measurand, frequency, options.largestError ?? 0.04));
  return failure ? { models, failure } : { models, frequency };
}
