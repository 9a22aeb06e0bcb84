// MATLAB's files of version 7.3, which are HDF5. A cell, or a field of a struct array, holds references to its members.
import type { Entity, Group, Reference } from 'h5wasm/node';
import { tally } from '../column.js';
import { textOf } from '../hdf5.js';
import { type StoredArray, sizeOf } from '../stored-array.js';
import { type DatasetReader, isDataset, isGroup } from './hdf5-datasets.js';
import { checkDepth, fromCells, type MatlabValue, variablesOf } from './matlab-values.js';

const LONGEST_LABEL = 200;

export function readMatlabHdf5(file: Group, reader: DatasetReader): StoredArray[] {
  const count = tally('arrays');
  const structOf = (group: Group, depth: number): Map<string, MatlabValue | undefined> => {
    const names = group.keys().filter((key) => !key.startsWith('#'));
    return new Map(names.map((name) => [name, readValue(group.get(name), depth + 1)]));
  };
  const readValue = (entity: Entity | null, depth: number): MatlabValue | undefined => {
    count(1);
    checkDepth(depth);
    if (isGroup(entity)) return 'MATLAB_sparse' in entity.attrs ? undefined : structOf(entity, depth);
    if (!isDataset(entity) || ['MATLAB_empty', 'MATLAB_object_decode'].some((name) => name in entity.attrs))
      return undefined;
    if (entity.metadata.ref_type === 'object') {
      const references = reader.value(entity) as Reference[];
      return fromCells(
        references.map((reference) => readValue(file.dereference(reference) as unknown as Entity, depth + 1)),
      );
    }
    const [array] = reader.arrays(entity);
    if (!array) return undefined;
    if (textOf(entity, 'MATLAB_class') !== 'char') return { ...array, shape: array.shape.toReversed() };
    return sizeOf(array.shape) > LONGEST_LABEL ? undefined : String.fromCharCode(...Array.from(array.read().values));
  };
  return variablesOf(structOf(file, 0));
}
