// A sweep's axes as they are played: with the unit that each parameter's use gives it, and times on the nanosecond.

import type { Operand } from '../operations/arithmetic.js';
import type { Scope } from '../operations/evaluate.js';
import type { SyntaxNode } from '../operations/expression.js';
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

function playedTime(seconds: number, share: number): number {
  const nanoseconds = wholeNanoseconds(share * seconds);
  return Math.abs(nanoseconds - share * seconds * 1e9) < NUDGE ? seconds : nanoseconds / 1e9 / share;
}

/** A factor beyond this, or under its inverse, is taken to change the unit, as in `count * 4e-9`. */
const LARGEST_FACTOR = 5000;

interface Use {
  readonly unit: string;
  /** The share of the parameter that is played, unless something is added to it. */
  readonly share?: number;
}

// A name evaluates to its sweep's very column, through any number of gates and overlays, and a formula to a new one.
const uses = new WeakMap<Float64Array, Use>();

/** Notes that an operand is used, as it is, for a quantity with this unit. */
export function usedAs<Used extends Operand>(operand: Used, unit: string | undefined): Used {
  if (unit !== undefined && operand instanceof Float64Array) uses.set(operand, { unit, share: 1 });
  return operand;
}

/** Notes the parameters that keep the unit of a formula: the terms of a sum, and those scaled as in `delay / 2`. */
export function usedIn(node: SyntaxNode, scope: Scope, use: Use): void {
  const column = node.kind === 'name' && scope(node.name, node.owner);
  if (column instanceof Float64Array && uses.get(column)?.share !== 1) uses.set(column, use);
  if (node.kind !== 'call') return;
  if (node.name === '+' || node.name === '-') for (const term of node.args) usedIn(term, scope, { unit: use.unit });
  const [scaled, number] = node.name === '*' && node.args[0].kind === 'number' ? node.args.toReversed() : node.args;
  if ((node.name !== '*' && node.name !== '/') || number.kind !== 'number') return;
  const factor = node.name === '*' ? number.value : 1 / number.value;
  if (Math.max(factor, 1 / factor) > LARGEST_FACTOR) return;
  usedIn(scaled, scope, { ...use, share: use.share && use.share * factor });
}

/** `columns` are those with which the section was linked; `unitOfVariable` is for a parameter named like one. */
export function playedAxes(
  { sweep = [], units = {} }: Pick<Section, 'sweep' | 'units'>,
  columns: ReadonlyMap<string, Float64Array> = new Map(),
  unitOfVariable: (name: string) => string | undefined = () => undefined,
): ScanAxis[] {
  return sweep.map(({ parameters }) => ({
    coordinates: Object.entries(parameters).map(([name, values]) => {
      const use = uses.get(columns.get(name) as Float64Array);
      const unit =
        (Object.hasOwn(units, name) ? units[name] : undefined) ?? use?.unit ?? unitOfVariable(name) ?? 'none';
      const share = use?.unit === 's' && unit === 's' ? use.share : undefined;
      return { name, unit, values: Array.from(values, (value) => (share ? playedTime(value, share) : value)) };
    }),
  }));
}
