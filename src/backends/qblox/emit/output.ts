// What the Qblox compiler produces. It is plain data, so it can cross threads and be written as JSON.
import type { BinMode, Protocol } from '../../../operations/operation.js';
import type { ModuleType } from '../hardware/hardware.js';

/** Values by the names of the driver's parameters, to be set in the order given. */
export type Settings = Readonly<Record<string, number | string | boolean | readonly number[]>>;

export type SampleTable = Readonly<Record<string, { readonly data: readonly number[]; readonly index: number }>>;

/** The argument of the driver's `sequence` parameter. */
export interface Sequence {
  readonly program: string;
  readonly waveforms: SampleTable;
  readonly weights: SampleTable;
  readonly acquisitions: Readonly<Record<string, { readonly num_bins: number; readonly index: number }>>;
}

/** Consecutive bins of one shot that fill consecutive places of a channel. */
export interface BinRun {
  readonly bins: number;
  /** Where the first goes among the values that one shot of the whole program gives the channel. */
  readonly place: number;
  /** The length of each window in nanoseconds. */
  readonly samples: number;
}

/** How one entry of `Sequence.acquisitions` becomes data. Appended shots repeat `runs`, one after another. */
export interface BinMap {
  readonly acquisition: string;
  readonly channel: string;
  readonly protocol: Protocol;
  readonly binMode: BinMode;
  readonly runs: readonly BinRun[];
  /** A downconverter mirrors the spectrum, so Q changes sign. */
  readonly mirrored: boolean;
  /** Traces only: the scope records before demodulation, so sample t is multiplied by e^(−2πi·(turns + frequency·t)). */
  readonly carrier?: { readonly frequency: number; readonly turns: number };
}

export interface SequencerState {
  /** `cluster0.module4.sequencer0` */
  readonly name: string;
  readonly index: number;
  readonly port: string;
  /** Absent when it plays only markers. */
  readonly clock?: string;
  /** The frequency of its LO in this job, if it has a carrier. */
  readonly lo?: number;
  readonly settings: Settings;
  readonly sequence: Sequence;
  readonly binMaps: readonly BinMap[];
}

export interface ModuleState {
  readonly cluster: string;
  readonly slot: number;
  readonly type: ModuleType;
  readonly settings: Settings;
  /** Every other sequencer of the cluster must be disconnected and taken out of the sync. */
  readonly sequencers: readonly SequencerState[];
}

export interface OscillatorState {
  readonly name: string;
  readonly frequency: number;
  readonly settings: Settings;
}

/** One upload and start. It plays some consecutive points of the program, for some consecutive shots. */
export interface QbloxJob {
  readonly firstPoint: number;
  readonly points: number;
  readonly firstShot: number;
  readonly shots: number;
  /** From the start of the sequencers until the last one stops. */
  readonly nanoseconds: number;
  readonly clusters: readonly { readonly name: string; readonly settings: Settings }[];
  readonly modules: readonly ModuleState[];
  readonly oscillators: readonly OscillatorState[];
}

export interface QbloxProgram {
  readonly name: string;
  readonly shots: number;
  /** With the number of values that one shot gives each. */
  readonly channels: readonly { readonly name: string; readonly binMode: BinMode; readonly length: number }[];
  readonly jobs: readonly QbloxJob[];
  /** Where the compiler departed from the hardware file, or the user should know of a limit. */
  readonly notes: readonly string[];
}

/** One acquisition as the driver returns it: bins are means over their hits, and sums over their samples. */
export interface AcquiredBins {
  readonly path0: ArrayLike<number>;
  readonly path1: ArrayLike<number>;
  readonly threshold: ArrayLike<number>;
  /** The driver's `avg_cnt`: the hits of each bin, or its triggers. */
  readonly counts: ArrayLike<number>;
  /** For a trace: the stored scope samples, as means over the shots. */
  readonly scope?: { readonly path0: ArrayLike<number>; readonly path1: ArrayLike<number> };
}

/** By sequencer name, then by acquisition name. Only the acquisitions that have a bin map are needed. */
export type JobBins = Readonly<Record<string, Readonly<Record<string, AcquiredBins>>>>;
