// Labber's log files. `Data/Data` is [inner step, channel, outer steps], and a channel that gives a whole vector at each
// step is in `Traces`, as [point, part, step]. Later logs in the same file are the groups `Log_2` and so on.
import type { Dataset, Group } from 'h5wasm/node';
import { InputError } from '../../../common/errors.js';
import { range } from '../../../common/numbers.js';
import { type Column, checkSize, quoted, type Table, tableOf, tally } from '../column.js';
import { numberOf, textOf } from '../hdf5.js';
import { type DatasetReader, isDataset, isGroup } from './hdf5-datasets.js';

type IsSweep = (column: Column) => boolean;

export const isLabberLog = (group: Group): boolean =>
  isGroup(group.get('Data')) && ['Data/Data', 'Data/Channel names'].every((path) => isDataset(group.get(path)));

const counter = (name: string, values: number[]): Column => ({ name, values, side: 'index' });

class Log {
  private readonly units: Map<string, string>;

  constructor(
    private readonly group: Group,
    private readonly reader: DatasetReader,
    private readonly spend: (cells: number) => void,
  ) {
    const units = this.texts('Channels', 'unitPhys');
    this.units = new Map(this.texts('Channels', 'name').map((name, at) => [name, units[at]]));
  }

  private texts(path: string, field: string): readonly string[] {
    const dataset = this.group.get(path);
    const arrays = isDataset(dataset) ? this.reader.arrays(dataset) : [];
    return arrays.find(({ name }) => name === field)?.read().texts ?? [];
  }

  private numbers(path: string): ArrayLike<number> {
    const dataset = this.group.get(path);
    return (isDataset(dataset) && this.reader.arrays(dataset)[0]?.read().values) || [];
  }

  /** An array of [point, column, entry], whose columns are read with the entries end to end. */
  private block(dataset: Dataset) {
    const [points, width, entries] = dataset.shape?.length === 3 ? dataset.shape : [];
    if (points === undefined) throw new InputError(`${quoted(dataset.path)} lacks the three axes of a Labber log`);
    const column = (at: number): number[] => {
      checkSize(points * entries, width);
      this.spend(points * entries);
      const cells = this.reader.value(dataset);
      const cellAt = (row: number) => ((row % points) * width + at) * entries + Math.floor(row / points);
      return range(points * entries).map((row) => Number(cells[cellAt(row)]));
    };
    return { points, width, entries, column };
  }

  /** A row for each step. The two columns of a complex channel become one. */
  private steps(): Column[] {
    const [names, parts] = ['name', 'info'].map((field) => this.texts('Data/Channel names', field));
    const [stepped, logged] = ['Step list', 'Log list'].map((path) => this.texts(path, 'channel_name'));
    const { points, width, entries, column } = this.block(this.group.get('Data/Data') as Dataset);
    if (names.length !== width) throw new InputError(`it names ${names.length} channels, and has data of ${width}`);
    const channels = names.flatMap((name, at): Column[] => {
      if (parts[at] === 'Imaginary') return [];
      const side = stepped.includes(name) ? 'swept' : logged.includes(name) ? 'measured' : undefined;
      const imaginary = parts[at + 1] === 'Imaginary' ? column(at + 1) : undefined;
      return [{ name, unit: this.units.get(name), values: column(at), imaginary, side }];
    });
    const entryOfRow = range(points * entries).map((row) => Math.floor(row / points));
    return [...channels, counter('entry', entryOfRow)];
  }

  /** A vector's own axis is given as a start and a step, or else as a last part. */
  private vector(name: string, dataset: Dataset): { x: Column; channel: Column; stepOfRow: number[] } {
    const { points, width, entries, column } = this.block(dataset);
    const [lengths, spacing] = ['N', 't0dt'].map((suffix) => this.numbers(`Traces/${name}_${suffix}`));
    const isComplex = Boolean(numberOf(dataset, 'complex') ?? width > 1);
    const [real, imaginary] = [column(0), isComplex ? column(1) : undefined];
    const stepOf = (row: number) => Math.floor(row / points);
    const spaced = (row: number) => {
      const at = spacing.length >= 2 * entries ? 2 * stepOf(row) : 0;
      return spacing[at] + spacing[at + 1] * (row % points);
    };
    const x = width > (isComplex ? 2 : 1) ? column(width - 1) : range(real.length).map(spaced);
    const rows = range(real.length).filter((row) => row % points < (lengths[stepOf(row)] ?? lengths[0] ?? points));
    const kept = (values: readonly number[]) => rows.map((row) => values[row]);
    const unit = this.units.get(name);
    return {
      x: { name: textOf(dataset, 'x, name') ?? '', unit: textOf(dataset, 'x, unit'), values: kept(x), side: 'swept' },
      channel: { name, unit, values: kept(real), imaginary: imaginary && kept(imaginary), side: 'measured' },
      stepOfRow: rows.map(stepOf),
    };
  }

  /** A table for each set of vectors that share an axis, with the steps at which they were taken. */
  private vectorTables(steps: readonly Column[]): Table[] {
    const traces = this.group.get('Traces');
    if (!isGroup(traces)) return [];
    const tables: Column[][] = [];
    for (const name of traces.keys()) {
      const dataset = traces.get(name);
      if (!isDataset(dataset) || dataset.shape?.length !== 3) continue;
      const { x, channel, stepOfRow } = this.vector(name, dataset);
      const shared = tables.find(
        ([{ values }]) => values.length === x.values.length && values.every((value, row) => value === x.values[row]),
      );
      if (shared?.push(channel)) continue;
      const settings = steps.filter(({ side }) => side !== 'measured' && side !== 'index');
      this.spend(settings.length * stepOfRow.length);
      const repeated = settings.map(({ name, unit, values }): Column => {
        return { name, unit, values: stepOfRow.map((step) => values[step] ?? Number.NaN), side: 'swept' };
      });
      tables.push([x, channel, ...repeated, counter('entry', stepOfRow)]);
    }
    return tables.map((columns) => ({ ...tableOf(columns), labels: [{ name: 'channel', value: columns[1].name }] }));
  }

  /** A digitiser's raw vectors may be logged beside the one number that matters, so a stepped sweep comes first. */
  tables(isSweep: IsSweep): Table[] {
    const steps = this.steps();
    const isStepped = (column: Column) => column.side === 'swept' && isSweep(column) && new Set(column.values).size > 1;
    if (steps.some(isStepped) && steps.some(({ side }) => side === 'measured')) return [tableOf(steps)];
    const vectors = this.vectorTables(steps);
    return vectors.length > 0 ? vectors : [tableOf(steps)];
  }
}

export function labberTables(file: Group, reader: DatasetReader, isSweep: IsSweep): Table[] {
  const spend = tally('cells');
  const later = file.keys().filter((key) => /^Log_\d+$/.test(key));
  return ['Log_1', ...later].flatMap((value, at) => {
    const group = at === 0 ? file : file.get(value);
    if (!isGroup(group) || !isLabberLog(group)) return [];
    const tables = new Log(group, reader, spend).tables(isSweep);
    return tables.map((table) => ({ ...table, labels: [{ name: 'log', value }, ...table.labels] }));
  });
}
