// What a run of points takes from the cluster, counted point by point so that a job can end where something runs out.
import { at } from '../../../compiler/swept.js';
import { moduleName } from '../hardware/hardware.js';
import { ACQUISITION_SPACING, checkFits, DoesNotFit, type Memory, SEQUENCERS_PER_MODULE } from './limits.js';
import { Band } from './oscillators.js';
import { type Player, SHOT_OPENING, type TimedRecording } from './player.js';
import type { PointSteps } from './point-steps.js';
import { Recorder, type Recording } from './recordings.js';
import type { RoutedProgram } from './routed-program.js';
import type { Samples } from './wave-bank.js';

/** A stored acquisition of one shot. */
export interface Bin {
  readonly use: SequencerUse;
  readonly channel: string;
  readonly length: number;
  /** Nanoseconds from the start of the job's first point. */
  readonly time: number;
}

export class SequencerUse {
  isNeeded = false;
  readonly waveforms = new Map<Samples, number>();
  recorder: Recorder;
  /** Bins that all shots share, and bins of each shot. */
  averagedBins = 0;
  appendedBins = 0;
  traces = 0;
  firstFrequency?: number;
  private samples = 0;
  private counted?: PointSteps;
  private firstAcquisition?: number;
  private lastAcquisition = Number.NEGATIVE_INFINITY;

  constructor(
    readonly player: Player,
    private readonly memory: Memory,
  ) {
    this.recorder = this.recorderFor([]);
  }

  private get where(): string {
    return this.player.track.name;
  }

  addSteps(steps: PointSteps, band: Band | undefined): void {
    if (steps === this.counted) return;
    this.counted = steps;
    for (const wave of steps.waves) {
      this.addSamples(wave.i);
      this.addSamples(wave.q);
    }
    checkFits(this.where, 'waveforms', this.waveforms.size, this.memory.waveforms);
    checkFits(this.where, 'waveform samples', this.samples, this.memory.waveformSamples);
    for (const frequency of steps.frequencies) band?.add(this.player.track, frequency);
    this.firstFrequency ??= steps.frequencies[0];
  }

  addAcquisition(recording: Recording, time: number): void {
    const { recordings } = this.recorder;
    if (!recordings.includes(recording)) this.recorder = this.recorderFor([...recordings, recording]);
    this.checkSpacing(time - this.lastAcquisition);
    this.firstAcquisition ??= time;
    this.lastAcquisition = time;
    if (recording.protocol === 'trace') this.traces++;
    if (recording.channel !== null) this[recording.binMode === 'append' ? 'appendedBins' : 'averagedBins']++;
  }

  checkBins(): void {
    checkFits(this.where, 'bins', this.sharedBins + this.appendedBins, this.memory.bins);
  }

  /** The most shots that one job can hold. */
  get mostShots(): number {
    if (this.appendedBins === 0) return Number.POSITIVE_INFINITY;
    const appendsTrace = this.recorder.channels.some(
      ({ protocol, binMode }) => protocol === 'trace' && binMode === 'append',
    );
    return appendsTrace ? 1 : Math.floor((this.memory.bins - this.sharedBins) / this.appendedBins);
  }

  checkNextShot(shotLength: number): void {
    if (this.firstAcquisition !== undefined)
      this.checkSpacing(shotLength + this.firstAcquisition - this.lastAcquisition);
  }

  private get sharedBins(): number {
    return this.averagedBins + Number(this.recorder.discards);
  }

  private addSamples(samples: Samples): void {
    if (this.waveforms.has(samples)) return;
    this.samples += samples.data.length;
    this.waveforms.set(samples, this.waveforms.size);
  }

  private recorderFor(recordings: readonly Recording[]): Recorder {
    return new Recorder(recordings, this.player.context.recordings.bank, this.where, this.memory);
  }

