import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { InputError } from '../../src/common/errors.js';
import { range } from '../../src/common/numbers.js';
import type { Operand } from '../../src/operations/arithmetic.js';
import { evaluate } from '../../src/operations/evaluate.js';
import { reference } from '../../src/operations/expression.js';
import { Quantity } from '../../src/operations/quantity.js';

const VALUES: Record<string, Operand> = {
  a: 3,
  'q0.t1': 5e-5,
  'q0-q1.zz': 7,
  list: range(6),
  grid: [
    [1, 2],
    [3, 4],
  ],
  z: { real: 3, imag: 4 },
  note: { opaque: 'text' },
  swept: Float64Array.of(1, 2, 3),
};
const scope = (name: string, owner?: string) => VALUES[owner === undefined ? name : `${owner}.${name}`] ?? 1;
const calculate = (text: string) => evaluate(text, scope);

test.each<[string, unknown]>([
  ['1 + 2 * 3 - 8 / 4 / 2', 6],
  ['-a ** 2 + +1', -8],
  ['2 ** 3 ** 2 * 2 ** -1', 256],
  ['.5e1 + 1.', 6],
  ['2 * q0.t1', 1e-4],
  ['"q0-q1".zz', 7],
  ['wrap(-pi)', Math.PI],
  ['max(list)', 5],
  ['min(a, 2, 9)', 2],
  ['max(list[:3], 1)', [1, 1, 2]],
  ['list[-1]', 5],
  ['list[1:5:2]', [1, 3]],
  ['list[::-2]', [5, 3, 1]],
  ['list[-2:99]', [4, 5]],
  ['list[4:2]', []],
  ['grid[:, 1]', [2, 4]],
  ['[a, 1] * [2, 5]', [6, 5]],
  ['abs(z)', 5],
  ['z * z', { real: -7, imag: 24 }],
  ['imag(25 / z)', -4],
  ['swept * a - swept', Float64Array.of(2, 4, 6)],
])('%s', (text, expected) => {
  expect(calculate(text)).toEqual(expected);
});

test.each([
  ['', 'expected a number or a name but found the end'],
  ['2 pi', 'expected an operator but found "pi"'],
  ['(1 + 2', 'expected ")"'],
  ['"q0', 'cannot read the expression'],
  ['sine(1)', 'did you mean "sin"'],
  ['constructor(1)', 'unknown function'],
  ['sin(1, 2)', 'takes one argument, not 2'],
  ['list[6]', 'index 6 is outside 6 elements'],
  ['list[::0]', 'step of 0'],
  ['a[0]', 'only an array can be indexed'],
  ['list + grid', 'arrays of 6 and 2 elements'],
  ['sqrt(z)', 'needs real numbers'],
  ['note + 1', 'needs numbers'],
  ['swept * z', 'only with real numbers'],
  ['[swept]', 'cannot be an element'],
])('refuses %j', (text, message) => {
  expect(() => calculate(text)).toThrow(message);
});

test('the deepest expressions that are read can be evaluated, and deeper ones are refused', () => {
  const shapes = (depth: number) => [`${'('.repeat(depth)}1${')'.repeat(depth)}`, `1${'*1'.repeat(depth)}`];
  expect(shapes(500).map(calculate)).toEqual([1, 1]);
  for (const text of shapes(501)) expect(() => calculate(text)).toThrow('over 500 operators');
  expect(() => calculate('"\\'.repeat(200_000))).toThrow(InputError);
});

test('any text gives a value or an InputError', () => {
  const token = fc.constantFrom(...'1 a z list grid swept note max abs + - * ** ( ) [ ] , : . "'.split(' '));
  const outcome = (text: string) => {
    try {
      return calculate(text) !== undefined;
    } catch (error) {
      return error instanceof InputError;
    }
  };
  fc.assert(
    fc.property(fc.array(token, { maxLength: 7 }), (tokens) => outcome(tokens.join(' '))),
    { seed: 1, numRuns: 2000 },
  );
});

test('a reference reads back as the names that made it', () => {
  const name = fc.string({ minLength: 1, unit: 'binary' });
  fc.assert(
    fc.property(fc.oneof(name, fc.string({ minLength: 1 })), name, (target, variable) => {
      const isSame = (read: string, owner?: string) => Number(read === variable && owner === target);
      return evaluate(reference(target, variable), isSame) === 1;
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('a quantity keeps the order of its operations and follows its variables', () => {
  let list = [1, 5, 3];
  const quantity = new Quantity('list', () => list).slice(1).plus(1).times(-2).max().over(4).minus('1 - 2');
  expect(quantity.value).toBe(-1);
  list = [1, 0, 3];
  expect(quantity.value).toBe(0.5);
});
