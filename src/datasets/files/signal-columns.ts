// Which columns hold the signal, and their values as I and Q.
import { InputError } from '../../common/errors.js';
import { extent, median, roughness, spread } from '../../common/statistics.js';
import { tidy } from '../signal.js';
import type { Trace } from '../trace.js';
import { countDistinct, type Field, hasNumbers, labelOf, listOf, valuesOf } from './field.js';
import { isAside, isCounter, namedAxis, type Role, roleOf } from './headings.js';
import { isRowNumbering } from './sweep-column.js';

const { PI, abs, cos, max, sin, sqrt } = Math;

const largestOf = (values: readonly number[]) => max(...extent(values).map(abs));
const fromDecibels = (level: number) => 10 ** (level / 20);
const hasRole = (role: Role) => (field: Field) => roleOf(field.heading) === role;

/** Decibels and powers become amplitudes. A magnitude below zero can only be in decibels. */
function amplitudesOf(field: Field): number[] {
  const values = valuesOf(field);
  const base = field.heading.unit?.base;
  const isDecibels = base === 'dB' || (!base && hasRole('magnitude')(field) && extent(values)[1] < 0);
  if (isDecibels) return values.map(fromDecibels);
  return base === 'W' ? values.map(sqrt) : values;
}

/** Noise is about the same along and across a signal, so a phase with no unit shows it by how noisy it is. */
function radiansOf(field: Field, x: readonly number[], sizes: readonly number[]): number[] {
  const values = valuesOf(field);
  if (field.heading.unit) return values;
  const { i: size, q: phase = [] } = tidy({ x, i: sizes, q: values });
  const noiseInRadians = roughness(size) / median(size);
  const excess = roughness(phase) / noiseInRadians;
  const fromDegrees = values.map((value) => (value * PI) / 180);
  if (largestOf(values) > 2 * PI + 1e-3) return excess < 5 ? values : fromDegrees;
  if (!(excess > 30) || noiseInRadians === 0) return values;
  // A random phase in radians is as noisy, but fills the circle.
  if (excess < 110 && abs(spread(values) - 2 * PI) > 0.5) return fromDegrees;
  throw new InputError(`${labelOf(field)} could be in degrees or in radians: add (deg) or (rad) to its name`);
}

/** Whether a column without a name behaves as a phase beside a magnitude would: it wraps, or has another scale. */
function couldBePolar(size: readonly number[], phase: readonly number[]): boolean {
  const [low, high] = extent(size);
  const largest = largestOf(phase);
  if ((low < 0 && high > 0) || largest > 360.001) return false;
  const jump = largestOf(phase.slice(1).map((value, row) => value - phase[row]));
  const wraps = [2 * PI, 360].some((turn) => jump > 0.85 * turn && jump < turn && largest <= turn);
  return wraps || largest > 30 * largestOf(size);
}

/** One column, or two that are I and Q, or magnitude and phase. */
export function signalValues(fields: readonly Field[], x: readonly number[]): Omit<Trace, 'x'> {
  const [first, second] = fields.some((field, at) => at === 0 && (hasRole('phase')(field) || hasRole('q')(field)))
    ? fields.toReversed()
    : fields;
  if (!second)
    return first.imaginary ? { i: valuesOf(first), q: valuesOf(first, first.imaginary) } : { i: amplitudesOf(first) };
  if (!hasRole('phase')(second)) return { i: valuesOf(first), q: valuesOf(second) };
  const sizes = amplitudesOf(first);
  const angles = radiansOf(second, x, sizes);
  return { i: sizes.map((size, row) => size * cos(angles[row])), q: sizes.map((size, row) => size * sin(angles[row])) };
}

/** From one column, which must be complex or a magnitude. One that is all negative and spans a decibel is in decibels. */
export function transmissionValues(field: Field, x: readonly number[]): Omit<Trace, 'x'> {
  if (!field.imaginary && (['i', 'q', 'phase'] as const).some((role) => hasRole(role)(field))) {
    throw new InputError(`${labelOf(field)} alone does not place a resonance: give I and Q, or the magnitude`);
  }
  const { i, q } = signalValues([field], x);
  const [low, high] = extent(i);
  return !q && !field.heading.unit && high < 0 && high - low > 1 ? { i: i.map(fromDecibels) } : { i, q };
}

function onlyOne(fields: readonly Field[], what: string): Field | undefined {
  if (fields.length > 1) throw new InputError(`${what} could be any of ${listOf(fields)}: choose with --signal`);
  return fields[0];
}

/** Of the fields that are not the sweep: I/Q in any form if it is there, and otherwise the one plain signal. */
export function findSignal(others: readonly Field[]): Field[] {
  const numeric = others.filter((field) => field.side !== 'swept' && hasNumbers(field) && !isAside(field.heading));
  const varying = numeric.filter((field) => countDistinct(field) > 1 || roleOf(field.heading));
  const fields = (varying.length > 0 ? varying : numeric).filter((field) => !isRowNumbering(field));
  const withRole = (role: Role) => fields.filter(hasRole(role));
  const unknown = fields.filter(
    ({ heading, side }) => !roleOf(heading) && (side || !(namedAxis(heading) || isCounter(heading))),
  );
  const complex = onlyOne(
    fields.filter(({ imaginary }) => imaginary),
    'the signal',
  );
  if (complex) return [complex];
  if (withRole('i').length > 0 && withRole('q').length > 0) {
    return [onlyOne(withRole('i'), 'I'), onlyOne(withRole('q'), 'Q')] as Field[];
  }
  const half = others.find((field) => !hasNumbers(field) && (hasRole('i')(field) || hasRole('q')(field)));
  if (half && fields.some((field) => hasRole('i')(field) || hasRole('q')(field))) {
    throw new InputError(`${labelOf(half)} holds no numbers: to fit the other quadrature alone, name it with --signal`);
  }
  const phase = onlyOne(withRole('phase'), 'the phase');
  const plain = phase
    ? [withRole('magnitude'), withRole('signal'), unknown]
    : [withRole('signal'), withRole('magnitude')];
  const single = onlyOne(plain.find(({ length }) => length > 0) ?? [...withRole('i'), ...withRole('q')], 'the signal');
  if (single) return phase ? [single, phase] : [single];
  if (phase) return [phase];
  if (unknown.length === 0) {
    const faulty = others.find(({ fault }) => fault);
    throw new InputError(faulty ? `${labelOf(faulty)}, ${faulty.fault}` : 'no column holds a signal');
  }
  return unnamedSignal(unknown);
}

function unnamedSignal(fields: readonly Field[]): Field[] {
  const [first, second] = fields;
  const isPair =
    fields.length === 2 && fields.every(({ name, side }) => side || /^(|(y|ch|col|column)[ _]?\d)$/i.test(name));
  if (!isPair) return [onlyOne(fields, 'the signal') as Field];
  if (first.side || !couldBePolar(first.values, second.values)) return [first, second];
  throw new InputError(`${listOf(fields)} could be I and Q, or magnitude and phase: name them in a header`);
}
