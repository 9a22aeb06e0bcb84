import { z } from 'zod';
import type { Complex } from '../common/numbers.js';

/** Data that came with an imported file and is no number. It is kept and exported, never computed with. */
export interface Opaque {
  readonly opaque: unknown;
}

export type Value = number | Complex | Opaque | readonly Value[];

export const valueSchema: z.ZodType<Value> = z.lazy(() =>
  z.union([
    z.number(),
    z.strictObject({ real: z.number(), imag: z.number() }),
    z.strictObject({ opaque: z.unknown() }),
    z.array(valueSchema),
  ]),
);

export function isList(value: unknown): value is readonly Value[] {
  return Array.isArray(value);
}

export function isComplex(value: unknown): value is Complex {
  return typeof value === 'object' && value !== null && 'real' in value;
}

export function isOpaque(value: unknown): value is Opaque {
  return typeof value === 'object' && value !== null && 'opaque' in value;
}

/** The length of each axis, `[]` for a scalar, or undefined when the rows differ. */
export function shapeOf(value: Value): number[] | undefined {
  if (!isList(value)) return [];
  if (value.length === 0) return [0];
  const [first, ...rest] = value.map(shapeOf);
  return first && rest.every((shape) => shape?.join() === first.join()) ? [value.length, ...first] : undefined;
}

export function elementsOf(value: Value): (number | Complex | Opaque)[] {
  return isList(value) ? value.flatMap(elementsOf) : [value];
}
