// The last pass: each run of points becomes the full state of the instruments, with the way back from its bins.
import { at } from '../../../compiler/swept.js';
import type { BinMode } from '../../../operations/operation.js';
import { type Hardware, moduleName } from '../hardware/hardware.js';
import { SYNC, WARM_UP } from './assemble.js';
import { downconverterOf } from './clocks.js';
import { STEPS_PER_HERTZ } from './limits.js';
import { frequencySteps } from './operands.js';
import type { BinMap, BinRun, OscillatorState, QbloxJob, QbloxProgram, SampleTable, SequencerState } from './output.js';
import { LEAD_IN, LEAD_OUT, SHOT_OPENING } from './player.js';
import { occurrences, only, type RoutedProgram, type Track } from './routed-program.js';
import { moduleSettings, sequencerSettings } from './settings.js';
import type { Run, SplitProgram } from './split.js';
import type { SequencerUse } from './usage.js';
import type { Samples } from './wave-bank.js';

/** The acquisition that takes results which serve feedback alone. The others are named by their index. */
const DISCARDED = 'discarded';

type Channels = Map<string, { readonly binMode: BinMode; length: number }>;
type BinRuns = Map<SequencerUse, Map<string, (BinRun & { bins: number })[]>>;

/** Gives the run's bins the next places in their channels. */
function placeBins({ usage }: Run, channels: Channels): BinRuns {
  const placed: BinRuns = new Map(
    usage.sequencers.map((use) => [use, new Map(use.recorder.channels.map(({ channel }) => [channel, []]))]),
  );
  const isTrace = new Set<string>();
  for (const { channel, binMode, protocol } of usage.sequencers.flatMap(({ recorder }) => recorder.channels)) {
    if (!channels.has(channel)) channels.set(channel, { binMode, length: 0 });
    if (protocol === 'trace') isTrace.add(channel);
  }
  for (const { use, channel, length } of usage.bins) {
    const filled = channels.get(channel) ?? { length: 0 };
    const runs = placed.get(use)?.get(channel) ?? [];
    const last = runs[runs.length - 1];
    if (last?.samples === length && last.place + last.bins === filled.length) last.bins++;
    else runs.push({ bins: 1, place: filled.length, samples: length });
    filled.length += isTrace.has(channel) ? length : 1;
  }
  return placed;
}

/** The NCO's frequency and phase as the track's trace starts. */
function carrierOf(track: Track, run: Run, routed: RoutedProgram, intermediateOf: (frequency: number) => number) {
  let [frequency, turns, time, origin] = [Number.NaN, 0, -SHOT_OPENING, 0];
  const reach = (moment: number): void => {
    turns += (frequency || 0) * (moment - time) * 1e-9;
    time = moment;
  };
  for (const { segment, from, to } of run.spans) {
    const part = track.parts[segment];
    const events = only(part.events, 'acquire', 'set-frequency', 'shift-phase', 'reset-phase');
    for (let point = from; point < to; point++) {
      if (!Number.isNaN(frequency)) reach(origin);
      if (part.frequency !== undefined) frequency = intermediateOf(at(part.frequency, point));
      let start: number | undefined;
      for (const { leaf, time: local } of occurrences(events, point, track.name)) {
        if (start !== undefined && local > start) break;
        reach(origin + local);
        if (leaf.kind === 'acquire') start = local;
        else if (leaf.kind === 'set-frequency') frequency = intermediateOf(at(leaf.frequency, point));
        else turns = leaf.kind === 'shift-phase' ? turns + at(leaf.phase, point) / (2 * Math.PI) : 0;
      }
      if (start !== undefined) return { frequency, turns: turns % 1 };
      origin += at(routed.program.segments[segment].duration, point);
    }
  }
  return undefined;
}

function tableOf(indices: ReadonlyMap<Samples, number>, stem: string): SampleTable {
  return Object.fromEntries([...indices].map(([{ data }, index]) => [`${stem}${index}`, { data, index }]));
}

function oscillatorsOf({ usage, oscillators }: Run): OscillatorState[] {
  const states = new Map<string, OscillatorState>();
  for (const { player } of usage.modules.flat()) {
    const { oscillator } = player.track.route;
    const frequency = oscillator && oscillators.get(oscillator.name);
    if (!oscillator || frequency === undefined) continue;
    const { name, power, frequencyParameter, powerParameter } = oscillator;
    const settings = { [frequencyParameter]: frequency, ...(power === undefined ? {} : { [powerParameter]: power }) };
    states.set(name, { name, frequency, settings });
  }
  return [...states.values()];
}

