// Values as files spell them. As in QCS, a complex array is one array of real parts and one of imaginary parts.
import { elementsOf, isComplex, isList, isOpaque, shapeOf, type Value } from '../../operations/value.js';

export function isRecord(data: unknown): data is Record<string, unknown> {
  return typeof data === 'object' && data !== null && !Array.isArray(data);
}

function allOf(items: readonly (Value | undefined)[]): Value | undefined {
  return items.includes(undefined) ? undefined : (items as Value[]);
}

function joinParts(real: unknown, imag: unknown): Value | undefined {
  if (typeof real === 'number' && typeof imag === 'number') return { real, imag };
  if (!Array.isArray(real) || !Array.isArray(imag) || real.length !== imag.length || real.length === 0)
    return undefined;
  return allOf(real.map((part, index) => joinParts(part, imag[index])));
}

function numericValue(data: unknown): Value | undefined {
  if (typeof data === 'number') return data;
  if (Array.isArray(data)) return allOf(data.map(numericValue));
  return isRecord(data) && Object.keys(data).length === 2 ? joinParts(data.real, data.imag) : undefined;
}

/** Whatever is not a number or a regular array of numbers is kept as it is. */
export function valueFromJson(data: unknown): Value {
  const value = numericValue(data);
  return value !== undefined && shapeOf(value) ? value : { opaque: data };
}

function partOf(value: Value, part: 'real' | 'imag'): unknown {
  if (isList(value)) return value.map((item) => partOf(item, part));
  return isComplex(value) ? value[part] : part === 'real' ? value : 0;
}

export function valueToJson(value: Value): unknown {
  if (isOpaque(value)) return value.opaque;
  return elementsOf(value).some(isComplex) ? { real: partOf(value, 'real'), imag: partOf(value, 'imag') } : value;
}

const POWERS_OF_TEN: Readonly<Record<string, ReadonlyMap<string, number>>> = {
  Hz: new Map(Object.entries({ hz: 0, khz: 3, mhz: 6, ghz: 9 })),
  s: new Map(Object.entries({ s: 0, ms: -3, us: -6, µs: -6, μs: -6, ns: -9 })),
  rad: new Map([['rad', 0]]),
};

/** `5.1 GHz`, `40ns`, `0,25` or `5e9`, in SI units. `1,234` has two readings, and so has none here. */
export function parseQuantity(text: string, unit: string): number | undefined {
  const match = /^([+-]?(?:\d+(?:[.,]\d*)?|\.\d+))(?:e([+-]?\d+))?\s*(\p{L}*)$/u.exec(
    text.trim().toLowerCase().replace('−', '-'),
  );
  if (!match || /^[+-]?[1-9]\d{0,2},\d{3}$/.test(match[1])) return undefined;
  const [, digits, exponent = '0', suffix] = match;
  const power = suffix === '' ? 0 : POWERS_OF_TEN[unit]?.get(suffix);
  // Moving the exponent gives the nearest double, which a multiplication might miss.
  return power === undefined ? undefined : Number(`${digits.replace(',', '.')}e${Number(exponent) + power}`);
}
