// Error amplification: a block of pulses that should do nothing is repeated, at two or more settings of one variable.
import { type Estimate, mean, wrapAngle } from '../../common/numbers.js';
import { formatQuantity } from '../../common/units.js';
import { pickRows, rowsByValue } from '../../datasets/rows.js';
import { type CheckResult, failed, refused } from '../checks.js';
import type { Figures, Fit } from '../fit.js';
import { estimatePhase, type PhaseScan, REPETITION_REACH, REPETITIONS } from './phase-estimation.js';
import { fitSetting, zeroCrossing } from './setting.js';

const { PI } = Math;

/** The angle is so nearly linear that the line is trusted this share of the settings' span beyond them. */
const OVERHANG = 0.3;
/** A compressing amplifier flattens the slope by less than this share, and the nearest alias doubles it. */
const SLOPE_TOLERANCE = 0.4;

export interface NullingScan extends PhaseScan {
  /** The variable's value at each point. */
  readonly settings: readonly number[];
}

export interface Nulled {
  readonly title: string;
  readonly variable: string;
  /** Whether the block is one whole turn, whose angle is in proportion to the variable. */
  readonly isAmplitude: boolean;
}

/** `angles` are in radians a block, at each setting in rising order. There are none if one could not be read. */
export type NullingFit = Fit<'setting', never, Figures> & {
  readonly angles: readonly (Estimate & { setting: number })[];
};

/** A block of three turns, or of two, nulls as well as one of a single turn, and only its slope tells. */
function slopeCheck(variable: string, settings: readonly number[], angles: readonly number[]): CheckResult {
  const last = settings.length - 1;
  const ratio = ((angles[last] - angles[0]) / (settings[last] - settings[0])) * (mean(settings) / (2 * PI));
  if (Math.abs(ratio - 1) <= SLOPE_TOLERANCE) return undefined;
  const reason = `the angle grows with ${variable} at ${ratio.toFixed(2)} times the rate of a true pulse; run rabi first`;
  return { ...failed('slope'), reason };
}

/**
 * Robust phase estimation gives the angle that a block turns by at each setting, and the answer is where the line
 * through those angles crosses zero. No sign convention or amplifier gain enters it.
 */
export function fitNulling(
  { settings, noise, ...points }: NullingScan,
  { title, variable, isAmplitude }: Nulled,
): NullingFit {
  const groups = rowsByValue(settings).sort(([a], [b]) => a - b);
  const search = { title, x: REPETITIONS, reach: REPETITION_REACH };
  const fits = groups.map(([, rows]) => estimatePhase({ ...pickRows(points, rows), noise }, search));
  const series = fits.flatMap(({ plot }, k) =>
    plot.series.map((own) => ({ ...own, name: own.name.replace('angle', `at ${formatQuantity(groups[k][0])}`) })),
  );
  const plot = { ...fits[0].plot, series };
  const angles: (Estimate & { setting: number })[] = [];
  for (const [k, fit] of fits.entries()) {
    if (fit.status === 'refused') return { ...refused(fit, plot), angles: [] };
    const { value, error } = fit.values.frequency;
    const before = angles[k - 1]?.value ?? 0;
    angles.push({ setting: groups[k][0], value: before + wrapAngle(2 * PI * value - before), error: 2 * PI * error });
  }
  const [x, y, errors] = (['setting', 'value', 'error'] as const).map((part) => angles.map((angle) => angle[part]));
  const sweep = { title, x: { label: variable, unit: 'none' }, measurand: { label: variable, unit: 'none' } };
  // How small an error is needed is for the caller to say, who may pool several scans.
  const fit = fitSetting({ x, y, noise: errors }, zeroCrossing(OVERHANG), sweep, { largestError: Infinity });
  const isLine = fit.status === 'accepted' || fit.check === 'window';
  const alias = isLine && isAmplitude ? slopeCheck(variable, x, y) : undefined;
  return { ...(alias ? refused(alias, plot) : fit), plot, angles };
}
