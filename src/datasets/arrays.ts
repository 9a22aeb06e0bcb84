// A dataset as arrays with named dimensions, which is how netCDF and xarray hold data. docs/datasets.md has the rules.
import { z } from 'zod';
import { InputError } from '../common/errors.js';
import { range, sum } from '../common/numbers.js';
import type { JobData } from '../compiler/slice.js';
import { PROTOCOLS } from '../operations/operation.js';
import { valueSchema } from '../operations/value.js';
import type { Schedule } from '../schedule/schedule.js';
import { binCount, type Dataset, type DatasetSection, type Labels, lengthOf, pointsIn, rowsOf } from './dataset.js';

/** One whose only dimension has its own name is that dimension's coordinate. */
export interface NamedArray {
  readonly name: string;
  readonly dimensions: readonly string[];
  readonly values: Float64Array | Int32Array | readonly string[];
  readonly attributes?: Readonly<Record<string, string>>;
}

const count = z.int().min(0);
const names = z.array(z.string());

/** The labels of a dataset, with `coordinate` for each of its sweep parameters. */
export const labelsSchema = <Coordinate extends z.ZodType>(coordinate: Coordinate) =>
  z.object({
    target: z.string().min(1),
    round: count,
    options: z.record(z.string(), z.unknown()),
    overlay: z.record(z.string(), valueSchema),
    shots: count.min(1),
    shotSeconds: z.number().min(0),
    channels: z.array(
      z.object({ name: z.string(), protocol: z.enum(PROTOCOLS), binMode: z.enum(['average', 'append']) }),
    ),
    sections: z.array(
      z.object({
        name: z.string().optional(),
        axes: z.array(z.object({ coordinates: z.array(coordinate).min(1) })),
        bins: z.array(z.union([count, z.array(count)])),
      }),
    ),
    // It is never compiled again, only shown to the analysis that it was made for.
    schedule: z.custom<Schedule>((schedule) => Array.isArray(Object(schedule).sections)).optional(),
  });

/** I and Q of some channels in some sections. */
const blockSchema = z.object({
  i: z.string(),
  q: z.string(),
  dimensions: names,
  channels: z.array(count),
  sections: z.array(count),
});

type Block = z.output<typeof blockSchema>;

/** What turns the arrays back into a dataset. `row` picks a section's part of a coordinate that differs among them. */
export const indexSchema = labelsSchema(
  z.object({ name: z.string(), unit: z.string(), array: z.string(), row: z.tuple([count, count]).optional() }),
).extend({ blocks: z.array(blockSchema) });

export type Index = z.output<typeof indexSchema>;

/** A pure number has the unit 1 in netCDF's conventions. */
export const unitText = (unit: string): string => (unit === 'none' ? '1' : unit);

/** Letters, digits and little else, since netCDF takes no slash in a name, and no space in a list of names. */
export const plainName = (name: string): string =>
  name.replaceAll('"', '').replace(/^[^\p{L}\p{N}]|[^\p{L}\p{N}_.-]/gu, '_') || '_';

const isSame = (a: ArrayLike<unknown>, b: ArrayLike<unknown>): boolean =>
  a.length === b.length && Array.from(a).every((value, at) => value === b[at]);

/** Calls `visit` for each value of a block, with its place in its channel's data and in the block's array. */
function eachValue(labels: Labels, block: Block, visit: (channel: string, inData: number, inArray: number) => void) {
  let inArray = 0;
  for (const channel of block.channels) {
    const counts = labels.sections.map((section) => binCount(section, channel));
    const [stride, rows, { name }] = [sum(counts), rowsOf(labels, channel), labels.channels[channel]];
    for (const section of block.sections) {
      const first = sum(counts.slice(0, section));
      for (let bin = first; bin < first + counts[section]; bin++) {
        for (let row = 0; row < rows; row++) visit(name, row * stride + bin, inArray++);
      }
    }
  }
}

const sizeOf = (labels: Labels, { channels, sections }: Block): number =>
  sum(channels.flatMap((own) => sections.map((at) => binCount(labels.sections[at], own) * rowsOf(labels, own))));

const isCommon = (sections: readonly DatasetSection[], axis: number, place: number): boolean =>
  sections.every(({ axes }) =>
    isSame(axes[axis].coordinates[place].values, sections[0].axes[axis].coordinates[place].values),
  );

/** Sections share arrays if they are laid out alike, and each axis has a parameter with the same values in all. */
function stacksOf({ sections }: Labels): number[][] {
  const shapes = sections.map(({ axes, bins }) =>
    JSON.stringify([bins, axes.map(({ coordinates }) => coordinates.map(({ name, unit }) => [name, unit]))]),
  );
  const stacks: number[][] = [];
  sections.forEach(({ axes }, index) => {
    const stack = stacks.find((members) => {
      if (shapes[members[0]] !== shapes[index]) return false;
      const all = [...members, index].map((at) => sections[at]);
      return axes.every(({ coordinates }, axis) => coordinates.some((_, place) => isCommon(all, axis, place)));
    });
    if (stack) stack.push(index);
    else stacks.push([index]);
  });
  return stacks;
}

