import { evaluate, type Scope } from './evaluate.js';
import type { Expression, Selector } from './expression.js';
import type { Value } from './value.js';

type Term = Quantity | Expression;

const textOf = (term: Term): string => `(${term instanceof Quantity ? term.expression : term})`;

const selectorText = (selector: Selector): string =>
  typeof selector === 'number' ? `${selector}` : [selector.start, selector.stop, selector.step].join(':');

/** A variable, an element or slice of one, or a formula in them. `value` follows later changes to the variables. */
export class Quantity {
  constructor(
    /** The same quantity as text, for use in a linker or a schedule. */
    readonly expression: string,
    private readonly scope: Scope,
  ) {}

  get value(): Value {
    return evaluate(this.expression, this.scope) as Value;
  }

  /** An index or a slice for each axis. */
  at(...selectors: readonly Selector[]): Quantity {
    return new Quantity(`${textOf(this)}[${selectors.map(selectorText).join(', ')}]`, this.scope);
  }

  slice(start?: number, stop?: number, step?: number): Quantity {
    return this.at({ start, stop, step });
  }

  plus(other: Term): Quantity {
    return this.combine('+', other);
  }

  minus(other: Term): Quantity {
    return this.combine('-', other);
  }

  times(other: Term): Quantity {
    return this.combine('*', other);
  }

  over(other: Term): Quantity {
    return this.combine('/', other);
  }

  /** The larger at each element; with no argument, the largest element. */
  max(...others: readonly Term[]): Quantity {
    return new Quantity(`max(${[this, ...others].map(textOf).join(', ')})`, this.scope);
  }

  private combine(operator: string, other: Term): Quantity {
    return new Quantity(`${textOf(this)} ${operator} ${textOf(other)}`, this.scope);
  }
}
