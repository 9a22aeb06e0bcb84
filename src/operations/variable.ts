import { z } from 'zod';
import { formatQuantity } from '../common/units.js';
import { expressionSchema } from './expression.js';
import { elementsOf, isComplex, isOpaque, shapeOf, type Value } from './value.js';

export const variableSchema = z.strictObject({
  name: z.string().min(1),
  dtype: z.enum(['real', 'complex', 'opaque']).default('real'),
  unit: z.enum(['none', 's', 'Hz', 'rad']).default('none'),
  /** The length of each axis of one target's value: `[]` for a scalar. Any shape is allowed when it is left out. */
  shape: z.array(z.int().min(0)).optional(),
  /** Inclusive bounds on each real element. */
  range: z.tuple([z.number(), z.number()]).optional(),
  readOnly: z.boolean().default(false),
  /** Stands in on a target that has no value of its own. */
  default: expressionSchema.optional(),
  description: z.string().optional(),
});

export type Variable = z.output<typeof variableSchema>;
export type VariableDeclaration = z.input<typeof variableSchema>;

/** Why a variable cannot hold this value, if it cannot. */
export function problemWithValue(variable: Variable, value: Value): string | undefined {
  if (variable.dtype === 'opaque') return undefined;
  const shape = shapeOf(value);
  if (!shape) return 'the rows of the array differ in length';
  if (variable.shape && shape.join() !== variable.shape.join()) {
    const describe = (axes: number[]): string => (axes.length ? `an array of ${axes.join(' × ')}` : 'a single value');
    return `expected ${describe(variable.shape)}, got ${describe(shape)}`;
  }
  for (const element of elementsOf(value)) {
    if (isOpaque(element)) return `expected a number, got ${JSON.stringify(element.opaque)}`;
    if (isComplex(element) && variable.dtype === 'real') return 'expected a real number, got a complex one';
    const parts = isComplex(element) ? [element.real, element.imag] : [element];
    if (!parts.every(Number.isFinite)) return `${parts.join(', ')} is not finite`;
    if (variable.range && typeof element === 'number' && (element < variable.range[0] || element > variable.range[1])) {
      const [got, low, high] = [element, ...variable.range].map((number) => formatQuantity(number, variable.unit, 7));
      return `${got} is outside the range ${low} to ${high}`;
    }
  }
  return undefined;
}
