// MATLAB's files of version 4, which have no signature: each matrix is five numbers, a name and its values.
import { checkCount } from '../column.js';
import { readNumbers, type StoredArray } from '../stored-array.js';

const HEADER_BYTES = 20;
const LONGEST_NAME = 64;
/** By the tens of a matrix's type. Its thousands are the byte order, and its units are 0 for plain numbers. */
const PRECISIONS = ['f8', 'f4', 'i4', 'i2', 'u2', 'u1'];

function matrixAt(bytes: Buffer, at: number): { arrays: StoredArray[]; end: number } | undefined {
  if (at + HEADER_BYTES > bytes.length) return undefined;
  const order = bytes.readUInt32LE(at) < 1000 ? '<' : '>';
  const [type, rows, columns, complex, nameLength] = readNumbers(bytes.subarray(at), `${order}u4`, 5);
  const precision = PRECISIONS[Math.floor((type - (order === '<' ? 0 : 1000)) / 10)];
  const start = at + HEADER_BYTES + nameLength;
  if (!precision || complex > 1 || nameLength < 2 || nameLength > LONGEST_NAME || bytes[start - 1] !== 0)
    return undefined;
  const size = rows * columns * Number(precision[1]);
  const part = (shift: number) => readNumbers(bytes.subarray(start + shift), order + precision, rows * columns);
  const array: StoredArray = {
    group: [],
    name: bytes.toString('latin1', at + HEADER_BYTES, start - 1),
    shape: [rows, columns],
    isColumnMajor: true,
    type: complex ? 'complex' : 'real',
    read: () => ({ values: part(0), imaginary: complex ? part(size) : undefined }),
  };
  return { arrays: type % 10 === 0 ? [array] : [], end: start + size * (1 + complex) };
}

export const isMatlabLevel4 = (bytes: Buffer): boolean => matrixAt(bytes, 0) !== undefined;

export function readMatlabLevel4(bytes: Buffer): StoredArray[] {
  const arrays: StoredArray[] = [];
  for (let at = 0; at < bytes.length; ) {
    const matrix = matrixAt(bytes, at);
    if (!matrix || matrix.end > bytes.length) throw new RangeError('a matrix runs past the end');
    checkCount(arrays.push(...matrix.arrays), 'arrays');
    at = matrix.end;
  }
  return arrays;
}
