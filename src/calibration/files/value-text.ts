import { formatMeasured, formatQuantity } from '../../common/units.js';
import { isComplex, isList, isOpaque, type Value } from '../../operations/value.js';
import type { Entry } from '../calibration-set.js';

const LONGEST_TEXT = 60;

function valueText(value: Value, unit: string): string {
  if (isList(value)) return `[${value.map((item) => valueText(item, unit)).join(', ')}]`;
  if (isOpaque(value)) return JSON.stringify(value.opaque);
  if (!isComplex(value)) return formatQuantity(value, unit);
  return `${formatQuantity(value.real)}${value.imag < 0 ? '-' : '+'}${formatQuantity(Math.abs(value.imag))}i`;
}

/** An entry as a physicist reads it. A long array is cut short. */
export function entryText(entry: Entry | undefined, unit: string): string {
  if (!entry) return '–';
  if (typeof entry.value === 'number') {
    return entry.error || unit === 'Hz'
      ? formatMeasured(entry.value, entry.error, unit)
      : formatQuantity(entry.value, unit, 6);
  }
  const text = valueText(entry.value, unit);
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT - 1)}…` : text;
}
