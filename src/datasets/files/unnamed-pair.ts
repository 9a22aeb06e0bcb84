// Two signal columns whose names do not say what they are: I and Q, or a magnitude and a phase.
import { InputError } from '../../common/errors.js';
import { mean } from '../../common/numbers.js';
import { extent, median, roughness } from '../../common/statistics.js';
import type { TraceShape } from '../trace.js';
import { type Field, listOf, withUnit } from './field.js';
import { largestOf } from './signal-values.js';

export interface SignalChoice {
  readonly signal: readonly Field[];
  readonly warnings: readonly string[];
}

const DEGREES_PER_RADIAN = 180 / Math.PI;
const DECIBELS_PER_NEPER = 20 / Math.LN10;
/** No level in decibels is beyond this. */
const LARGEST_LEVEL = 200;
/** The parts of a passive device's S-parameter stay below this. */
const LARGEST_RATIO = 1.5;
/** How much noisier one of I and Q may be than the other. */
export const QUADRATURE_IMBALANCE = 3;
/** How a phase's noise may compare with what its magnitude's predicts. An oscillator's jitter adds to it. */
const PHASE_NOISE = { least: 0.4, most: 4 };
/** How near to a circle a reading must be, and how many times nearer than the other, to be taken for it. */
const ROUND = { within: 0.1, lead: 2, leastPhaseNoise: 0.6 };
const FEWEST_FOR_CIRCLE = 20;

/** Whether a column behaves as a phase beside a magnitude would: it wraps, or has another scale. */
function couldBePolar(size: readonly number[], phase: readonly number[]): boolean {
  const [low, high] = extent(size);
  const largest = largestOf(phase);
  if ((low < 0 && high > 0) || largest > 360.001) return false;
  const jump = largestOf(phase.slice(1).map((value, row) => value - phase[row]));
  const wraps = [2 * Math.PI, 360].some((turn) => jump > 0.85 * turn && jump < turn && largest <= turn);
  return wraps || largest > 30 * largestOf(size);
}

/**
 * Noise is about the same along and across a signal, so each polar form has its own ratio of the two columns' noise.
 * These are the units of the forms that fit, or `undefined` if I and Q do.
 */
function formsByNoise(size: readonly number[], phase: readonly number[]): [string, string][] | undefined {
  const ratio = roughness(phase) / roughness(size);
  const [low, high] = extent(size);
  // A computed S-parameter has no noise to go by.
  const isTelling = Number.isFinite(Math.log(ratio)) && Math.max(largestOf(size), largestOf(phase)) > LARGEST_RATIO;
  if (!isTelling || Math.abs(Math.log(ratio)) < Math.log(QUADRATURE_IMBALANCE)) return undefined;
  const sizeUnits = [
    ...(low > 0 ? [{ unit: '', perNeper: median(size) }] : []),
    ...(largestOf(size) < LARGEST_LEVEL && high - low > 0.1 ? [{ unit: 'dB', perNeper: DECIBELS_PER_NEPER }] : []),
  ];
  if (sizeUnits.length === 0) return undefined;
  return sizeUnits.flatMap(({ unit, perNeper }) =>
    Object.entries({ deg: DEGREES_PER_RADIAN, rad: 1 }).flatMap(([angleUnit, perRadian]): [string, string][] => {
      const excess = (ratio * perNeper) / perRadian;
      return excess > PHASE_NOISE.least && excess < PHASE_NOISE.most ? [[unit, angleUnit]] : [];
    }),
  );
}

/** How far points lie from the circle that fits them best, as a share of their own spread. */
function distanceFromCircle(xs: readonly number[], ys: readonly number[]): number {
  const centred = (values: readonly number[]) => {
    const centre = mean(values);
    return values.map((value) => value - centre);
  };
  const dot = (a: readonly number[], b: readonly number[]) => mean(a.map((value, at) => value * b[at]));
  const [x, y] = [centred(xs), centred(ys)];
  const squares = x.map((value, at) => value ** 2 + y[at] ** 2);
  const [xx, xy, yy, xs2, ys2] = [dot(x, x), dot(x, y), dot(y, y), dot(x, squares), dot(y, squares)];
  const [a, b] = [xs2 * yy - ys2 * xy, ys2 * xx - xs2 * xy].map((value) => value / (2 * (xx * yy - xy ** 2)));
  const gaps = centred(x.map((value, at) => Math.hypot(value - a, y[at] - b)));
  return Math.sqrt(dot(gaps, gaps) / (xx + yy));
}

/**
 * A magnitude near 1 is as noisy as its phase in radians, but a resonance is a circle in only one of the readings. This is
 * whether the polar reading is the rounder one, and whether clearly so.
 */
function roundnessAsPolar(size: readonly number[], phase: readonly number[]): 'clear' | 'slight' | undefined {
  if (size.length !== phase.length || size.length < FEWEST_FOR_CIRCLE || extent(size)[0] <= 0) return undefined;
  // A small I beside a larger Q would be flattened into an arc, which is round as well.
  const excess = (roughness(phase) / roughness(size)) * median(size);
  if (largestOf(phase) > 2 * Math.PI || !(excess > ROUND.leastPhaseNoise)) return undefined;
  const [i, q] = [Math.cos, Math.sin].map((part) => size.map((value, row) => value * part(phase[row])));
  const [polar, given] = [distanceFromCircle(i, q), distanceFromCircle(size, phase)];
  if (polar < ROUND.within && polar * ROUND.lead < given) return 'clear';
  return polar < given && excess < PHASE_NOISE.most ? 'slight' : undefined;
}

export function unnamedPair([first, second]: readonly Field[], { isTransmission }: TraceShape): SignalChoice {
  const asQuadratures = { signal: [first, second], warnings: [] };
  if (first.side && !first.isAssumed) return asQuadratures;
  const [size, phase] = [first, second].map(({ values }) => values.filter(Number.isFinite));
  const byNoise = isTransmission ? formsByNoise(size, phase) : undefined;
  const roundness = isTransmission && byNoise?.length !== 1 && roundnessAsPolar(size, phase);
  const isRound = roundness === 'clear';
  const forms = isRound ? [['', 'rad']] : byNoise;
  const [pair, option] = [listOf([first, second]), `--signal ${first.place},${second.place}`];
  if (!forms && !couldBePolar(size, phase)) {
    // A magnitude near 1 is as noisy as its phase in radians.
    const isOpen =
      isTransmission && extent(size)[0] > 0 && largestOf(phase) > LARGEST_RATIO && largestOf(phase) < 2 * Math.PI;
    const warning = `${pair} were read as I and Q; if they are magnitude and phase, add ${option}:rad`;
    return isOpen || roundness ? { ...asQuadratures, warnings: [warning] } : asQuadratures;
  }
  if (forms?.length === 1) {
    const [[sizeUnit, angleUnit]] = forms;
    const reading = `a magnitude${sizeUnit && ` in ${sizeUnit}`} and a phase in ${angleUnit}`;
    const warning = `${pair} were read as ${reading}, as their ${isRound ? 'shape' : 'noise'} suggests; if they are I and Q, add ${option}`;
    return { signal: [withUnit(first, sizeUnit), withUnit(second, angleUnit)], warnings: [warning] };
  }
  const polar = `${option}:deg, ${option}:rad or --signal ${first.place}:dB,${second.place}:deg`;
  throw new InputError(`${pair} could be I and Q, or magnitude and phase: add ${option} for I and Q, or else ${polar}`);
}
