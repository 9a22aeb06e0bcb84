import { InputError } from '../common/errors.js';
import { range, sum } from '../common/numbers.js';
import { unknownName } from '../common/suggest.js';
import { type ChannelLayout, channelsOf, shotNanoseconds } from '../compiler/points.js';
import type { Program } from '../compiler/program.js';
import type { ChannelData, JobData } from '../compiler/slice.js';
import { sweepGrid } from '../compiler/sweep-grid.js';
import type { Schedule } from '../schedule/schedule.js';

export interface IqPoints {
  readonly i: number[];
  readonly q: number[];
}

/** Which data to read. A section is named or counted from 0; the defaults are the first section and channel. */
export interface Selection {
  readonly section?: string | number;
  readonly channel?: string;
}

/** What one target's schedule measured. */
export class Readings {
  /** How long one shot of the schedule takes. */
  readonly shotSeconds: number;
  private readonly channels: Map<string, ChannelLayout>;

  constructor(
    readonly schedule: Schedule,
    program: Program,
    private readonly data: JobData,
    /** The shots really taken, which are more than the schedule's when another target of the batch needed more. */
    readonly shots: number,
  ) {
    this.channels = channelsOf(program);
    this.shotSeconds = shotNanoseconds(program) * 1e-9;
  }

  /** A sweep parameter's value at each point of a section. */
  swept(parameter: string, { section }: Selection = {}): number[] {
    const { columns } = sweepGrid(this.schedule.sections[this.sectionIndex(section)].sweep ?? []);
    const column = columns.get(parameter);
    if (!column) throw new InputError(unknownName('sweep parameter', parameter, columns.keys()));
    return Array.from(column);
  }

  /** The mean over shots of each bin. */
  averaged(selection: Selection = {}): IqPoints {
    const bins = this.bins(selection);
    return { i: bins.map(({ i }) => sum(i) / i.length), q: bins.map(({ q }) => sum(q) / q.length) };
  }

  /** Averaged I/Q against one sweep parameter. */
  trace(parameter: string, selection: Selection = {}): IqPoints & { readonly x: number[] } {
    return { x: this.swept(parameter, selection), ...this.averaged(selection) };
  }

  /** Each bin with all its shots, if they were appended, or else with their one mean. */
  bins({ section, channel = [...this.channels.keys()][0] }: Selection = {}): ChannelData[] {
    const layout = this.channels.get(channel);
    if (!layout) throw new InputError(unknownName('channel', String(channel), this.channels.keys()));
    const index = this.sectionIndex(section);
    const first = sum(layout.binsBySegment.slice(0, index));
    const stride = sum(layout.binsBySegment);
    const rows = layout.binMode === 'append' ? this.shots : 1;
    const column = (values: Float64Array, bin: number): Float64Array =>
      new Float64Array(rows).map((_, row) => values[row * stride + first + bin]);
    const { i, q } = this.data[channel];
    return range(layout.binsBySegment[index]).map((bin) => ({ i: column(i, bin), q: column(q, bin) }));
  }

  private sectionIndex(section: string | number = 0): number {
    const names = this.schedule.sections.map(({ name }, index) => name ?? `${index}`);
    const index = typeof section === 'number' ? section : names.indexOf(section);
    if (!(index in names)) throw new InputError(unknownName('section', `${section}`, names));
    return index;
  }
}
