// Quantify's dataset.hdf5: the settables x0, x1, … and the gettables y0, y1, …, each with its name and unit.
import type { Dataset } from 'h5wasm/node';
import { InputError } from '../../common/errors.js';
import { sum } from '../../common/numbers.js';
import { spread } from '../../common/statistics.js';
import { principalAxis } from '../signal.js';
import type { Trace } from '../trace.js';
import { type Column, checkCells, checkSize } from './column.js';
import { loadHdf5 } from './hdf5.js';

/** Quantify stores some attributes as JSON. */
function attribute(dataset: Dataset, ...names: string[]): string {
  const value = names.map((name) => dataset.attrs[name]?.value).find((found) => typeof found === 'string') ?? '';
  return value
    .replace(/^"(.*)"$/, '$1')
    .replace(/\\u([0-9a-f]{4})/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}

function columnOf(key: string, dataset: Dataset): Column {
  const cells = Array.from(dataset.value as ArrayLike<unknown>);
  const isComplex = Array.isArray(cells[0]);
  const part = (at: number) => cells.map((cell) => Number(isComplex ? (cell as unknown[])[at] : cell));
  const side = /^[xy]\d+$/.test(key) ? (key[0] === 'x' ? 'swept' : 'measured') : undefined;
  return {
    name: side ? `${key}: ${attribute(dataset, 'long_name') || attribute(dataset, 'name')}`.replace(/: $/, '') : key,
    unit: attribute(dataset, 'units', 'unit'),
    values: part(0),
    imaginary: isComplex ? part(1) : undefined,
    side,
  };
}

/** Any other HDF5 file is read as a table of the arrays at its top. */
export async function readHdf5(path: string): Promise<Column[]> {
  const h5wasm = await loadHdf5();
  const file = new h5wasm.File(path, 'r');
  try {
    const keys = file.keys();
    const own = keys.filter((key) => /^[xy]\d+$/.test(key));
    checkSize(0, (own.length > 0 ? own : keys).length);
    const arrays = (own.length > 0 ? own : keys).flatMap((key) => {
      const dataset = file.get(key);
      return dataset instanceof h5wasm.Dataset && dataset.shape?.length ? [{ key, dataset, shape: dataset.shape }] : [];
    });
    const map = arrays.find(({ shape }) => shape.filter((size) => size > 1).length > 1);
    if (map) throw new InputError(`${map.key} is a map of ${map.shape.join(' × ')} points, not one trace`);
    if (arrays.length === 0) throw new InputError('not a Quantify dataset: it has no arrays x0 and y0');
    const lengths = arrays.map(({ shape }) => Math.max(...shape));
    checkSize(Math.max(...lengths), arrays.length);
    checkCells(sum(lengths));
    return arrays.map(({ key, dataset }) => columnOf(key, dataset));
  } finally {
    file.close();
  }
}

/** As a share of the signal's range: a curve that has decayed does not jump this far in its last step. */
const REFERENCE_JUMP = 0.6;

/** Quantify's time sweeps may end with the states 0 and 1, measured for reference and given made-up delays. */
export function endsWithReferences(trace: Trace): boolean {
  const { y } = principalAxis(trace);
  const [zero, one] = y.slice(-2);
  return y.length > 8 && Math.abs(one - zero) > REFERENCE_JUMP * spread(y.slice(0, -2));
}
