import { InputError } from '../common/errors.js';
import { range, sum } from '../common/numbers.js';
import { unknownName } from '../common/suggest.js';
import type { ChannelData } from '../compiler/slice.js';
import { sweepGrid } from '../compiler/sweep-grid.js';
import { over, type Schedule, type SweepAxis } from '../schedule/schedule.js';
import { binCount, type Coordinate, type Dataset, type DatasetSection, rowsOf } from './dataset.js';

export interface IqPoints {
  readonly i: number[];
  readonly q: number[];
}

/** Which data to read. A section is named or counted from 0; the defaults are the first section and channel. */
export interface Selection {
  readonly section?: string | number;
  readonly channel?: string;
}

function sweepOf({ axes }: DatasetSection): SweepAxis[] {
  return over(
    ...axes.map(({ coordinates }) => Object.fromEntries(coordinates.map(({ name, values }) => [name, values]))),
  );
}

/** What one target's schedule measured: a view of its dataset, and of nothing else. */
export class Readings {
  /** The shots really taken, which are more than the schedule's when another target of the batch needed more. */
  readonly shots: number;
  /** How long one shot of the schedule takes. */
  readonly shotSeconds: number;
  /** Each with its name, if it has one, and its axes. */
  readonly sections: readonly DatasetSection[];

  constructor(readonly dataset: Dataset) {
    ({ shots: this.shots, shotSeconds: this.shotSeconds, sections: this.sections } = dataset);
  }

  /** The schedule that was played. Of a built-in experiment's, only the sections' names and sweeps are kept. */
  get schedule(): Schedule {
    const outline = (section: DatasetSection) => ({ name: section.name, sweep: sweepOf(section), body: [] });
    return this.dataset.schedule ?? { name: '', shots: this.shots, sections: this.sections.map(outline) };
  }

  /** Each section's name, or else its number. */
  get sectionNames(): string[] {
    return this.sections.map(({ name }, index) => name ?? `${index}`);
  }

  get channels(): string[] {
    return this.dataset.channels.map(({ name }) => name);
  }

  /** A sweep parameter with its unit, and its value at each step of its own axis. */
  coordinate(parameter: string, { section }: Selection = {}): Coordinate {
    const all = this.sections[this.sectionIndex(section)].axes.flatMap(({ coordinates }) => coordinates);
    const names = all.map(({ name }) => name);
    if (!names.includes(parameter)) throw new InputError(unknownName('sweep parameter', parameter, names));
    return all[names.indexOf(parameter)];
  }

  /** A sweep parameter's value at each step of its own axis. */
  axis(parameter: string, selection: Selection = {}): number[] {
    return [...this.coordinate(parameter, selection).values];
  }

  /** A sweep parameter's value at each point of a section. */
  swept(parameter: string, selection: Selection = {}): number[] {
    const { name } = this.coordinate(parameter, selection);
    return Array.from(this.columns(selection).get(name) as Float64Array);
  }

  /** Every sweep parameter's value at each point of a section. */
  columns({ section }: Selection = {}): Map<string, Float64Array> {
    return sweepGrid(sweepOf(this.sections[this.sectionIndex(section)])).columns;
  }

  /** The mean over shots of each bin. */
  averaged(selection: Selection = {}): IqPoints {
    return this.eachBin(selection, (values, first, stride, rows) => {
      let total = 0;
      for (let row = 0; row < rows; row++) total += values[first + row * stride];
      return total / rows;
    });
  }

  /** Averaged I/Q against one sweep parameter. */
  trace(parameter: string, selection: Selection = {}): IqPoints & { readonly x: number[] } {
    return { x: this.swept(parameter, selection), ...this.averaged(selection) };
  }

  /** Each bin with all its shots, if they were appended, or else with their one mean. */
  bins(selection: Selection = {}): ChannelData[] {
    const { i, q } = this.eachBin(selection, (values, first, stride, rows) =>
      new Float64Array(rows).map((_, row) => values[first + row * stride]),
    );
    return i.map((shots, bin) => ({ i: shots, q: q[bin] }));
  }

  /** `read` is given where a bin's first shot lies, the distance to the next, and how many there are. */
  private eachBin<Result>(
    { section, channel = this.channels[0] }: Selection,
    read: (values: Float64Array, first: number, stride: number, rows: number) => Result,
  ): Record<'i' | 'q', Result[]> {
    const place = this.channels.indexOf(channel);
    if (place < 0) throw new InputError(unknownName('channel', String(channel), this.channels));
    const index = this.sectionIndex(section);
    const counts = this.sections.map((own) => binCount(own, place));
    const [first, stride] = [sum(counts.slice(0, index)), sum(counts)];
    const rows = rowsOf(this.dataset, place);
    const of = (values: Float64Array) => range(counts[index]).map((bin) => read(values, first + bin, stride, rows));
    return { i: of(this.dataset.data[channel].i), q: of(this.dataset.data[channel].q) };
  }

  sectionIndex(section: string | number = 0): number {
    const index = typeof section === 'number' ? section : this.sectionNames.indexOf(section);
    if (!(index in this.sections)) throw new InputError(unknownName('section', `${section}`, this.sectionNames));
    return index;
  }
}
