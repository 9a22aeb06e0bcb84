// The labelled dataset: one target's scan, with all that says what its numbers are.
import { sum } from '../common/numbers.js';
import type { ScanAxis } from '../compiler/played-axes.js';
import { binsOf, channelsOf, shotNanoseconds } from '../compiler/points.js';
import { type Program, pointCount } from '../compiler/program.js';
import { type JobData, stitchChannel } from '../compiler/slice.js';
import type { Swept } from '../compiler/swept.js';
import type { BinMode, Protocol } from '../operations/operation.js';
import type { Value } from '../operations/value.js';
import type { Schedule } from '../schedule/schedule.js';

export type { Coordinate, ScanAxis } from '../compiler/played-axes.js';

export interface DatasetChannel {
  readonly name: string;
  readonly protocol: Protocol;
  /** `append` keeps every shot. */
  readonly binMode: BinMode;
}

export interface DatasetSection {
  readonly name?: string;
  /** The outermost first. Points count through them with the last running fastest. */
  readonly axes: readonly ScanAxis[];
  /** For each channel in turn, its bins at each point: one an acquisition, or one a nanosecond of a trace. */
  readonly bins: readonly Swept[];
}

/** A dataset without its I/Q values. */
export interface Labels {
  readonly target: string;
  /** Counts the target's scans in its step from 0. */
  readonly round: number;
  /** The experiment's options for this scan. */
  readonly options: Readonly<Record<string, unknown>>;
  /** The trial values of the target's variables under which it was played. */
  readonly overlay: Readonly<Record<string, Value>>;
  /** The shots really taken, which are more than the schedule's when another target of the batch needed more. */
  readonly shots: number;
  /** How long one shot of the schedule takes. */
  readonly shotSeconds: number;
  readonly channels: readonly DatasetChannel[];
  readonly sections: readonly DatasetSection[];
  /** Kept for a lab's own experiment, whose analysis may read it. */
  readonly schedule?: Schedule;
}

export interface Dataset extends Labels {
  /** Each channel's bins, section after section. One that keeps its shots has all of one shot before the next. */
  readonly data: JobData;
}

export const lengthOf = ({ coordinates }: ScanAxis): number => coordinates[0].values.length;
export const pointsIn = ({ axes }: Pick<DatasetSection, 'axes'>): number => pointCount({ shape: axes.map(lengthOf) });

/** The bins that one shot of a section gives the channel of this index. */
export function binCount(section: DatasetSection, channel: number): number {
  const bins = section.bins[channel];
  return typeof bins === 'number' ? bins * pointsIn(section) : sum(bins);
}

/** The labels that a target's own program gives, with the axes of its sections. */
export function labelsOf(
  program: Program,
  axes: readonly (readonly ScanAxis[])[],
): Pick<Labels, 'shots' | 'shotSeconds' | 'channels' | 'sections'> {
  const channels = [...channelsOf(program)].map(([name, { protocol, binMode }]) => ({ name, protocol, binMode }));
  const sections = program.segments.map((segment, index) => {
    const bins = binsOf(segment);
    return { name: segment.name, axes: axes[index], bins: channels.map(({ name }) => bins.get(name)?.count ?? 0) };
  });
  return { shots: program.shots, shotSeconds: shotNanoseconds(program) * 1e-9, channels, sections };
}

/** How many values the channel of this index holds for each bin. */
export const rowsOf = ({ channels, shots }: Labels, channel: number): number =>
  channels[channel].binMode === 'append' ? shots : 1;

/** A target's dataset, from the data of its jobs in turn, which may hold other targets' channels too. */
export function datasetOf(labels: Labels, jobs: readonly JobData[]): Dataset {
  const channels = labels.channels.map(({ name }, channel) => {
    const bins = sum(labels.sections.map((section) => binCount(section, channel)));
    return [name, jobs.length === 1 ? jobs[0][name] : stitchChannel(name, rowsOf(labels, channel), bins, jobs)];
  });
  return { ...labels, data: Object.fromEntries(channels) };
}
