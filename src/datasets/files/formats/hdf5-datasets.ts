// The datasets of an HDF5 file as arrays, read within the limits.
import type { Dataset, Entity, Group, Metadata } from 'h5wasm/node';
import { InputError } from '../../../common/errors.js';
import { checkCells, LIMITS, quoted } from '../column.js';
import { numberOf, scaleOf, textOf, unlessStuck } from '../hdf5.js';
import { type Cells, type StoredArray, sizeOf, textCells, unpacker } from '../stored-array.js';
import { tooLarge } from './packed.js';

/** HDF5's numbers for its classes of type. */
const CLASS = { integer: 0, float: 1, string: 3, enumeration: 8 } as const;
/** Filters from this number on are plug-ins, such as h5py's LZF. */
const FIRST_PLUGIN = 256;
const COMPLEX_MEMBERS = /^(r,i|re,im|real,imag)$/i;

export const isDataset = (entity: Entity | null): entity is Dataset => entity !== null && 'shape' in entity;
export const isGroup = (entity: Entity | null): entity is Group => entity !== null && 'create_group' in entity;

function typeOf({ type, size, compound_type: compound }: Metadata): StoredArray['type'] | undefined {
  if (compound) return COMPLEX_MEMBERS.test(`${compound.members.map(({ name }) => name)}`) ? 'complex' : undefined;
  if (type === CLASS.string) return 'text';
  const isNumber =
    type === CLASS.float ? size === 4 || size === 8 : type === CLASS.integer || type === CLASS.enumeration;
  return isNumber ? 'real' : undefined;
}

const hasText = ({ vlen, compound_type: compound }: Metadata): boolean =>
  vlen || Boolean(compound?.members.some(hasText));

function cellsOf(stored: ArrayLike<unknown>, type: StoredArray['type'], unpack: (stored: number) => number): Cells {
  if (type === 'text') return textCells(Array.from(stored, String));
  if (type === 'real') return { values: Float64Array.from(stored, (cell) => unpack(Number(cell))) };
  const part = (at: number) => Float64Array.from(stored, (cell) => Number((cell as unknown[])[at]));
  return { values: part(0), imaginary: part(1) };
}

/** netCDF attaches a "dimension scale" to each axis. */
function dimensionsOf(dataset: Dataset, shape: readonly number[]): string[] | undefined {
  const { attrs, path } = dataset;
  if (textOf(dataset, 'CLASS') === 'DIMENSION_SCALE' && shape.length === 1) return [path];
  if (!('DIMENSION_LIST' in attrs)) return undefined;
  const scales = shape.map((_, axis) => scaleOf(dataset, axis));
  return scales.every((scale) => scale !== undefined) ? scales : undefined;
}

/** Reads the datasets of one file, which share the limit on unpacked bytes. */
export class DatasetReader {
  private bytes = 0;
  private readonly values = new Map<string, ArrayLike<unknown>>();

  /** Flat, and a list even for a scalar. */
  value(dataset: Dataset): ArrayLike<unknown> {
    const known = this.values.get(dataset.path);
    if (known) return known;
    const { shape, size, chunks, virtual_sources: sources } = dataset.metadata;
    const name = quoted(dataset.path);
    if (sources?.length) throw new InputError(`${name} is kept in other files, which are not opened`);
    const plugin = dataset.filters.find(({ id }) => id >= FIRST_PLUGIN);
    if (plugin) throw new InputError(`${name} is compressed with ${quoted(plugin.name)}: save it with gzip, or plain`);
    checkCells(sizeOf(shape ?? []));
    this.bytes += sizeOf(shape ?? []) * size;
    if (Math.max(this.bytes, sizeOf(chunks ?? []) * size) > LIMITS.bytes) throw tooLarge();
    const stored = hasText(dataset.metadata) ? unlessStuck(() => dataset.value) : dataset.value;
    const value = (shape?.length ? stored : [stored]) as ArrayLike<unknown>;
    this.values.set(dataset.path, value);
    return value;
  }

  /** One array, or a group of them for the fields of a record, or none if it holds neither numbers nor text. */
  arrays(dataset: Dataset): StoredArray[] {
    const { metadata } = dataset;
    const { shape } = metadata;
    if (!shape || textOf(dataset, 'NAME')?.startsWith('This is a netCDF dimension but not')) return [];
    const path = dataset.path.split('/').filter(Boolean);
    const common = { shape, dimensions: dimensionsOf(dataset, shape) };
    const type = typeOf(metadata);
    if (type) {
      const unit = ['units', 'unit', 'Units', 'Unit'].map((name) => textOf(dataset, name)).find(Boolean);
      const unpack = () => unpacker((name) => numberOf(dataset, name));
      const read = () => cellsOf(this.value(dataset), type, unpack());
      return [{ ...common, group: path.slice(0, -1), name: path[path.length - 1], unit, type, read }];
    }
    return (metadata.compound_type?.members ?? []).flatMap((member, at) => {
      const own = typeOf(member);
      if (!own) return [];
      const field = () => Array.from(this.value(dataset), (record) => (record as unknown[])[at]);
      return { ...common, group: path, name: member.name, type: own, read: () => cellsOf(field(), own, Number) };
    });
  }
}