class RunWriter {
  private readonly binRuns: BinRuns;

  constructor(
    private readonly run: Run,
    private readonly routed: RoutedProgram,
    channels: Channels,
  ) {
    this.binRuns = placeBins(run, channels);
  }

  jobs(hardware: Hardware): QbloxJob[] {
    const { from, to, usage, oscillators } = this.run;
    const tracks = usage.modules.flat().map(({ player }) => player.track);
    const frame = WARM_UP + SYNC + LEAD_IN + Math.max(0, ...tracks.map(({ delay }) => delay)) + LEAD_OUT;
    const clusters = hardware.clusters
      .filter(({ name }) => tracks.some(({ route }) => route.module.cluster === name))
      .map(({ name, reference }) => ({ name, settings: { reference_source: reference } }));
    let firstShot = 0;
    return this.run.jobs.map(({ shots, programs }) => {
      const modules = usage.modules.map((uses) => {
        const { cluster, slot, type } = uses[0].player.track.route.module;
        const sequencers = uses.map((use, index) => this.sequencer(use, index, programs.get(use) ?? '', shots));
        return { cluster, slot, type, settings: moduleSettings(uses, oscillators), sequencers };
      });
      const nanoseconds = frame + shots * (SHOT_OPENING + usage.nanoseconds);
      const job = { firstPoint: from, points: to - from, firstShot, shots, nanoseconds };
      firstShot += shots;
      return { ...job, clusters, modules, oscillators: oscillatorsOf(this.run) };
    });
  }

  private intermediateOf({ tuning, isModulated }: Track, frequency: number | undefined): number {
    if (!tuning || !isModulated || frequency === undefined) return 0;
    const lo = this.run.oscillators.get(tuning.oscillator) ?? 0;
    return tuning.fixedIntermediate ?? (frequencySteps(frequency) - frequencySteps(lo)) / STEPS_PER_HERTZ;
  }

  private binMaps(use: SequencerUse): BinMap[] {
    const { track } = use.player;
    const intermediateOf = (frequency: number): number => this.intermediateOf(track, frequency);
    return use.recorder.channels.map(({ channel, protocol, binMode }, index) => ({
      acquisition: `${index}`,
      channel,
      protocol,
      binMode,
      runs: this.binRuns.get(use)?.get(channel) ?? [],
      mirrored: downconverterOf(track) !== undefined,
      ...(protocol === 'trace' ? { carrier: carrierOf(track, this.run, this.routed, intermediateOf) } : {}),
    }));
  }

  private sequencer(use: SequencerUse, index: number, program: string, shots: number): SequencerState {
    const { track } = use.player;
    const { module, port, clock } = track.route;
    const binMaps = this.binMaps(use);
    const sizes = binMaps.map(({ acquisition, runs, binMode }): [string, number] => [
      acquisition,
      runs.reduce((total, { bins }) => total + bins, 0) * (binMode === 'append' ? shots : 1),
    ]);
    if (use.recorder.discards) sizes.push([DISCARDED, 1]);
    return {
      name: `${moduleName(module)}.sequencer${index}`,
      index,
      port,
      ...(track.isMarker ? {} : { clock }),
      ...(track.tuning ? { lo: this.run.oscillators.get(track.tuning.oscillator) } : {}),
      settings: sequencerSettings(use, this.intermediateOf(track, use.firstFrequency)),
      sequence: {
        program,
        waveforms: tableOf(use.waveforms, 'wave'),
        weights: tableOf(use.recorder.weights, 'weight'),
        acquisitions: Object.fromEntries(sizes.map(([name, bins], place) => [name, { num_bins: bins, index: place }])),
      },
      binMaps,
    };
  }
}

export function emitJobs(routed: SplitProgram, hardware: Hardware): QbloxProgram {
  const channels: Channels = new Map();
  const played = routed.runs.filter(({ usage }) => usage.modules.length > 0);
  const jobs = played.flatMap((run) => new RunWriter(run, routed, channels).jobs(hardware));
  const { name, shots } = routed.program;
  return { name, shots, channels: [...channels].map(([name, rest]) => ({ name, ...rest })), jobs, notes: routed.notes };
}