class ArrayWriter {
  readonly arrays = new Map<string, NamedArray>();
  readonly blocks: Block[] = [];
  readonly sections: Index['sections'] = [];

  constructor(private readonly dataset: Dataset) {
    stacksOf(dataset).forEach((stack, order) => {
      this.addStack(stack, order === 0 ? '' : `_${dataset.sections[stack[0]].name ?? stack[0]}`);
    });
  }

  private addStack(stack: readonly number[], suffix: string): void {
    const { dataset } = this;
    const sections = stack.map((at) => dataset.sections[at]);
    const sectionNames = sections.some(({ name }) => name !== undefined)
      ? sections.map(({ name }, row) => name ?? `${stack[row]}`)
      : Int32Array.from(stack);
    const outer = stack.length > 1 ? [this.add(`section${suffix}`, sectionNames)] : [];
    const axes = sections[0].axes.map((_, axis) => this.addAxis(sections, axis, outer, suffix));
    sections.forEach(({ name, bins }, row) => {
      const own = axes.map(({ coordinates }) => ({ coordinates: coordinates.map((of) => of(row)) }));
      this.sections[stack[row]] = { name, axes: own, bins: bins as number[] };
    });
    const coordinates = axes.flatMap(({ others }) => others).join(' ');

    const layouts = dataset.channels.map(({ protocol, binMode }, at) =>
      JSON.stringify([protocol, binMode, sections[0].bins[at]]),
    );
    const filled = range(layouts.length).filter((channel) => binCount(sections[0], channel) > 0);
    for (const layout of new Set(filled.map((channel) => layouts[channel]))) {
      const channels = filled.filter((channel) => layouts[channel] === layout);
      const channelNames = channels.map((channel) => dataset.channels[channel].name);
      const ending = channels.length === layouts.length ? suffix : `${suffix}_${channelNames[0]}`;
      const isEven = typeof sections[0].bins[channels[0]] === 'number';
      const dimensions = [
        ...(channels.length > 1 ? [this.share('channel', channelNames)] : []),
        ...outer,
        ...(isEven ? axes.map(({ dimension }) => dimension) : []),
        ...this.addInnerDimensions(sections[0], channels[0], ending),
      ];
      const block = { i: '', q: '', dimensions, channels, sections: [...stack] };
      for (const part of ['i', 'q'] as const) {
        const values = new Float64Array(sizeOf(dataset, block));
        eachValue(dataset, block, (channel, inData, inArray) => {
          values[inArray] = dataset.data[channel][part][inData];
        });
        const attributes = { long_name: part.toUpperCase(), units: '1', ...(isEven && coordinates && { coordinates }) };
        block[part] = this.add(`${part}${ending}`, values, attributes, dimensions);
      }
      this.blocks.push(block);
    }
  }

  /** The dimension is the first of the axis's parameters that all the sections share. */
  private addAxis(sections: readonly DatasetSection[], axis: number, outer: readonly string[], suffix: string) {
    const { coordinates } = sections[0].axes[axis];
    const common = coordinates.map((_, place) => isCommon(sections, axis, place));
    const add = (place: number, dimensions?: readonly string[]): string => {
      const { name, unit } = coordinates[place];
      const rows = (common[place] ? sections.slice(0, 1) : sections).map(({ axes }) => axes[axis].coordinates[place]);
      const values = Float64Array.from(rows.flatMap((row) => row.values));
      const own = name === 'i' || name === 'q' ? `${name}_swept` : name;
      return this.add(`${own}${suffix}`, values, { long_name: name, units: unitText(unit) }, dimensions);
    };
    const dimension = add(common.indexOf(true));
    const arrays = common.map((isShared, place) =>
      place === common.indexOf(true) ? dimension : add(place, [...(isShared ? [] : outer), dimension]),
    );
    return {
      dimension,
      others: arrays.filter((array) => array !== dimension),
      coordinates: coordinates.map(({ name, unit }, place) => (row: number) => ({
        name,
        unit,
        array: arrays[place],
        row: common[place] ? undefined : ([row, sections.length] as [number, number]),
      })),
    };
  }

