// The forms in which Quantify writes Python objects as JSON.
import { isRecord } from '../../calibration/files/json-values.js';

/** A numpy array is written as a tagged list, or as its bytes in base 64. Anything else is returned as it is. */
export function unwrapArray(value: unknown): unknown {
  if (!isRecord(value)) return value;
  if (value.deserialization_type === 'ndarray') return value.data;
  if (typeof value.data !== 'string' || (value.dtype !== 'float64' && value.dtype !== 'int64')) return value;
  const bytes = Buffer.from(value.data, 'base64');
  return Array.from({ length: Math.floor(bytes.length / 8) }, (_, index) =>
    value.dtype === 'float64' ? bytes.readDoubleLE(8 * index) : Number(bytes.readBigInt64LE(8 * index)),
  );
}
