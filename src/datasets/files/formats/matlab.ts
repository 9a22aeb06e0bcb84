// MATLAB's files up to version 7, after MathWorks' "MAT-File Format". The one library for them is under the GPL.
import { inflateSync } from 'node:zlib';
import { InputError } from '../../../common/errors.js';
import { range } from '../../../common/numbers.js';
import { tally } from '../column.js';
import { readNumbers, type StoredArray, sizeOf } from '../stored-array.js';
import { checkDepth, fromCells, type MatlabValue, variablesOf } from './matlab-values.js';
import { inflater } from './packed.js';

const HEADER_BYTES = 128;
const ELEMENT = { matrix: 14, compressed: 15, utf8: 16 } as const;
const CLASS = { cell: 1, struct: 2, char: 4, firstNumeric: 6, lastNumeric: 15 } as const;
const COMPLEX_FLAG = 0x800;
/** By the number of an element's type. The last three are Unicode. */
const TYPES: Readonly<Record<number, string>> = {
  ...{ 1: 'i1', 2: 'u1', 3: 'i2', 4: 'u2', 5: 'i4', 6: 'u4', 7: 'f4', 9: 'f8', 12: 'i8', 13: 'u8' },
  ...{ 16: 'u1', 17: 'u2', 18: 'u4' },
};

interface Element {
  readonly type: number;
  readonly data: Buffer;
}

class MatFile {
  private readonly count = tally('arrays');

  constructor(private readonly order: '<' | '>') {}

  *elements(bytes: Buffer): Generator<Element, undefined> {
    const word = (at: number) => (this.order === '<' ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at));
    for (let at = 0; at < bytes.length; ) {
      // Up to four bytes of data share eight with their tag.
      const isSmall = word(at) > 0xffff;
      const [type, size, start] = isSmall
        ? [word(at) & 0xffff, word(at) >>> 16, at + 4]
        : [word(at), word(at + 4), at + 8];
      if (start + size > bytes.length) throw new RangeError('an element runs past the end');
      yield { type, data: bytes.subarray(start, start + size) };
      at = isSmall ? at + 8 : start + (type === ELEMENT.compressed ? size : 8 * Math.ceil(size / 8));
    }
  }

  private numbers({ type, data }: Element, count = data.length / Number(TYPES[type]?.[1])): number[] {
    return readNumbers(data, this.order + TYPES[type], count);
  }

  /** Objects, tables and sparse matrices have no value here. */
  matrix({ type, data }: Element, depth = 0): { name: string; value?: MatlabValue } {
    if (type !== ELEMENT.matrix) throw new RangeError('not a matrix');
    this.count(1);
    checkDepth(depth);
    if (data.length === 0) return { name: '' };
    const elements = this.elements(data);
    const next = (): Element => {
      const { value } = elements.next();
      if (!value) throw new RangeError('a matrix lacks a part');
      return value;
    };
    const [flags] = this.numbers(next());
    const kind = flags & 0xff;
    if (kind > CLASS.lastNumeric) return { name: '' };
    const shape = this.numbers(next());
    const name = next().data.toString('utf8');
    const members = () => Array.from(elements, (element) => this.matrix(element, depth + 1).value);
    if (kind === CLASS.cell) return { name, value: fromCells(members()) };
    if (kind === CLASS.struct) {
      const [[length], names, values] = [this.numbers(next()), next().data, members()];
      const fields = range(Math.min(names.length / length, values.length) || 0).map((at) =>
        names.toString('utf8', at * length, (at + 1) * length).replace(/\0.*/s, ''),
      );
      const elementsOf = (field: number) => range(values.length / fields.length).map((k) => k * fields.length + field);
      const fieldAt = (at: number) => fromCells(elementsOf(at).map((place) => values[place]));
      return { name, value: new Map(fields.map((field, at) => [field, fieldAt(at)])) };
    }
    if (kind === CLASS.char) return { name, value: shape[0] === 1 ? this.text(next()) : undefined };
    if (kind < CLASS.firstNumeric) return { name };
    const [real, imaginary] = [next(), flags & COMPLEX_FLAG ? next() : undefined];
    const size = sizeOf(shape);
    if (shape.some((length) => length < 0) || size > real.data.length) throw new RangeError('too few numbers');
    const read = () => ({ values: this.numbers(real, size), imaginary: imaginary && this.numbers(imaginary, size) });
    return { name, value: { shape, type: imaginary ? 'complex' : 'real', read } };
  }

  /** Only the start, since text serves as a label. */
  private text({ type, data }: Element): string {
    const start = data.subarray(0, 200);
    return type === ELEMENT.utf8 ? start.toString('utf8') : String.fromCharCode(...this.numbers({ type, data: start }));
  }
}

export function readMatlab(bytes: Buffer): StoredArray[] {
  const mark = bytes.toString('latin1', HEADER_BYTES - 2, HEADER_BYTES);
  if (mark !== 'IM' && mark !== 'MI') throw new RangeError('no mark of the byte order');
  const file = new MatFile(mark === 'IM' ? '<' : '>');
  const inflate = inflater(inflateSync);
  const variables = Array.from(file.elements(bytes.subarray(HEADER_BYTES)), (element) => {
    const [matrix] = element.type === ELEMENT.compressed ? file.elements(inflate(element.data)) : [element];
    return file.matrix(matrix);
  });
  const named = variables.filter(({ name }) => name !== '');
  const arrays = variablesOf(new Map(named.map(({ name, value }) => [name, value])));
  if (arrays.length === 0)
    throw new InputError('it has no numeric array: save vectors, matrices or structs, not tables or objects');
  return arrays;
}
