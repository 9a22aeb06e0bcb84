// Which column was swept, and its values in SI units.
import { InputError } from '../../common/errors.js';
import { extent } from '../../common/statistics.js';
import { formatQuantity } from '../../common/units.js';
import type { Axis } from '../trace.js';
import { quoted } from './column.js';
import {
  countDistinct,
  FEWEST_POINTS,
  type Field,
  hasNumbers,
  isEvenlySpaced,
  isStepped,
  labelOf,
  listOf,
  looksSwept,
  narrow,
  valuesOf,
  varies,
  withUnit,
} from './field.js';
import { axisRank, isAside, isBareSweep, isCounter, isQubitName, isSetting, namedAxis, roleOf } from './headings.js';
import { stateOf } from './state-columns.js';
import { findUnit, type Unit } from './units.js';

/** For each axis with a unit: that unit, whether bare numbers are plausible in it, and what they might be if not. */
const DIMENSIONS = {
  frequency: {
    base: 'Hz',
    isPlausible: (largest: number) => largest >= 1e5,
    others: 'GHz or in MHz',
    options: '--unit GHz or --unit MHz',
  },
  delay: {
    base: 's',
    isPlausible: (largest: number) => largest <= 0.05,
    others: 'µs or in ns',
    options: '--unit us or --unit ns',
  },
} as const;

function dimensionOf(axis: Axis) {
  if (axis === 'duration') return DIMENSIONS.delay;
  return axis === 'frequency' || axis === 'delay' ? DIMENSIONS[axis] : undefined;
}

export const unitOfAxis = (axis: Axis): Unit['base'] | undefined => dimensionOf(axis)?.base;

function suits({ base }: Unit, axis: Axis): boolean {
  const own = unitOfAxis(axis);
  return own ? base === own : base === 'V' || base === 'ratio' || (axis === 'drag' && base === 's');
}

/** Whole numbers that name the rows, as pandas and R write before the real columns. */
export function isRowNumbering(field: Field): boolean {
  const { values, heading } = field;
  const isUnnamed = heading.words.length === 0 || isCounter(heading);
  if (!isUnnamed || heading.unit || !values.every(Number.isInteger)) return false;
  const [low, high] = extent(values);
  return high - low < 2 * values.length && countDistinct(field) === values.length;
}

function isSameSweep(a: Field, b: Field): boolean {
  const [first, second] = [valuesOf(a), valuesOf(b)];
  const size = Math.max(...extent(first).map(Math.abs));
  return first.every((value, row) => !(Math.abs(value - second[row]) > 1e-6 * size));
}

/** Whether two columns are one sweep on two scales, as clock cycles and microseconds are. */
function isRescaled(a: Field, b: Field): boolean {
  const shares = (field: Field): Field => {
    const [low, high] = extent(field.values);
    return { ...withUnit(field, ''), values: field.values.map((value) => (value - low) / (high - low)) };
  };
  return isSameSweep(shares(a), shares(b));
}

/** With no name to go by: the first column, unless it only numbers the rows or another is the regular one. */
function unnamedSweep(fields: readonly Field[], axis: Axis): Field | undefined {
  const open = fields.filter(
    ({ heading }) => !isAside(heading) && !roleOf(heading) && !namedAxis(heading) && !isQubitName(heading),
  );
  const isRegular = (field: Field) => (axis === 'state' ? countDistinct(field) <= 4 : isEvenlySpaced(field));
  const isNumbered = fields.length > 2 && open.length > 1 && isRowNumbering(open[0]);
  const numbersRows = isNumbered && (fields.length > 3 || isRegular(open[1]) || dimensionOf(axis) !== undefined);
  const [first] = narrow(
    numbersRows ? open.slice(1) : open,
    isRegular,
    (field) => axis === 'state' || !(field.side === 'swept' || isStepped(field)),
  );
  const couldBeRowNumbers = first && isRowNumbering(first) && fields.some(({ heading }) => namedAxis(heading));
  const isUnfit = first && (axis === 'state' ? !isRegular(first) : isCounter(first.heading));
  return couldBeRowNumbers || isUnfit ? undefined : first;
}

/** Swept, with a name that does not say against what. */
function isSomeSweep(field: Field, axis: Axis): boolean {
  const { heading, side } = field;
  if (side !== 'swept') return axis !== 'state' && isBareSweep(heading) && looksSwept(field);
  if (isQubitName(heading)) return false;
  if (axis === 'state') return countDistinct(field) <= 3;
  const isOther = isSetting(heading) || ['frequency', 'delay'].includes(namedAxis(heading) ?? '');
  return !isOther || heading.unit !== undefined;
}

