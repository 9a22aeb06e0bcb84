// netCDF-4 is HDF5 in which each dimension is a "dimension scale", attached to the arrays that have it.
import type { File, Group, Dataset as Hdf5Array } from 'h5wasm/node';
import { InputError } from '../../common/errors.js';
import { pointCount } from '../../compiler/program.js';
import type { NamedArray } from '../arrays.js';
import { checkCells } from './column.js';
import { loadHdf5, numberOf, scaleOf, textOf } from './hdf5.js';
import { unpacker } from './stored-array.js';

export type Attributes = Readonly<Record<string, string | number | undefined>>;

/** The netCDF library can add to a file only if it keeps the order in which its parts were made. */
const TRACK_ORDER = true;

function setAttributes(owner: Group | Hdf5Array, attributes: Attributes = {}): void {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined)
      owner.create_attribute(name, value, [], typeof value === 'string' ? 'S' : Number.isInteger(value) ? '<i' : '<d');
  }
}

/** A group of a netCDF file, or its root. */
export class NetcdfGroup {
  protected constructor(private readonly group: Group) {}

  get groups(): NetcdfGroup[] {
    const members = this.group.keys().map((key) => this.group.get(key));
    return members.flatMap((member) => (member && 'create_group' in member ? new NetcdfGroup(member) : []));
  }

  text(attribute: string): string | undefined {
    return textOf(this.group, attribute);
  }

  array(name: string): NamedArray {
    const array = this.group.keys().includes(name) ? this.group.get(name) : undefined;
    if (!array || !('shape' in array) || !array.shape) throw new InputError(`it has no variable ${name}`);
    checkCells(pointCount({ shape: array.shape }));
    const units = textOf(array, 'units');
    const unpacked = unpacker((key) => numberOf(array, key));
    return {
      name,
      dimensions: array.shape.map((_, axis) => scaleOf(array, axis)?.split('/').at(-1) ?? name),
      values: Float64Array.from(
        (array.shape.length > 0 ? array.value : [array.value]) as ArrayLike<unknown>,
        (stored) => unpacked(Number(stored)),
      ),
      attributes: units === undefined ? {} : { units },
    };
  }

  addGroup(wanted: string): NetcdfGroup {
    let name = wanted;
    while (this.group.get(name)) name += '_';
    return new NetcdfGroup(this.group.create_group(name, TRACK_ORDER));
  }

  /** Each dimension's coordinate must come before the arrays that have it. */
  write(attributes: Attributes, arrays: readonly NamedArray[] = []): void {
    setAttributes(this.group, attributes);
    const scales = new Map<string, { readonly path: string; readonly length: number }>();
    for (const { name, dimensions, values, attributes: own } of arrays) {
      const isScale = dimensions.length === 1 && dimensions[0] === name;
      const attached = isScale ? [] : dimensions.flatMap((dimension) => scales.get(dimension) ?? []);
      const shape = isScale ? [values.length] : attached.map(({ length }) => length);
      const array = this.group.create_dataset({ name, data: values as Float64Array, shape, track_order: TRACK_ORDER });
      if (isScale) {
        array.make_scale(name);
        scales.set(name, { path: array.path, length: values.length });
      }
      for (const [axis, { path }] of attached.entries()) array.attach_scale(axis, path);
      setAttributes(array, own);
    }
  }
}

export class NetcdfFile extends NetcdfGroup {
  private constructor(private readonly file: File) {
    super(file);
  }

  /** Opens the file for the length of `work`. `w` makes a new one. */
  static async with<Result>(
    path: string,
    mode: 'r' | 'w',
    work: (root: NetcdfGroup) => Result | Promise<Result>,
  ): Promise<Result> {
    const { File } = await loadHdf5();
    const root = new NetcdfFile(new File(path, mode, mode === 'w' ? { track_order: TRACK_ORDER } : {}));
    try {
      return await work(root);
    } finally {
      root.file.close();
    }
  }
}
