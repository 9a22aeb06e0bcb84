// A sweep's axes as they are played: with the unit that each parameter's use gives it, and times on the nanosecond.
import type { Operand } from '../operations/arithmetic.js';
import type { Section } from '../schedule/schedule.js';

/** One sweep parameter along its axis. */
export interface Coordinate {
  readonly name: string;
  /** `s`, `Hz`, `rad`, `none`, or what the schedule states. */
  readonly unit: string;
  readonly values: readonly number[];
}

/** Parameters that are stepped together. The axis goes by the name of the first. */
export interface ScanAxis {
  readonly coordinates: readonly Coordinate[];
}

/** A time that misses a whole nanosecond by less than this many of them is on it, but for a rounding error. */
const NUDGE = 1e-6;

/** The nudge makes all half-nanosecond ties round one way, so that an even sweep stays even. */
export const wholeNanoseconds = (seconds: number): number => Math.round(seconds * 1e9 + NUDGE) + 0;

function playedTime(seconds: number): number {
  const nanoseconds = wholeNanoseconds(seconds);
  return Math.abs(nanoseconds - seconds * 1e9) < NUDGE ? seconds : nanoseconds / 1e9;
}

// A name evaluates to its sweep's very column, through any number of gates and overlays, and a formula to a new one.
const unitsByUse = new WeakMap<Float64Array, string>();

/** Notes that an operand is used, as it is, for a quantity with this unit. */
export function usedAs<Used extends Operand>(operand: Used, unit: string | undefined): Used {
  if (unit !== undefined && operand instanceof Float64Array) unitsByUse.set(operand, unit);
  return operand;
}

/** `columns` are those with which the section was linked; `unitOfVariable` is for a parameter named like one. */
export function playedAxes(
  { sweep = [], units = {} }: Pick<Section, 'sweep' | 'units'>,
  columns: ReadonlyMap<string, Float64Array> = new Map(),
  unitOfVariable: (name: string) => string | undefined = () => undefined,
): ScanAxis[] {
  return sweep.map(({ parameters }) => ({
    coordinates: Object.entries(parameters).map(([name, values]) => {
      const use = unitsByUse.get(columns.get(name) as Float64Array);
      const unit = (Object.hasOwn(units, name) ? units[name] : undefined) ?? use ?? unitOfVariable(name) ?? 'none';
      return { name, unit, values: use === 's' ? Array.from(values, playedTime) : Array.from(values) };
    }),
  }));
}
