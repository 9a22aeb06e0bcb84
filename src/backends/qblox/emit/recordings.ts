// Acquisitions, and the settings and memory that those of one sequencer need in one job.
import { at, valuesOf } from '../../../compiler/swept.js';
import type { BinMode, Protocol, Weights } from '../../../operations/operation.js';
import {
  checkFits,
  DoesNotFit,
  INTEGRATION_GRID,
  LONGEST_INTEGRATION,
  type Memory,
  SCOPE_SAMPLES,
  SHORTEST_INSTRUCTION,
} from './limits.js';
import { forEachLeaf, type LeafOf, type RoutedProgram } from './routed-program.js';
import { type Samples, WaveBank } from './wave-bank.js';

/** An acquisition at one point. Those of a track that are alike are one object. */
export interface Recording {
  readonly protocol: Protocol;
  readonly channel: string | null;
  readonly binMode: BinMode;
  readonly length: number;
  readonly rotation: number;
  readonly threshold: number;
  readonly weights?: readonly [Samples, Samples];
}

type Acquisition = LeafOf<'acquire'>;

export class Recordings {
  readonly bank = new WaveBank();
  private readonly byKey = new Map<string, Recording[]>();
  private readonly latest = new Map<Acquisition, Recording>();
  private readonly weights = new Map<Weights, readonly [Samples, Samples]>();

  of(acquisition: Acquisition, point: number): Recording {
    const length = at(acquisition.duration, point);
    const [rotation, threshold] = [at(acquisition.rotation ?? 0, point), at(acquisition.threshold ?? 0, point)];
    const latest = this.latest.get(acquisition);
    if (latest?.length === length && latest.rotation === rotation && latest.threshold === threshold) return latest;

    const { protocol, channel, binMode } = acquisition;
    const weights = acquisition.weights && this.samplesOf(acquisition.weights);
    const key = JSON.stringify([protocol, channel, length, rotation, threshold]);
    const alike = this.byKey.get(key) ?? [];
    let recording = alike.find((other) => other.weights?.[0] === weights?.[0] && other.weights?.[1] === weights?.[1]);
    if (!recording) {
      recording = { protocol, channel, binMode, length, rotation, threshold, weights };
      this.byKey.set(key, [...alike, recording]);
    }
    this.latest.set(acquisition, recording);
    return recording;
  }

  private samplesOf(weights: Weights): readonly [Samples, Samples] {
    const samples = this.weights.get(weights) ?? [this.bank.keep(weights.i), this.bank.keep(weights.q)];
    this.weights.set(weights, samples);
    return samples;
  }
}

/** The acquisition side of one sequencer in one job. */
export class Recorder {
  readonly channels: readonly { readonly channel: string; readonly binMode: BinMode; readonly protocol: Protocol }[];
  /** Results that serve feedback alone go to one more acquisition, of one bin. */
  readonly discards: boolean;
  readonly thresholded?: Recording;
  readonly integrationLength?: number;
  readonly weights = new Map<Samples, number>();
  private readonly weightsOf = new Map<Recording, readonly number[]>();

  /** Throws DoesNotFit when one sequencer cannot take them all. */
  constructor(
    readonly recordings: readonly Recording[],
    bank: WaveBank,
    where: string,
    memory: Memory,
  ) {
    const stored = recordings.flatMap(({ channel, ...rest }) => (channel === null ? [] : [{ channel, ...rest }]));
    this.channels = [...new Map(stored.map((recording) => [recording.channel, recording])).values()];
    this.discards = stored.length < recordings.length;
    checkFits(where, 'acquisition channels', this.channels.length + Number(this.discards), memory.acquisitions);

    const thresholded = recordings.filter(({ protocol }) => protocol === 'thresholded');
    const discriminators = new Set(
      thresholded.map(({ length, rotation, threshold }) => `${length} ${rotation} ${threshold}`),
    );
    checkFits(where, 'settings of length, rotation and threshold for thresholded acquisitions', discriminators.size, 1);
    this.thresholded = thresholded[0];

    const integrated = recordings.filter(({ protocol }) => protocol === 'integrated');
    const onGrid = integrated.map(({ length }) => length).filter((length) => length % INTEGRATION_GRID === 0);
    const trace = recordings.find(({ protocol }) => protocol === 'trace');
    const traceLength = trace && INTEGRATION_GRID * Math.ceil(trace.length / INTEGRATION_GRID);
    this.integrationLength = this.thresholded?.length ?? (onGrid.length ? Math.max(...onGrid) : traceLength);

    // A sequencer has one integration length. Flat weights give it others.
    const others = integrated.filter(({ length }) => length !== this.integrationLength);
    for (const { length } of others) checkFits(where, 'weight samples', length, memory.weightSamples);
    for (const recording of recordings) {
      const flat = others.includes(recording) ? bank.keep(new Float64Array(recording.length).fill(1)) : undefined;
      const weights = flat ? [flat, flat] : recording.weights;
      if (weights)
        this.weightsOf.set(
          recording,
          weights.map((samples) => indexIn(this.weights, samples)),
        );
    }
    checkFits(where, 'weights', this.weights.size, memory.weights);
    const samples = [...this.weights.keys()].reduce((total, { data }) => total + data.length, 0);
    checkFits(where, 'weight samples', samples, memory.weightSamples);
  }

  placeOf(recording: Recording): { index: number; weights?: readonly number[] } {
    const index = this.channels.findIndex(({ channel }) => channel === recording.channel);
    return { index: index < 0 ? this.channels.length : index, weights: this.weightsOf.get(recording) };
  }
}

function indexIn(table: Map<Samples, number>, samples: Samples): number {
  const index = table.get(samples) ?? table.size;
  table.set(samples, index);
  return index;
}

function checkLength(where: string, { protocol }: Acquisition, length: number, memory: Memory): void {
  const refuse = (limit: string): never => {
    throw new DoesNotFit(where, `length of a ${protocol} acquisition`, `${length} ns`, limit);
  };
  const shortest = (protocol === 'trigger-count' ? 2 : 1) * SHORTEST_INSTRUCTION;
  if (length < shortest) refuse(`at least ${shortest} ns`);
  if (protocol === 'trace' && length > SCOPE_SAMPLES) refuse(`${SCOPE_SAMPLES} ns, the scope's memory`);
  if (protocol !== 'integrated' && protocol !== 'thresholded') return;
  if (length > LONGEST_INTEGRATION) refuse(`${LONGEST_INTEGRATION} ns`);
  const isWeighable = protocol === 'integrated' && length <= memory.weightSamples;
  if (length % INTEGRATION_GRID !== 0 && !isWeighable) refuse(`a multiple of ${INTEGRATION_GRID} ns`);
}

function checkAcquisition(where: string, acquisition: Acquisition, memory: Memory): void {
  for (const length of valuesOf(acquisition.duration)) checkLength(where, acquisition, length, memory);
  const { i = [], q = [] } = acquisition.weights ?? {};
  const weight = [...i, ...q].find((value) => Math.abs(value) > 1);
  if (weight !== undefined) throw new DoesNotFit(where, 'size of a weight', weight, '±1');
}

export function checkAcquisitions(routed: RoutedProgram, memory: Memory): RoutedProgram {
  for (const { name, parts } of routed.tracks) {
    for (const { events } of parts) {
      forEachLeaf(events, (leaf) => leaf.kind === 'acquire' && checkAcquisition(name, leaf, memory));
    }
  }
  return routed;
}
