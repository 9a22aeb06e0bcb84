// Two signal columns whose names do not say what they are: I and Q, or a magnitude and a phase.
import { InputError } from '../../common/errors.js';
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
const QUADRATURE_IMBALANCE = 3;
/** How a phase's noise may compare with what its magnitude's predicts. An oscillator's jitter adds to it. */
const PHASE_NOISE = { least: 0.4, most: 4 };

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

export function unnamedPair([first, second]: readonly Field[], { isTransmission }: TraceShape): SignalChoice {
  const asQuadratures = { signal: [first, second], warnings: [] };
  if (first.side) return asQuadratures;
  const [size, phase] = [first, second].map(({ values }) => values.filter(Number.isFinite));
  const forms = isTransmission ? formsByNoise(size, phase) : undefined;
  const [pair, option] = [listOf([first, second]), `--signal ${first.place},${second.place}`];
  if (!forms && !couldBePolar(size, phase)) {
    // A magnitude near 1 is as noisy as its phase in radians.
    const isOpen =
      isTransmission && extent(size)[0] > 0 && largestOf(phase) > LARGEST_RATIO && largestOf(phase) < 2 * Math.PI;
    const warning = `${pair} were read as I and Q; if they are magnitude and phase, add ${option}:rad`;
    return isOpen ? { ...asQuadratures, warnings: [warning] } : asQuadratures;
  }
  if (forms?.length === 1) {
    const [[sizeUnit, angleUnit]] = forms;
    const reading = `a magnitude${sizeUnit && ` in ${sizeUnit}`} and a phase in ${angleUnit}`;
    const warning = `${pair} were read as ${reading}, as their noise suggests; if they are I and Q, add ${option}`;
    return { signal: [withUnit(first, sizeUnit), withUnit(second, angleUnit)], warnings: [warning] };
  }
  const polar = `${option}:deg, ${option}:rad or --signal ${first.place}:dB,${second.place}:deg`;
  throw new InputError(`${pair} could be I and Q, or magnitude and phase: add ${option} for I and Q, or else ${polar}`);
}
