import { type CalibrationSet, WHOLE_CHIP } from '../calibration/calibration-set.js';
import { InputError } from '../common/errors.js';
import { unknownName } from '../common/suggest.js';
import type { Operand } from '../operations/arithmetic.js';
import type { Scope } from '../operations/evaluate.js';
import { parseExpression } from '../operations/expression.js';
import { type Usage, variableKey } from './usage.js';

/** A pair's variable may be written as an expression has it, `"q0-q1".zz_rates`, or with no quotes. */
function unquoted(name: string): string {
  const node = name.includes('"') ? parseExpression(name) : undefined;
  if (node?.kind !== 'name') return name;
  return node.owner === undefined ? node.name : `${node.owner}.${node.name}`;
}

const variableIn = (name: string): string => name.slice(name.lastIndexOf('.') + 1);

/** A section's sweep parameters and overlay, laid over the calibration set. */
export class Bindings {
  private readonly values = new Map<string, Operand>();

  constructor(
    private readonly set: CalibrationSet,
    private readonly usage?: Usage,
  ) {}

  bind(written: string, value: Operand, isVariable: boolean): void {
    const name = unquoted(written);
    if (name === 'pi') throw new InputError('pi is a constant, and cannot name a sweep parameter');
    // A misspelt variable would otherwise be swept to no effect.
    if (isVariable) this.set.variable(variableIn(name));
    this.values.set(name, value);
  }

  /** The unit of the variable that a sweep parameter stands in for, by its name or through the overlay. */
  unitOf(parameter: string): string | undefined {
    const column = this.values.get(unquoted(parameter));
    const variables = [...this.values].flatMap(([name, value]) => (value === column ? variableIn(name) : []));
    const declared = variables.find((name) => this.set.isDeclared(name));
    return declared && this.set.variable(declared).unit;
  }

  targetScope(target: string): Scope {
    return this.set.scope(target, (owner, name) => {
      const key = variableKey(owner, name);
      const bound = this.values.get(key) ?? this.values.get(name);
      if (bound === undefined) this.usage?.note(key);
      return bound;
    });
  }

  sectionScope(): Scope {
    const scope = this.targetScope(WHOLE_CHIP);
    return (name, owner) => {
      if (owner !== undefined || this.values.has(name) || this.set.isDeclared(name)) return scope(name, owner);
      const known = [...this.values.keys(), ...this.set.variables.map((variable) => variable.name)];
      throw new InputError(unknownName('variable or sweep parameter', name, known));
    };
  }
}
