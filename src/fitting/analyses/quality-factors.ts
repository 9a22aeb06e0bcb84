// A resonator's loaded, internal and coupling Q, from its circle. With the background at 1, a notch is
//   S = 1 − (Ql/|Qc|)·e^(iφ) / (1 + 2i·Ql·(f/f₀ − 1)),
// and a reflection has twice that diameter. The part of the diameter along the background gives the coupling Q:
// 1/Qc = cos φ/|Qc|, and 1/Qi = 1/Ql − 1/Qc (the diameter correction).
import type { Estimate } from '../../common/numbers.js';
import type { FittedLine } from '../lines/line.js';
import type { Parameters } from '../solver/problem.js';

const { abs, hypot } = Math;

export const RESONATOR_VARIANTS = ['notch', 'reflection'] as const;
export type ResonatorVariant = (typeof RESONATOR_VARIANTS)[number];
export type QualityFactor = 'loadedQ' | 'internalQ' | 'couplingQ';

const DIAMETER = { notch: 1, reflection: 2 };
const LARGEST_ERROR = 0.2;
/** In standard errors. */
const CONTRADICTION = 4;

type Values = Parameters<string>;

/** The diameter's part along the background, over the background. A magnitude's is that of the smaller of its two circles. */
function depthOf({ b, bReal, bImag, cReal, cImag }: Values): number {
  if (b !== undefined) return 1 - abs((b + cReal) / b);
  return -(cReal * bReal + cImag * bImag) / (bReal ** 2 + bImag ** 2);
}

/** Those that the data determines, and why any is left out. */
export function qualityFactors(
  { fit: { solution }, misfit, depth }: FittedLine,
  variant: ResonatorVariant,
): { values: Partial<Record<QualityFactor, Estimate>>; warnings: string[] } {
  const loadedOf = ({ centre, width }: Values) => abs(centre / width);
  const shareOf = (values: Values) => depthOf(values) / DIAMETER[variant];
  /** What the model misses can have changed the diameter by as much. */
  const doubt = (misfit * depth) / DIAMETER[variant];
  const estimate = (wanted: (values: Values) => number, share: number): Estimate => {
    const { value, error } = solution.cautiousEstimate(wanted);
    return { value, error: hypot(error, (value * doubt) / share) };
  };
  const loadedQ = solution.cautiousEstimate(loadedOf);
  const onlyLoaded = (why: string) => ({ values: { loadedQ }, warnings: [`only the loaded Q is given: ${why}`] });
  if (variant === 'reflection' && 'b' in solution.values)
    return onlyLoaded('in the magnitude of a reflection, the internal and the coupling Q can change places');
  const { value: share, error } = estimate(shareOf, shareOf(solution.values));
  if (!(share > 0 && share < 1 + CONTRADICTION * error))
    return onlyLoaded(`the circle is ${share > 0 ? 'too large for' : 'a peak, and not'} a ${variant}`);
  const found = {
    internalQ: estimate((values) => loadedOf(values) / (1 - shareOf(values)), 1 - share),
    couplingQ: estimate((values) => loadedOf(values) / shareOf(values), share),
  };
  const known = Object.entries(found).filter(([, { value, error }]) => error < LARGEST_ERROR * value);
  const warnings = Object.keys(found)
    .filter((name) => !known.some(([own]) => own === name))
    .map((name) => `${name} is left out: that loss is too small a part of the linewidth to be measured in this trace`);
  return { values: { loadedQ, ...Object.fromEntries(known) }, warnings };
}
