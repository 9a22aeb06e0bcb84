// MATLAB's structs and cells as arrays in groups, for both of its formats.
import { InputError } from '../../../common/errors.js';
import { checkCells } from '../column.js';
import { type Cells, type StoredArray, sizeOf, textCells } from '../stored-array.js';

/** In MATLAB's order, with the first axis varying fastest. */
type Matrix = Pick<StoredArray, 'shape' | 'type' | 'read'>;
type Struct = ReadonlyMap<string, MatlabValue | undefined>;
type Members = readonly (MatlabValue | undefined)[];
export type MatlabValue = Matrix | string | Struct | Members;

const DEEPEST = 32;

export function checkDepth(depth: number): void {
  if (depth > DEEPEST) throw new InputError(`its structs and cells are more than ${DEEPEST} deep, which is the limit`);
}

const isMatrix = (value: MatlabValue | undefined): value is Matrix => typeof value === 'object' && 'shape' in value;
const isStruct = (value: MatlabValue | undefined): value is Struct => value instanceof Map;

function stacked(members: readonly Matrix[]): Matrix {
  const shape = [...members[0].shape, members.length];
  const isComplex = members.some(({ type }) => type === 'complex');
  const read = (): Cells => {
    checkCells(sizeOf(shape));
    const parts = members.map((member) => member.read());
    const imaginaryOf = ({ values, imaginary }: Cells) => Array.from(imaginary ?? new Float64Array(values.length));
    return {
      values: parts.flatMap(({ values }) => Array.from(values)),
      imaginary: isComplex ? parts.flatMap(imaginaryOf) : undefined,
    };
  };
  return { shape, type: isComplex ? 'complex' : 'real', read };
}

/** A cell array, or one field of a struct array. Members that are alike become one array with a further axis. */
export function fromCells(members: Members): MatlabValue | undefined {
  const [first] = members;
  if (members.length <= 1) return first;
  if (members.every((member) => typeof member === 'string'))
    return { shape: [members.length], type: 'text', read: () => textCells(members) };
  if (isStruct(first) && members.every(isStruct))
    return new Map([...first.keys()].map((field) => [field, fromCells(members.map((member) => member.get(field)))]));
  const isAlike = (member: MatlabValue | undefined): member is Matrix =>
    isMatrix(first) && isMatrix(member) && member.type !== 'text' && `${member.shape}` === `${first.shape}`;
  return members.every(isAlike) ? stacked(members) : members;
}

/** Members that differ go into groups numbered from 1, so that `f{2}` lies beside `s21{2}`. */
function arraysOf(value: MatlabValue | undefined, group: readonly string[], name: string): StoredArray[] {
  if (value === undefined || typeof value === 'string') return [];
  if (isMatrix(value)) return [{ ...value, group, name, isColumnMajor: true }];
  if (isStruct(value)) return variablesOf(value, [...group, name]);
  return value.flatMap((member, at) => arraysOf(member, [...group, `${at + 1}`], name));
}

export const variablesOf = (struct: Struct, group: readonly string[] = []): StoredArray[] =>
  [...struct].flatMap(([name, value]) => arraysOf(value, group, name));
