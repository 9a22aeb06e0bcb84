// From a file of any kind to its tables. The content decides the format, and a format's reader is loaded only for it.
import { statSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { InputError } from '../../common/errors.js';
import { decodeText, readBytes } from '../../common/text-file.js';
import { arrayTables } from './array-tables.js';
import { LIMITS, type Table, tableOf } from './column.js';
import { isMatlabLevel4, readMatlabLevel4 } from './formats/matlab-level4.js';
import { inflater } from './formats/packed.js';
import { isTouchstone, readTouchstone, touchstoneLines } from './formats/touchstone.js';
import { HDF5_SIGNATURE } from './hdf5.js';
import { readJsonTable } from './json-table.js';
import { isSweepName, type Request } from './request.js';
import { readTextTables } from './text-table.js';

/** Python writes NaN where JSON has no such word. */
function jsonIn(text: string): unknown {
  if (!/^\s*(\{|\[\s*[[{])/.test(text.slice(0, 1000))) return undefined;
  const strict = text.replace(/-?\b(NaN|Infinity)\b/g, 'null');
  for (const candidate of [strict, `[${strict.trim().replaceAll('\n', ',')}]`]) {
    try {
      return JSON.parse(candidate);
    } catch {}
  }
  return undefined;
}

function textTables(path: string, bytes: Buffer, request: Request): Table[] {
  const text = decodeText(bytes, path);
  if (text.trim() === '') throw new InputError('the file is empty');
  if (isTouchstone(touchstoneLines(text, 1), path)) return [readTouchstone(touchstoneLines(text), path, request.unit)];
  const document = jsonIn(text);
  return document === undefined ? readTextTables(text) : [tableOf(readJsonTable(document))];
}

async function tablesIn(path: string, bytes: Buffer, request: Request, isUnpacked = false): Promise<Table[]> {
  const has = (magic: string, at = 0) => bytes.toString('latin1', at, at + magic.length) === magic;
  const tablesOf = (arrays: Parameters<typeof arrayTables>[0]) => arrayTables(arrays, request);
  const hdf5 = async (isMatlab: boolean) => {
    if (isUnpacked) throw new InputError('a gzipped HDF5 file cannot be read: unpack it first');
    if (!statSync(path).isFile()) throw new InputError('HDF5 cannot be read from a pipe: save it as a file');
    const { readHdf5 } = await import('./formats/hdf5-file.js');
    return readHdf5(path, { isMatlab, tablesOf, isSweep: (column) => isSweepName(column, request) });
  };
  const gzip = () => tablesIn(path, inflater(gunzipSync)(bytes), request, true);
  const binary: [isIt: boolean, what: string, read: () => Promise<Table[]>][] = [
    [has('MATLAB 7.3'), 'MATLAB', () => hdf5(true)],
    [has(HDF5_SIGNATURE) || has(HDF5_SIGNATURE, 512), 'HDF5', () => hdf5(false)],
    [has('MATLAB 5.0'), 'MATLAB', async () => tablesOf((await import('./formats/matlab.js')).readMatlab(bytes))],
    [isMatlabLevel4(bytes), 'MATLAB', async () => tablesOf(readMatlabLevel4(bytes))],
    [has('\x93NUMPY'), 'numpy', async () => tablesOf((await import('./formats/numpy.js')).readNpy(bytes))],
    [has('PK\x03\x04'), 'zip', async () => tablesOf((await import('./formats/numpy.js')).readNpz(bytes))],
    [
      has('CDF\x01') || has('CDF\x02'),
      'netCDF',
      async () => tablesOf((await import('./formats/netcdf-classic.js')).readNetcdfClassic(bytes)),
    ],
    [has('\x1f\x8b') && !isUnpacked, 'gzip', gzip],
  ];
  if (bytes[0] === 0x80 && bytes[1] >= 2 && bytes[1] <= 5)
    throw new InputError('it is a pickle, which is never opened: save the arrays with numpy.savez, or as CSV');
  const [, what, read] = binary.find(([isIt]) => isIt) ?? [];
  if (!read) return textTables(path, bytes, request);
  try {
    return await read();
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`this ${what} file is damaged or cut short`, { cause: error });
  }
}

export const readTables = (path: string, request: Request): Promise<Table[]> =>
  tablesIn(path, readBytes(path, LIMITS.bytes), request);
