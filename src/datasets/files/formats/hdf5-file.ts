// Any HDF5 file: which program's layout it has, and its arrays at any depth.
import type { Group } from 'h5wasm/node';
import { checkCount, type Table } from '../column.js';
import { textOf, unlessStuck, withHdf5 } from '../hdf5.js';
import type { StoredArray } from '../stored-array.js';
import { DatasetReader, isDataset } from './hdf5-datasets.js';
import { isLabberLog, labberTables } from './labber.js';
import { readMatlabHdf5 } from './matlab-hdf5.js';
import { withCoordinates } from './netcdf-classic.js';
import { quantifyArrays } from './quantify.js';

export interface Hdf5Request {
  readonly isMatlab: boolean;
  /** Whether a column is named as the sweep that is sought. */
  isSweep(column: { name: string; unit?: string }): boolean;
  /** Arrays are read only when asked for, so this is called while the file is open. */
  tablesOf(arrays: readonly StoredArray[]): Table[];
}

function arraysIn(file: Group, reader: DatasetReader): StoredArray[] {
  const paths = unlessStuck(() => file.paths());
  checkCount(paths.length, 'arrays');
  const datasets = paths.map((path) => file.get(path)).filter(isDataset);
  const coordinates = datasets.flatMap((dataset) => textOf(dataset, 'coordinates') ?? []);
  return withCoordinates(
    datasets.flatMap((dataset) => reader.arrays(dataset)),
    coordinates,
  );
}

export function readHdf5(path: string, { isMatlab, isSweep, tablesOf }: Hdf5Request): Promise<Table[]> {
  const reader = new DatasetReader();
  return withHdf5(path, (file) => {
    if (isMatlab) return tablesOf(readMatlabHdf5(file, reader));
    if (isLabberLog(file)) return labberTables(file, reader, isSweep);
    return tablesOf(quantifyArrays(file, reader) ?? arraysIn(file, reader));
  });
}
