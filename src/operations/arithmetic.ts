// The operators and functions of expressions. All act element by element, and a scalar pairs with every element.
import { InputError } from '../common/errors.js';
import { type Complex, wrapAngle } from '../common/numbers.js';
import { unknownName } from '../common/suggest.js';
import { isComplex, isList, isOpaque, type Value } from './value.js';

/** A value, or one real number for each point of a sweep. */
export type Operand = Value | Float64Array;

interface Operator {
  readonly operands: 1 | 2 | 'many';
  readonly real: (a: number, b: number) => number;
  readonly complex?: (a: Complex, b: Complex) => number | Complex;
}

const times = (a: Complex, b: Complex): Complex => ({
  real: a.real * b.real - a.imag * b.imag,
  imag: a.real * b.imag + a.imag * b.real,
});

const inverse = ({ real, imag }: Complex): Complex => ({
  real: real / (real * real + imag * imag),
  imag: -imag / (real * real + imag * imag),
});

const OPERATORS = new Map<string, Operator>(
  Object.entries<Operator>({
    '+': { operands: 2, real: (a, b) => a + b, complex: (a, b) => ({ real: a.real + b.real, imag: a.imag + b.imag }) },
    '-': { operands: 2, real: (a, b) => a - b, complex: (a, b) => ({ real: a.real - b.real, imag: a.imag - b.imag }) },
    '*': { operands: 2, real: (a, b) => a * b, complex: times },
    '/': { operands: 2, real: (a, b) => a / b, complex: (a, b) => times(a, inverse(b)) },
    '**': { operands: 2, real: (a, b) => a ** b },
    max: { operands: 'many', real: Math.max },
    min: { operands: 'many', real: Math.min },
    abs: { operands: 1, real: Math.abs, complex: (a) => Math.hypot(a.real, a.imag) },
    arg: { operands: 1, real: (a) => Math.atan2(0, a), complex: (a) => Math.atan2(a.imag, a.real) },
    real: { operands: 1, real: (a) => a, complex: (a) => a.real },
    imag: { operands: 1, real: () => 0, complex: (a) => a.imag },
    wrap: { operands: 1, real: wrapAngle },
    round: { operands: 1, real: Math.round },
    sqrt: { operands: 1, real: Math.sqrt },
    exp: { operands: 1, real: Math.exp },
    sin: { operands: 1, real: Math.sin },
    cos: { operands: 1, real: Math.cos },
  }),
);

function alongSweep(name: string, operator: Operator, a: Operand, b: Operand, points: number): Float64Array {
  if (![a, b].every((operand) => typeof operand === 'number' || operand instanceof Float64Array)) {
    throw new InputError(`"${name}" can combine a swept parameter only with real numbers`);
  }
  const result = new Float64Array(points);
  for (let point = 0; point < points; point++) {
    result[point] = operator.real(
      typeof a === 'number' ? a : (a as Float64Array)[point],
      typeof b === 'number' ? b : (b as Float64Array)[point],
    );
  }
  return result;
}

function combine(name: string, operator: Operator, a: Operand, b: Operand): Operand {
  if (typeof a === 'number' && typeof b === 'number') return operator.real(a, b);
  if (a instanceof Float64Array) return alongSweep(name, operator, a, b, a.length);
  if (b instanceof Float64Array) return alongSweep(name, operator, a, b, b.length);
  if (isList(a) && isList(b) && a.length !== b.length) {
    throw new InputError(`"${name}" got arrays of ${a.length} and ${b.length} elements`);
  }
  if (isList(a)) return a.map((item, index) => combine(name, operator, item, isList(b) ? b[index] : b) as Value);
  if (isList(b)) return b.map((item) => combine(name, operator, a, item) as Value);
  if (isOpaque(a) || isOpaque(b)) throw new InputError(`"${name}" needs numbers`);
  if (!operator.complex) throw new InputError(`"${name}" needs real numbers, not complex ones`);
  return operator.complex(isComplex(a) ? a : { real: a, imag: 0 }, isComplex(b) ? b : { real: b, imag: 0 });
}

export function applyOperator(name: string, operands: readonly Operand[]): Operand {
  const operator = OPERATORS.get(name);
  if (!operator) throw new InputError(unknownName('function', name, OPERATORS.keys()));
  if (operator.operands === 'many') {
    // As in Python, the maximum of a single array is its largest element.
    const [only] = operands;
    const compared = operands.length === 1 && isList(only) && only.length ? only : operands;
    return compared.reduce<Operand>((a, b) => combine(name, operator, a, b), compared[0]);
  }
  if (operands.length !== operator.operands)
    throw new InputError(`"${name}" takes one argument, not ${operands.length}`);
  return combine(name, operator, operands[0], operands[1] ?? 0);
}
