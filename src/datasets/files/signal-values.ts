// The values of a signal's columns as I and Q.
import { InputError } from '../../common/errors.js';
import { extent, median, roughness, spread } from '../../common/statistics.js';
import { tidy } from '../signal.js';
import type { ScanTrace, TraceShape } from '../trace.js';
import { countDistinct, type Field, labelOf, valuesOf } from './field.js';
import { type Role, roleOf } from './headings.js';

const { PI, abs, cos, max, sin, sqrt } = Math;

export const largestOf = (values: readonly number[]) => max(...extent(values).map(abs));
const fromDecibels = (level: number) => 10 ** (level / 20);
export const hasRole = (role: Role) => (field: Field) => roleOf(field.heading) === role;

/** Decibels and powers become amplitudes. A magnitude below zero can only be in decibels. */
function amplitudesOf(field: Field): number[] {
  const values = valuesOf(field);
  const base = field.heading.unit?.base;
  const isDecibels = base === 'dB' || (!base && hasRole('magnitude')(field) && extent(values)[1] < 0);
  if (isDecibels) return values.map(fromDecibels);
  return base === 'W' ? values.map(sqrt) : values;
}

/** Noise is about the same along and across a signal, so a phase with no unit shows it by how noisy it is. */
function radiansOf(field: Field, size: Field, x: readonly number[], sizes: readonly number[]): number[] {
  const values = valuesOf(field);
  if (field.heading.unit) return values;
  const { i: sorted, q: phase = [] } = tidy({ x, i: sizes, q: values });
  const noiseInRadians = roughness(sorted) / median(sorted);
  const excess = roughness(phase) / noiseInRadians;
  const fromDegrees = values.map((value) => (value * PI) / 180);
  if (largestOf(values) > 2 * PI + 1e-3) return excess < 5 ? values : fromDegrees;
  if (!(excess > 30) || noiseInRadians === 0) return values;
  // A random phase in radians is as noisy, but fills the circle.
  if (excess < 110 && abs(spread(values) - 2 * PI) > 0.5) return fromDegrees;
  const option = `--signal ${size.place},${field.place}`;
  throw new InputError(`${labelOf(field)} could be in degrees or in radians: add ${option}:deg or ${option}:rad`);
}

type Values = Pick<ScanTrace, 'i' | 'q' | 'isMagnitude'>;

/** A transmission must be complex or a magnitude. One that is all negative and spans a decibel is in decibels. */
function singleValues(field: Field, { isTransmission }: TraceShape): Values {
  if (field.imaginary) return { i: valuesOf(field), q: valuesOf(field, field.imaginary) };
  if (isTransmission && (['i', 'q', 'phase'] as const).some((role) => hasRole(role)(field))) {
    throw new InputError(`${labelOf(field)} alone does not place a resonance: give I and Q, or the magnitude`);
  }
  const i = amplitudesOf(field);
  const [low, high] = extent(i);
  const isDecibels = isTransmission && !field.heading.unit && high < 0 && high - low > 1;
  return { i: isDecibels ? i.map(fromDecibels) : i, isMagnitude: isTransmission || hasRole('magnitude')(field) };
}

/** From one column, or two that are I and Q, or magnitude and phase. */
export function signalValues(fields: readonly Field[], x: readonly number[], shape: TraceShape): Values {
  const [first, second] = hasRole('phase')(fields[0]) || hasRole('q')(fields[0]) ? fields.toReversed() : fields;
  if (!second) return singleValues(first, shape);
  if (!hasRole('phase')(second)) {
    const [i, q] = [valuesOf(first), valuesOf(second)];
    const isMagnitude = shape.isTransmission && q.every((value) => value === 0) && extent(i)[0] >= 0;
    return isMagnitude ? { i, isMagnitude } : { i, q };
  }
  const sizes = amplitudesOf({ ...first, heading: { ...first.heading, stems: ['magnitude'] } });
  // A scalar analyser fills the column of the phase with zeros.
  if (countDistinct(second) === 1 && x.length > 1) return { i: sizes, isMagnitude: true };
  const angles = radiansOf(second, first, x, sizes);
  return { i: sizes.map((size, row) => size * cos(angles[row])), q: sizes.map((size, row) => size * sin(angles[row])) };
}
