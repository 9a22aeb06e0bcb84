// Quantify's dataset.hdf5: the settables x0, x1, … and the gettables y0, y1, …, each with its name and unit.
import type { Dataset, Group } from 'h5wasm/node';
import { spread } from '../../../common/statistics.js';
import { principalAxis } from '../../signal.js';
import type { Trace } from '../../trace.js';
import { checkSize } from '../column.js';
import { textOf } from '../hdf5.js';
import type { StoredArray } from '../stored-array.js';
import { type DatasetReader, isDataset } from './hdf5-datasets.js';

/** Quantify stores some attributes as JSON. */
function attribute(dataset: Dataset, ...names: string[]): string {
  return (names.map((name) => textOf(dataset, name)).find(Boolean) ?? '')
    .replace(/^"(.*)"$/, '$1')
    .replace(/\\u([0-9a-f]{4})/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}

/** `undefined` for another program's file. */
export function quantifyArrays(file: Group, reader: DatasetReader): StoredArray[] | undefined {
  const keys = file.keys().filter((key) => /^[xy]\d+$/.test(key));
  if (!['x', 'y'].every((side) => keys.some((key) => key.startsWith(side)))) return undefined;
  checkSize(0, keys.length);
  return keys.flatMap((key) => {
    const dataset = file.get(key);
    if (!isDataset(dataset)) return [];
    return reader.arrays(dataset).map((array) => ({
      ...array,
      name: `${key}: ${attribute(dataset, 'long_name', 'name')}`.replace(/: $/, ''),
      unit: attribute(dataset, 'units', 'unit'),
      side: key.startsWith('x') ? 'swept' : 'measured',
    }));
  });
}

export const isQuantifySweep = ({ name, side }: Pick<StoredArray, 'name' | 'side'>): boolean =>
  side === 'swept' && /^x\d+(:|$)/.test(name);

/** As a share of the signal's range: a curve that has decayed does not jump this far in its last step. */
const REFERENCE_JUMP = 0.6;

/** Quantify's time sweeps may end with the states 0 and 1, measured for reference and given made-up delays. */
export function endsWithReferences(trace: Trace): boolean {
  const { y } = principalAxis(trace);
  const [zero, one] = y.slice(-2);
  return y.length > 8 && Math.abs(one - zero) > REFERENCE_JUMP * spread(y.slice(0, -2));
}