/** Which of a kind's axes a table sweeps: that of the user's unit, or else the first that a swept column names. */
export function axisOf(fields: readonly Field[], axes: readonly Axis[], unitText = ''): Axis {
  const hasUnit = (axis: Axis, unit?: Unit) => unit !== undefined && unit.base === unitOfAxis(axis);
  const swept = fields.filter((field) => axes.length > 1 && varies(field) && looksSwept(field));
  const isNamed = (axis: Axis) =>
    swept.some(({ heading }) => axisRank(heading, axis) > 0 || hasUnit(axis, heading.unit));
  return axes.find((axis) => hasUnit(axis, findUnit(unitText))) ?? axes.find(isNamed) ?? axes[0];
}

export function findSweep(all: readonly Field[], axis: Axis): Field {
  const fields = all.filter(
    (field) =>
      field.side !== 'measured' &&
      field.side !== 'index' &&
      (hasNumbers(field) || (axis === 'state' && stateOf(field.texts?.[0] ?? '') !== undefined)),
  );
  const base = dimensionOf(axis)?.base;
  const hasUnit = ({ heading }: Field) => base !== undefined && heading.unit?.base === base;
  const rank = ({ heading }: Field) => axisRank(heading, axis);
  const candidates = narrow(
    fields.filter(
      (field) => rank(field) > 0 || (hasUnit(field) && !isAside(field.heading)) || isSomeSweep(field, axis),
    ),
    varies,
    // QICK's `amps` is the signal's magnitude, whatever was swept.
    (field) => !roleOf(field.heading) || looksSwept(field),
    // A second step dimension may have the better name, as "Drive frequency" has beside an amplitude.
    ({ heading }) => !heading.unit || suits(heading.unit, axis),
    ({ heading }) => axis !== 'amplitude' || axisRank(heading, 'frequency') === 0,
    (field) => axis === 'state' || countDistinct(field) >= FEWEST_POINTS,
    (field, among) => rank(field) === Math.max(...among.map(rank)),
    hasUnit,
    ({ heading }) => !isSetting(heading) && !isCounter(heading),
    isEvenlySpaced,
  );
  // Beside `xpts`, a bare `time` may be the clock's.
  const isClock = candidates.length === 1 && /^times?$/i.test(candidates[0].name) && !hasUnit(candidates[0]);
  const isPoints = (field: Field) =>
    isBareSweep(field.heading) && field.name.length > 1 && looksSwept(field) && !isRescaled(field, candidates[0]);
  const rivals = isClock ? [...candidates, ...fields.filter(isPoints)] : candidates;
  if (rivals.slice(1).some((other) => !isSameSweep(rivals[0], other))) {
    throw new InputError(`the ${axis} could be any of ${listOf(rivals)}: choose with --sweep`);
  }
  const sweep = candidates[0] ?? unnamedSweep(fields, axis);
  if (!sweep)
    throw new InputError(
      `no column holds the ${axis}: there are ${listOf(all)}. Check the kind, or choose with --sweep`,
    );
  return sweep;
}

function stateValues(field: Field): number[] {
  return (field.texts ?? []).map((text) => {
    const state = stateOf(text);
    if (state === undefined && text !== '')
      throw new InputError(`${labelOf(field)}: ${quoted(text)} is not a state; write 0 or 1`);
    return state ?? Number.NaN;
  });
}

/** `unitText` is the user's word on the unit, for a file that gives none. */
export function sweepValues(found: Field, axis: Axis, unitText?: string): number[] {
  if (axis === 'state' && found.texts) return stateValues(found);
  // Labber steps the amplitude of the π pulse, from none to whole.
  if (
    axis === 'state' &&
    found.side === 'swept' &&
    countDistinct(found) === 2 &&
    axisRank(found.heading, 'amplitude') > 0
  )
    return found.values.map((value) => Math.abs(Math.sign(value)));
  const given = unitText === undefined ? undefined : findUnit(unitText);
  if (unitText !== undefined && !given)
    throw new InputError(`${quoted(unitText)} is not a unit such as GHz, MHz, us or ns`);
  const own = found.heading.unit;
  if (given && own && (given.base !== own.base || given.scale !== own.scale)) {
    throw new InputError(`${labelOf(found)} has a unit of its own, which is not ${unitText}`);
  }
  const field = given ? { ...found, heading: { ...found.heading, unit: given } } : found;
  const { unit, strangeUnit } = field.heading;
  const dimension = dimensionOf(axis);
  const values = valuesOf(field);
  if (unit && !suits(unit, axis)) {
    throw new InputError(`${labelOf(field)} is in ${unit.base}, which is no unit of the ${axis}: check the kind`);
  }
  if (!dimension || unit) return values;
  const advice = `add ${dimension.options}`;
  if (strangeUnit) throw new InputError(`${labelOf(field)} has the unknown unit ${quoted(strangeUnit)}: ${advice}`);
  const largest = Math.max(...extent(values).map(Math.abs));
  if (dimension.isPlausible(largest)) return values;
  throw new InputError(
    `${labelOf(field)} has no unit, and ${formatQuantity(largest)} could be in ${dimension.others}: ${advice}`,
  );
}