  private checkSpacing(gap: number): void {
    if (gap >= ACQUISITION_SPACING) return;
    throw new TooClose(this.where, 'time between acquisitions', `${gap} ns`, `at least ${ACQUISITION_SPACING} ns`);
  }
}

/** No split would help. */
export class TooClose extends DoesNotFit {}

export class Usage {
  readonly sequencers: readonly SequencerUse[];
  readonly bands = new Map<string, Band>();
  readonly bins: Bin[] = [];
  /** The length of the points so far. */
  nanoseconds = 0;
  private readonly bandOf: readonly (Band | undefined)[];
  private segment = -1;
  private readonly byModule = new Map<string, SequencerUse[]>();

  constructor(
    private readonly routed: RoutedProgram,
    players: readonly Player[],
    memory: Memory,
  ) {
    this.sequencers = players.map((player) => new SequencerUse(player, memory));
    for (const { tuning } of routed.tracks) if (tuning) this.bands.set(tuning.oscillator, new Band(tuning));
    this.bandOf = players.map(({ track }) => track.tuning && this.bands.get(track.tuning.oscillator));
  }

  /** The sequencers that the job needs, by module, in the order of their indices. */
  get modules(): SequencerUse[][] {
    return [...this.byModule.values()];
  }

  /** Throws DoesNotFit, and is then of no more use. */
  add(segment: number, point: number): void {
    const firstBin = this.bins.length;
    const isNewSegment = segment !== this.segment;
    this.segment = segment;
    for (let index = 0; index < this.sequencers.length; index++) {
      const use = this.sequencers[index];
      const band = this.bandOf[index];
      const { player } = use;
      if (!use.isNeeded && player.isNeeded[segment]) this.allocate(use);
      const { frequency } = player.track.parts[segment];
      if (frequency !== undefined && (isNewSegment || typeof frequency !== 'number')) {
        band?.addClock(player.track, at(frequency, point));
      }
      this.addAcquisitions(use, player.acquisitionsAt(segment, point));
      use.addSteps(player.point(segment, point), band);
    }
    this.orderBins(firstBin);
    this.nanoseconds += at(this.routed.program.segments[segment].duration, point);
  }

  checkNextShot(): void {
    for (const use of this.sequencers) use.checkNextShot(this.nanoseconds + SHOT_OPENING);
  }

  private allocate(use: SequencerUse): void {
    const module = moduleName(use.player.track.route.module);
    const uses = [...(this.byModule.get(module) ?? []), use];
    if (uses.length > SEQUENCERS_PER_MODULE) {
      const rivals = this.sequencers.filter((other) => moduleName(other.player.track.route.module) === module);
      const names = rivals.map(({ player }) => player.track.name);
      throw new DoesNotFit(module, 'sequencers', `${names.length} (${names.join(', ')})`, SEQUENCERS_PER_MODULE);
    }
    this.byModule.set(module, uses);
    use.isNeeded = true;
  }

  private addAcquisitions(use: SequencerUse, acquisitions: readonly TimedRecording[]): void {
    if (acquisitions.length === 0) return;
    const traces = use.traces;
    for (const { recording, time: local } of acquisitions) {
      const { channel, length } = recording;
      const time = this.nanoseconds + local;
      use.addAcquisition(recording, time);
      if (channel !== null) this.bins.push({ use, channel, length, time });
    }
    use.checkBins();
    if (use.traces === traces) return;
    const module = moduleName(use.player.track.route.module);
    const total = (this.byModule.get(module) ?? []).reduce((sum, other) => sum + other.traces, 0);
    checkFits(module, 'traces in one point (a module has one scope)', total, 1);
  }

  /** Several sequencers may fill one channel, whose bins are in time order. */
  private orderBins(first: number): void {
    const { bins } = this;
    for (let index = first + 1; index < bins.length; index++) {
      if (bins[index].time >= bins[index - 1].time) continue;
      for (const bin of bins.splice(first).sort((a, b) => a.time - b.time)) bins.push(bin);
      return;
    }
  }
}