  /** What lies within one point: several acquisitions or the samples of a trace, and single shots. */
  private addInnerDimensions(section: DatasetSection, channel: number, suffix: string): string[] {
    const { protocol, binMode } = this.dataset.channels[channel];
    const bins = section.bins[channel];
    const counted = (length: number): Int32Array => Int32Array.from(range(length));
    const inner: string[] = [];
    if (typeof bins !== 'number') inner.push(this.add(`bin${suffix}`, counted(sum(bins))));
    else if (protocol === 'trace') {
      const times = Float64Array.from(range(bins), (sample) => sample / 1e9);
      inner.push(this.add(`time${suffix}`, times, { units: 's' }));
    } else if (bins > 1) inner.push(this.add(`bin${suffix}`, counted(bins)));
    return binMode === 'append' ? [...inner, this.share('shot', counted(this.dataset.shots))] : inner;
  }

  /** A dimension that several blocks may have. */
  private share(name: string, values: NamedArray['values']): string {
    const known = this.arrays.get(name);
    const isReusable = known && !known.attributes?.long_name && isSame(known.values, values);
    return isReusable ? name : this.add(name, values);
  }

  private add(
    wanted: string,
    values: NamedArray['values'],
    attributes: NamedArray['attributes'] = values instanceof Int32Array ? { units: '1' } : undefined,
    dimensions?: readonly string[],
  ): string {
    let name = plainName(wanted);
    while (this.arrays.has(name)) name += '_';
    this.arrays.set(name, { name, values, attributes, dimensions: dimensions ?? [name] });
    return name;
  }
}

export function toArrays(dataset: Dataset): { readonly arrays: NamedArray[]; readonly index: Index } {
  const { arrays, sections, blocks } = new ArrayWriter(dataset);
  const { data: _, channels, ...labels } = dataset;
  return { arrays: [...arrays.values()], index: { ...labels, channels: [...channels], sections, blocks } };
}

/** Says what is wrong with a dataset from outside whose parts do not fit together. */
export function checkLabels({ sections, channels }: Labels): void {
  for (const section of sections) {
    const isZipped = section.axes.every((axis) =>
      axis.coordinates.every(({ values }) => values.length > 0 && values.length === lengthOf(axis)),
    );
    const isCounted = section.bins.every((bins) => typeof bins === 'number' || bins.length === pointsIn(section));
    if (!isZipped || !isCounted || section.bins.length !== channels.length) {
      throw new InputError('its coordinates do not have the lengths that its labels need');
    }
  }
}

/** The values that the channel of this index holds. */
export const channelLength = (labels: Labels, channel: number): number =>
  sum(labels.sections.map((section) => binCount(section, channel))) * rowsOf(labels, channel);

/** Arrays that were edited are taken as they are, if their dimensions and units are still those of the index. */
export function fromArrays({ blocks, ...index }: Index, read: (name: string) => NamedArray): Dataset {
  const numbersOf = ({ name, values }: NamedArray): Float64Array => {
    if (values instanceof Float64Array && values.every(Number.isFinite)) return values;
    throw new InputError(`${name} has a value that is not a finite number`);
  };
  const sections = index.sections.map((section) => ({
    ...section,
    axes: section.axes.map(({ coordinates }) => ({
      coordinates: coordinates.map(({ name, unit, array, row: [row, rows] = [0, 1] }) => {
        const found = read(array);
        const stated = found.attributes?.units ?? unitText(unit);
        if (stated !== unitText(unit)) throw new InputError(`${array} is in ${stated}, and not in ${unitText(unit)}`);
        const length = found.values.length / rows;
        return { name, unit, values: Array.from(numbersOf(found).subarray(row * length, (row + 1) * length)) };
      }),
    })),
  }));
  const labels = { ...index, sections };
  checkLabels(labels);
  if (
    blocks.some((own) => own.sections.some((at) => !sections[at]) || own.channels.some((at) => !index.channels[at]))
  ) {
    throw new InputError('its labels name a section or a channel that it does not have');
  }
  const parts = blocks.flatMap((block) =>
    (['i', 'q'] as const).map((part) => {
      const array = read(block[part]);
      if (!isSame(array.dimensions, block.dimensions) || array.values.length !== sizeOf(labels, block)) {
        throw new InputError(`${array.name} no longer has all its values along (${block.dimensions.join(', ')})`);
      }
      return { block, part, values: numbersOf(array) };
    }),
  );
  const lengths = index.channels.map((_, channel) => channelLength(labels, channel));
  if (sum(blocks.map((block) => sizeOf(labels, block))) !== sum(lengths))
    throw new InputError('some of its data is missing');
  const data: JobData = Object.fromEntries(
    index.channels.map(({ name }, at) => [
      name,
      { i: new Float64Array(lengths[at]), q: new Float64Array(lengths[at]) },
    ]),
  );
  for (const { block, part, values } of parts) {
    eachValue(labels, block, (channel, inData, inArray) => {
      data[channel][part][inData] = values[inArray];
    });
  }
  return { ...labels, data };
}
