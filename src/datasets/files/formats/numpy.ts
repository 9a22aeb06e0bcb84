// numpy's own binary formats: one array (.npy), or a zip archive of named ones (.npz).
import { inflateRawSync } from 'node:zlib';
import { InputError } from '../../../common/errors.js';
import { range, sum } from '../../../common/numbers.js';
import { checkCount, checkSize, quoted } from '../column.js';
import { type Cells, isNumberType, readNumbers, type StoredArray, sizeOf, textCells } from '../stored-array.js';
import { zipEntries } from './packed.js';
import { withQibocalMeaning } from './qibocal.js';

/** The size in bytes of a type such as `<f8` or `<M8[ns]`. */
const bytesOf = (type: string): number => Number.parseInt(type.slice(2), 10) * (type[1] === 'U' ? 4 : 1);
/** That of a complex number's real part, and of a time's count. */
const partOf = (type: string): string =>
  type[1] === 'c' ? `${type[0]}f${bytesOf(type) / 2}` : type.replace(/m8\[\w+\]/, 'i8');

function typeOf(type: string): StoredArray['type'] | undefined {
  if (/^.[US]\d+$/.test(type)) return 'text';
  if (!isNumberType(partOf(type).slice(1))) return undefined;
  return type[1] === 'c' ? 'complex' : 'real';
}

const LONGEST_TEXT = 200;

function cellsOf(bytes: Buffer, type: string, count: number, stride: number): Cells {
  if (typeOf(type) === 'text') {
    const [letter, length] = [type[1] === 'U' ? `${type[0]}u4` : '|u1', Math.min(Number(type.slice(2)), LONGEST_TEXT)];
    const letters = (row: number) => readNumbers(bytes.subarray(row * stride), letter, length).filter(Boolean);
    return textCells(range(count).map((row) => String.fromCodePoint(...letters(row))));
  }
  const part = (shift: number) => readNumbers(bytes.subarray(shift), partOf(type), count, stride);
  return { values: part(0), imaginary: type[1] === 'c' ? part(bytesOf(type) / 2) : undefined };
}

/** A record's fields are a group of arrays. Anything but numbers and text gives the reason why it is not read. */
function arraysIn(bytes: Buffer, name: string): StoredArray[] | string {
  const start = bytes[6] === 1 ? 10 : 12;
  const end = start + bytes.readUIntLE(8, start - 8);
  const header = bytes.toString('utf8', start, Math.min(end, 65536));
  const [, description, order, lengths] =
    /'descr': (.*), 'fortran_order': (\w+), 'shape': \(([\dL, ]*)\)/.exec(header) ?? [];
  if (description === undefined) throw new RangeError('no header');
  const label = name === '' ? 'the array' : quoted(name);
  if (description.includes("'|O'")) return `${label} is pickled, and a pickle is never opened: save plain numbers`;
  const shape = (lengths.match(/\d+/g) ?? []).map(Number);
  const isRecord = description.startsWith('[');
  const fields = isRecord
    ? [...description.matchAll(/\('([^']*)', '([^']*)'\)/g)].map(([, field, type]) => ({ field, type }))
    : [{ field: name, type: description.slice(1, -1) }];
  checkSize(0, fields.length);
  const isNested = isRecord && fields.length !== description.split("('").length - 1;
  if (isNested || !fields.some(({ type }) => typeOf(type)))
    return `${label} has the type ${quoted(description)}, which cannot be read: save plain numbers`;
  const sizes = fields.map(({ type }) => bytesOf(type));
  if (end + sizeOf(shape) * sum(sizes) > bytes.length) throw new RangeError('too few bytes');
  return fields.flatMap(({ field, type }, at) => {
    const kind = typeOf(type);
    if (!kind) return [];
    return {
      group: isRecord && name !== '' ? [name] : [],
      name: field,
      unit: /m8\[(\w+)\]/.exec(type)?.[1],
      shape,
      isColumnMajor: order === 'True',
      type: kind,
      read: () => cellsOf(bytes.subarray(end + sum(sizes.slice(0, at))), type, sizeOf(shape), sum(sizes)),
    };
  });
}

/** Settings are often pickled beside the data, so what cannot be read matters only if there is nothing else. */
function readable(entries: readonly (StoredArray[] | string)[]): StoredArray[] {
  const arrays = entries.filter((entry) => typeof entry !== 'string').flat();
  const reason = entries.find((entry) => typeof entry === 'string');
  const long = arrays.filter(({ shape }) => sizeOf(shape) > 1);
  if (reason && long.length < 2 && long.every(({ shape }) => shape.length === 1)) throw new InputError(reason);
  return arrays;
}

export const readNpy = (bytes: Buffer): StoredArray[] => readable([arraysIn(bytes, '')]);

export function readNpz(bytes: Buffer): StoredArray[] {
  const entries = zipEntries(bytes, inflateRawSync);
  if (!entries.every(({ name }) => name.endsWith('.npy'))) {
    throw new InputError('a spreadsheet or a zip archive cannot be read: save the table as CSV');
  }
  checkCount(entries.length, 'arrays');
  const nameOf = (entry: string) => entry.slice(0, -'.npy'.length).replace(/^arr_\d+$/, '');
  return readable(entries.map(({ name, content }) => arraysIn(content(), nameOf(name)))).map(withQibocalMeaning);
}
