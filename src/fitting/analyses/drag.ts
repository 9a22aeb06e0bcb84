import { range } from '../../common/numbers.js';
import { extent, leastBy } from '../../common/statistics.js';
import { alignWithPrincipalAxis, type TidyTrace, tidySweep } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import { contrastOf, misfitOf, rivalCheck } from '../checks.js';
import type { Figures, Fit } from '../fit.js';
import { lorentzian } from '../models/lorentzian.js';
import { nyquistFrequency } from '../models/periodogram.js';
import { type ValleyParameter, valley } from '../models/shapes.js';
import type { Parameters } from '../solver/problem.js';
import { alternatives, estimateAcross, refine, robustLeastSquares } from '../solver/robust.js';
import { allowForSideDrift } from '../solver/side-drift.js';
import {
  type Feature,
  fitSetting,
  type Location,
  type NoisySignal,
  type SettingOptions,
  zeroCrossing,
} from './setting.js';

const { PI, abs, ceil, floor, hypot } = Math;

export const DRAG_VARIANTS = ['extremum', 'minimum', 'zero-crossing'] as const;
export type DragVariant = (typeof DRAG_VARIANTS)[number];

export interface DragOptions extends SettingOptions {
  /** What marks the answer; `extremum` by default. I/Q has no up or down, so there `minimum` means `extremum`. */
  readonly variant?: DragVariant;
}

const DRAG = { label: 'the DRAG coefficient', unit: 'none' };
export const DRAG_SWEEP = { title: 'DRAG', x: { label: 'DRAG coefficient', unit: 'none' }, measurand: DRAG };
/** A turning point needs data on both sides: this share of the sweep. */
const TURNING_MARGIN = 0.06;

/** A tilted parabola is a moved parabola, so no fit can see a drift. The error allows for this share of the contrast. */
const UNSEEN_TILT = 0.015;

const FEWEST_BUMP_POINTS = 15;

function readTurningPoint(signal: NoisySignal, onlyMinima: boolean, options: DragOptions): Location {
  const { near, interleaved } = options;
  const [low, high] = extent(signal.x);
  const span = high - low;
  const plain = robustLeastSquares({
    ...signal,
    model: valley,
    starts: valley.starts(signal),
    fixed: valley.extras,
    bounds: { wavenumber: [0.3 / span, 2 * PI * nyquistFrequency(signal.x)], skew: [-0.8 / span, 0.8 / span] },
  });
  const models = refine(plain, valley.extras);
  const { position, wavenumber, curvature } = models.solution.values;
  const turnAt = (index: number) => position + (index * PI) / wavenumber;
  const first = floor(((low - position) * wavenumber) / PI) - 1;
  const indices = range(ceil((span * wavenumber) / PI) + 4)
    .map((index) => first + index)
    .filter((index) => !onlyMinima || (index % 2 === 0) === curvature > 0);
  const chosen = leastBy(indices, (index) => abs(turnAt(index) - (near ?? (low + high) / 2)));
  const wanted = (values: Parameters<ValleyParameter>) => values.position + (chosen * PI) / values.wavenumber;
  const window = [low + TURNING_MARGIN * span, high - TURNING_MARGIN * span] as const;
  const { value, error } = allowForSideDrift(
    estimateAcross(models, wanted, options),
    models.solution,
    wanted,
    interleaved ? undefined : signal.across,
  );
  const tiltShift = interleaved ? 0 : (UNSEEN_TILT * contrastOf(models.solution)) / (span * abs(curvature));
  return {
    solution: models.solution,
    setting: { value, error: hypot(error, tiltShift) },
    answers: indices.map(turnAt).filter((turn) => turn > window[0] && turn < window[1]),
    window,
    failure: rivalCheck(DRAG, plain, wanted),
  };
}

/** Curves of several repetitions, averaged, cancel everywhere but at the answer and leave one dip or peak. */
function readBump(signal: NoisySignal, options: DragOptions): Location {
  const window = extent(signal.x);
  const span = window[1] - window[0];
  const bounds = { width: [(3 * span) / signal.x.length, span / 2] } as const;
  const solution = robustLeastSquares({
    ...signal,
    model: lorentzian,
    starts: lorentzian.starts(signal),
    fixed: lorentzian.extras,
    bounds,
  });
  const setting = estimateAcross({ solution, others: alternatives(solution, ['asymmetry']) }, 'centre', options);
  const margin = solution.values.width / 2;
  return { solution, setting, answers: [setting.value], window: [window[0] + margin, window[1] - margin] };
}

function readExtremum(signal: NoisySignal, onlyMinima: boolean, options: DragOptions): Location {
  const turning = readTurningPoint(signal, onlyMinima, options);
  if (signal.x.length < FEWEST_BUMP_POINTS || (turning.answers.length === 1 && misfitOf(turning.solution) === 0))
    return turning;
  const bump = readBump(signal, options);
  const isBetter = bump.solution.variance < 0.5 * turning.solution.variance;
  return isBetter && !(onlyMinima && bump.solution.values.height > 0) ? bump : turning;
}

/** What marks the answer in a signal. */
export function dragFeature(variant: DragVariant = 'extremum'): Feature {
  if (variant === 'zero-crossing') return zeroCrossing();
  const locate: Feature['locate'] = (signal, options) =>
    readExtremum(signal, variant === 'minimum' && !signal.across, options);
  return { name: variant, fewestPoints: 4, locate };
}

/** The trace is tidy, and turned so that its I holds the signal. */
export const dragSignal = ({ x, i, q, noise }: TidyTrace): NoisySignal => ({ x, y: i, across: q, noise });

/** `largestError` is a share of the sweep. */
export function fitDrag(trace: Trace, options: DragOptions = {}): Fit<'drag', never, Figures> {
  const signal = dragSignal(alignWithPrincipalAxis(tidySweep(trace, options)));
  const fit = fitSetting(signal, dragFeature(options.variant), DRAG_SWEEP, options);
  return fit.status === 'refused' ? fit : { ...fit, values: { drag: fit.values.setting } };
}
