// netCDF's classic format, which xarray writes when it has only scipy, whatever the file is called.
import { range, sum } from '../../../common/numbers.js';
import { checkCells, tally } from '../column.js';
import { type Cells, readNumbers, type StoredArray, sizeOf, textCells, unpacker } from '../stored-array.js';

/** By the number of a type. */
const TYPES = ['', '>i1', '>u1', '>i2', '>i4', '>f4', '>f8'];
const CHARACTER = 2;

const padded = (bytes: number): number => 4 * Math.ceil(bytes / 4);
const bytesOf = (type: number): number => Number(TYPES[type]?.[2]);

/** Marks as swept each dimension's own values, and what the attributes `coordinates` list. */
export function withCoordinates(arrays: readonly StoredArray[], lists: readonly string[]): StoredArray[] {
  const listed = new Set(lists.flatMap((list) => list.split(' ')));
  return arrays.map((array) => {
    const isOwn = array.dimensions?.length === 1 && array.dimensions[0].split('/').at(-1) === array.name;
    return isOwn || listed.has(array.name) ? { ...array, side: 'swept' } : array;
  });
}

function readHeader(bytes: Buffer) {
  const count = tally('arrays');
  let at = 4;
  const take = (length: number): Buffer => {
    if (!(at + length <= bytes.length)) throw new RangeError('the header runs past the end');
    at += padded(length);
    return bytes.subarray(at - padded(length)).subarray(0, length);
  };
  const whole = () => take(4).readUInt32BE();
  const name = () => take(whole()).toString('utf8');
  const repeat = <Item>(read: () => Item): Item[] => {
    const length = whole();
    count(length);
    return range(length).map(read);
  };
  const list = <Item>(read: () => Item): Item[] => {
    take(4);
    return repeat(read);
  };
  const attribute = (): [string, string | number | undefined] => {
    const [key, type, length] = [name(), whole(), whole()];
    const data = take(length * bytesOf(type));
    return [key, type === CHARACTER ? data.toString('utf8') : readNumbers(data, TYPES[type], Math.min(length, 1))[0]];
  };
  const records = whole();
  const dimensions = list(() => ({ name: name(), length: whole() }));
  list(attribute);
  const variables = list(() => ({
    name: name(),
    axes: repeat(() => dimensions[whole()]),
    attributes: new Map(list(attribute)),
    type: whole(),
    paddedBytes: whole(),
    start: bytes[3] === 1 ? whole() : Number(take(8).readBigUInt64BE()),
  }));
  return { records, variables };
}

export function readNetcdfClassic(bytes: Buffer): StoredArray[] {
  const { records, variables } = readHeader(bytes);
  // A dimension of no length grows by records, each of which holds a slice of every variable that has it.
  const growing = variables.filter(({ axes }) => axes[0]?.length === 0);
  const recordBytes = sum(growing.map(({ paddedBytes }) => paddedBytes));
  const arrays = variables.map((variable): StoredArray => {
    const { name, axes, attributes, type, start } = variable;
    const lengths = axes.map(({ length }) => length || records);
    const slices = axes[0]?.length === 0 && growing.length > 1 ? records : 1;
    const sliceBytes = (sizeOf(lengths) / slices || 0) * bytesOf(type);
    if (!(start + (slices - 1) * recordBytes + sliceBytes <= bytes.length)) throw new RangeError('too few bytes');
    // The last axis of a text counts its letters.
    const shape = type === CHARACTER ? lengths.slice(0, -1) : lengths;
    const read = (): Cells => {
      checkCells(sizeOf(lengths));
      const data = Buffer.concat(
        range(slices).map((k) => bytes.subarray(start + k * recordBytes).subarray(0, sliceBytes)),
      );
      const letters = lengths.at(-1) ?? 1;
      const text = (row: number) => data.toString('utf8', row * letters, (row + 1) * letters).replace(/\0.*/s, '');
      if (type === CHARACTER) return textCells(range(sizeOf(shape)).map(text));
      const unpack = unpacker((key) => (attributes.has(key) ? Number(attributes.get(key)) : undefined));
      return { values: readNumbers(data, TYPES[type], sizeOf(shape)).map(unpack) };
    };
    const dimensions = shape.map((_, axis) => axes[axis].name);
    const unit = attributes.get('units')?.toString();
    return { group: [], name, unit, shape, dimensions, type: type === CHARACTER ? 'text' : 'real', read };
  });
  return withCoordinates(
    arrays,
    variables.map(({ attributes }) => String(attributes.get('coordinates') ?? '')),
  );
}
