import { InputError } from '../common/errors.js';
import type { Operand } from '../operations/arithmetic.js';
import { evaluate, type Scope } from '../operations/evaluate.js';
import { type Expression, parseExpression } from '../operations/expression.js';
import type { AcquisitionOptions } from '../operations/operation.js';
import { LONGEST_NANOSECONDS } from './limits.js';
import { usedAs, usedIn, wholeNanoseconds } from './played-axes.js';
import { collapse, lowest, magnitude, mapSwept, type Swept, valuesOf } from './swept.js';

/** What the names in an operation mean at the place where it stands. */
export interface LinkContext {
  readonly scope: Scope;
  /** Replaces `{target}` and `{control}`. */
  readonly fill: (name: string) => string;
  readonly acquisition?: AcquisitionOptions;
  /** How many gates enclose this place. */
  readonly depth: number;
}

export function toSwept(operand: Operand, what: string): Swept {
  if (typeof operand !== 'number' && !(operand instanceof Float64Array)) {
    throw new InputError(`${what} must be one real number`);
  }
  const swept = typeof operand === 'number' ? operand : collapse(Array.from(operand));
  if (!valuesOf(swept).every(Number.isFinite)) throw new InputError(`${what} is not finite`);
  return swept;
}

export function realOf(expression: Expression, scope: Scope, what: string, unit?: string): Swept {
  if (typeof expression === 'number' && Number.isFinite(expression)) return expression;
  const operand = usedAs(evaluate(expression, scope), unit);
  // An angle is often a count times a number, so only times and frequencies pass their unit on.
  if (operand instanceof Float64Array && (unit === 's' || unit === 'Hz'))
    usedIn(parseExpression(String(expression)), scope, { unit, share: 1 });
  return toSwept(operand, `${what} (${expression})`);
}

/** The one place where seconds are snapped to whole nanoseconds. */
export function nanosecondsOf(expression: Expression, scope: Scope, what: string): Swept {
  const time = mapSwept(realOf(expression, scope, what, 's'), wholeNanoseconds);
  if (magnitude(time) > LONGEST_NANOSECONDS) {
    throw new InputError(`${what} (${expression}) is over the limit of ${LONGEST_NANOSECONDS / 1e9} s`);
  }
  return time;
}

export function lengthOf(expression: Expression, scope: Scope, what: string): Swept {
  const length = nanosecondsOf(expression, scope, what);
  if (lowest(length) < 0) throw new InputError(`${what} (${expression}) is negative: ${lowest(length)} ns`);
  return length;
}
