// numpy's own binary formats: one array (.npy), or a zip archive of named ones (.npz).
import { inflateRawSync } from 'node:zlib';
import { InputError } from '../../common/errors.js';
import { range, sum } from '../../common/numbers.js';
import { type Column, checkCells, checkSize, LIMITS, quoted } from './column.js';

type Reader = (view: DataView, offset: number, littleEndian: boolean) => number;

const READERS: Readonly<Record<string, Reader>> = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  b1: (view, at) => view.getUint8(at),
};

/** The size in bytes of a type such as `<f8`. */
const sizeOf = (type: string) => Number(type.slice(2)) * (type[1] === 'U' ? 4 : 1);

function readColumn(name: string, view: DataView, type: string, first: number, stride: number, count: number): Column {
  const isComplex = type[1] === 'c';
  const read = READERS[isComplex ? `f${sizeOf(type) / 2}` : type.slice(1)];
  if (!read) throw new InputError(`an array of type ${quoted(type)} cannot be read: save plain numbers`);
  const part = (shift: number) => range(count).map((row) => read(view, first + shift + row * stride, type[0] !== '>'));
  return { name, values: part(0), imaginary: isComplex ? part(sizeOf(type) / 2) : undefined };
}

/** The longer side of a two-dimensional array counts the points. */
export function readNpy(bytes: Buffer, name = ''): Column[] {
  const start = bytes[6] === 1 ? 10 : 12;
  const end = start + bytes.readUIntLE(8, start - 8);
  const header = bytes.toString('utf8', start, Math.min(end, 65536));
  const shape = (/'shape': \(([\d, ]*)\)/.exec(header)?.[1].match(/\d+/g) ?? []).map(Number);
  if (shape.length === 0) return [];
  if (shape.length > 2) throw new InputError(`an array of ${shape.length} dimensions is not one trace`);
  const view = new DataView(bytes.buffer, bytes.byteOffset + end, bytes.length - end);
  const [rows, columns = 1] = shape;
  checkSize(Math.max(rows, columns), Math.min(rows, columns));
  checkCells(rows * columns);

  const fields = [...header.matchAll(/\('([^']*)', '([^']*)'\)/g)];
  if (fields.length > 0) {
    checkSize(rows, fields.length);
    const sizes = fields.map(([, , type]) => sizeOf(type));
    return fields.map(([, field, type], at) =>
      readColumn(field, view, type, sum(sizes.slice(0, at)), sum(sizes), rows),
    );
  }
  const type = /'descr': '([^']*)'/.exec(header)?.[1] ?? '';
  const size = sizeOf(type);
  const strides = header.includes("'fortran_order': True") ? [size, rows * size] : [columns * size, size];
  const [along, across] = rows >= columns ? strides : strides.toReversed();
  const count = Math.min(rows, columns);
  return range(count).map((at) =>
    readColumn(count === 1 ? name : '', view, type, at * across, along, Math.max(rows, columns)),
  );
}

/** The files of a zip archive, from its central directory. */
function zipEntries(bytes: Buffer): { name: string; content(): Buffer }[] {
  const end = bytes.lastIndexOf('PK\x05\x06', undefined, 'latin1');
  let at = bytes.readUInt32LE(end + 16);
  return range(bytes.readUInt16LE(end + 10)).map(() => {
    const [nameLength, extraLength, commentLength] = [28, 30, 32].map((offset) => bytes.readUInt16LE(at + offset));
    const [method, size, local] = [
      bytes.readUInt16LE(at + 10),
      bytes.readUInt32LE(at + 20),
      bytes.readUInt32LE(at + 42),
    ];
    const name = bytes.toString('utf8', at + 46, at + 46 + nameLength);
    at += 46 + nameLength + extraLength + commentLength;
    const content = () => {
      const start = local + 30 + bytes.readUInt16LE(local + 26) + bytes.readUInt16LE(local + 28);
      const stored = bytes.subarray(start, start + size);
      return method === 0 ? stored : inflateRawSync(stored, { maxOutputLength: LIMITS.bytes });
    };
    return { name, content };
  });
}

export function readNpz(bytes: Buffer): Column[] {
  const entries = zipEntries(bytes);
  if (!entries.every(({ name }) => name.endsWith('.npy'))) {
    throw new InputError('a spreadsheet or a zip archive cannot be read: save the table as CSV');
  }
  checkSize(0, entries.length);
  let cells = 0;
  return entries.flatMap(({ name, content }) => {
    const columns = readNpy(content(), name.slice(0, -'.npy'.length).replace(/^arr_\d+$/, ''));
    cells += sum(columns.map(({ values }) => values.length));
    checkCells(cells);
    return columns;
  });
}
