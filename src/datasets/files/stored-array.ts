// What the binary formats have in common: named arrays in nested groups.
import { range } from '../../common/numbers.js';
import { type Column, checkCells } from './column.js';

export interface Cells {
  readonly values: ArrayLike<number>;
  readonly imaginary?: ArrayLike<number>;
  readonly texts?: readonly string[];
}

export interface StoredArray extends Pick<Column, 'name' | 'unit' | 'side'> {
  /** The groups, structs or records that it lies in, outermost first. */
  readonly group: readonly string[];
  readonly shape: readonly number[];
  /** The name of each axis, if the format has them. */
  readonly dimensions?: readonly string[];
  /** Whether the first axis varies fastest, as in MATLAB. */
  readonly isColumnMajor?: boolean;
  readonly type: 'real' | 'complex' | 'text';
  /** Called only if the array is needed, so a file's raw shots need not be within the limits for its means to be read. */
  read(): Cells;
}

export const sizeOf = (shape: readonly number[]): number => shape.reduce((size, length) => size * length, 1);

/** For each axis, how many cells lie between two neighbours along it. */
export function stridesOf({ shape, isColumnMajor }: Pick<StoredArray, 'shape' | 'isColumnMajor'>): number[] {
  return shape.map((_, axis) => sizeOf(isColumnMajor ? shape.slice(0, axis) : shape.slice(axis + 1)));
}

export const textCells = (texts: readonly string[]): Cells => ({ values: texts.map(() => Number.NaN), texts });

type Reader = (view: DataView, offset: number, littleEndian: boolean) => number;

/** By numpy's names: a kind, and a size in bytes. */
const READERS = new Map<string, Reader>([
  ['f8', (view, at, little) => view.getFloat64(at, little)],
  ['f4', (view, at, little) => view.getFloat32(at, little)],
  ['i8', (view, at, little) => Number(view.getBigInt64(at, little))],
  ['u8', (view, at, little) => Number(view.getBigUint64(at, little))],
  ['i4', (view, at, little) => view.getInt32(at, little)],
  ['u4', (view, at, little) => view.getUint32(at, little)],
  ['i2', (view, at, little) => view.getInt16(at, little)],
  ['u2', (view, at, little) => view.getUint16(at, little)],
  ['i1', (view, at) => view.getInt8(at)],
  ['u1', (view, at) => view.getUint8(at)],
  ['b1', (view, at) => view.getUint8(at)],
]);

export const isNumberType = (type: string): boolean => READERS.has(type);

/** `count` numbers of a type such as `<f8`, `stride` bytes apart. Too few bytes are a `RangeError`. */
export function readNumbers(bytes: Buffer, type: string, count: number, stride = Number(type.slice(2))): number[] {
  const read = READERS.get(type.slice(1));
  if (!read) throw new RangeError(`unknown type ${type}`);
  checkCells(count);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isLittleEndian = type[0] !== '>';
  return range(count).map((at) => read(view, at * stride, isLittleEndian));
}

/** By netCDF's conventions, which xarray follows when it packs an array or marks a gap in it. */
export function unpacker(attribute: (name: string) => number | undefined): (stored: number) => number {
  const [scale = 1, offset = 0, fill, missing] = ['scale_factor', 'add_offset', '_FillValue', 'missing_value'].map(
    attribute,
  );
  return (stored) => (stored === fill || stored === missing ? Number.NaN : stored * scale + offset);
}
