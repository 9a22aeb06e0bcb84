import { InputError } from '../common/errors.js';
import { clamp } from '../common/numbers.js';
import { applyOperator, type Operand } from './arithmetic.js';
import { type Expression, parseExpression, type Selector, type SyntaxNode } from './expression.js';
import { isList, type Value } from './value.js';

/** Gives the value of `name`, or of `owner.name`. It throws when there is none. */
export type Scope = (name: string, owner?: string) => Operand;

/** The positions that an index or a slice picks from a list, by Python's rules. */
export function positionsOf(selector: Selector, length: number): number[] {
  const fromEnd = (index: number): number => (index < 0 ? index + length : index);
  if (typeof selector === 'number') {
    if (selector < -length || selector >= length)
      throw new InputError(`index ${selector} is outside ${length} elements`);
    return [fromEnd(selector)];
  }
  const { start, stop, step = 1 } = selector;
  if (step === 0) throw new InputError('a slice cannot have a step of 0');
  const [low, high] = step > 0 ? [0, length] : [-1, length - 1];
  const first = start === undefined ? (step > 0 ? low : high) : clamp(fromEnd(start), low, high);
  const end = stop === undefined ? (step > 0 ? high : low) : clamp(fromEnd(stop), low, high);
  return Array.from({ length: Math.max(0, Math.ceil((end - first) / step)) }, (_, index) => first + index * step);
}

function select(value: Operand, [selector, ...inner]: readonly Selector[]): Operand {
  if (selector === undefined) return value;
  if (!isList(value)) throw new InputError('only an array can be indexed');
  const picked = positionsOf(selector, value.length).map((position) => select(value[position], inner) as Value);
  return typeof selector === 'number' ? picked[0] : picked;
}

function evaluateNode(node: SyntaxNode, scope: Scope): Operand {
  switch (node.kind) {
    case 'number':
      return node.value;
    case 'name':
      return scope(node.name, node.owner);
    case 'select':
      return select(evaluateNode(node.of, scope), node.selectors);
    case 'call':
      return applyOperator(
        node.name,
        node.args.map((argument) => evaluateNode(argument, scope)),
      );
    case 'list':
      return node.items.map((item) => {
        const value = evaluateNode(item, scope);
        if (value instanceof Float64Array) throw new InputError('a swept parameter cannot be an element of an array');
        return value;
      });
  }
}

export function evaluate(expression: Expression, scope: Scope): Operand {
  return typeof expression === 'number' ? expression : evaluateNode(parseExpression(expression), scope);
}
