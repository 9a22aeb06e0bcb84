// Cutting a program into the fewest runs of points that fit the cluster, and writing the Q1ASM of each.
import { assemble } from './assemble.js';
import { checkFits, DoesNotFit, instructionMemory, type Memory } from './limits.js';
import { Underflow } from './listing.js';
import { frequencySteps } from './operands.js';
import { InstructionClash, Player } from './player.js';
import { PointIndex, type Span } from './points.js';
import { has, type RoutedProgram, type Track } from './routed-program.js';
import { costOf, type Statement } from './steps.js';
import { separate } from './tracks.js';
import { type SequencerUse, TooClose, Usage } from './usage.js';

export interface SplitOptions {
  readonly memory: Memory;
  readonly loops: boolean;
}

/** A run of points. It takes several jobs when its appended shots do not fit the bins. */
export interface Run {
  readonly from: number;
  readonly to: number;
  readonly spans: readonly Span[];
  readonly usage: Usage;
  /** By the name of the LO. */
  readonly oscillators: ReadonlyMap<string, number>;
  readonly jobs: readonly { readonly shots: number; readonly programs: ReadonlyMap<SequencerUse, string> }[];
}

export interface SplitProgram extends RoutedProgram {
  readonly runs: readonly Run[];
}

type Draft = Omit<Run, 'jobs'> & { readonly notes: Set<string> };

/** The warm-up, the sync and `stop`. Each appended channel adds one more. */
const FRAME_INSTRUCTIONS = 3;
const MOST_SHOTS = 2 ** 32 - 1;

class Splitter {
  readonly notes = new Set<string>();
  private readonly index: PointIndex;
  private readonly players: readonly Player[];

  constructor(
    private readonly routed: RoutedProgram,
    private readonly options: SplitOptions,
  ) {
    this.index = new PointIndex(routed.program);
    this.players = routed.tracks.map((track) => new Player(track, routed, options.loops));
  }

  runs(): Run[] {
    const runs: Run[] = [];
    for (let from = 0; from < this.index.count; from = runs[runs.length - 1].to) {
      const run = this.longestRun(from, this.index.softwareEnd(from));
      for (const player of this.players) player.forget(run.spans);
      runs.push(run);
    }
    return runs;
  }

  private longestRun(from: number, limit: number): Run {
    const draft = this.draft(from, limit);
    const shots = this.shotsByJob(draft.usage);
    if (this.routed.program.shots > 1) draft.usage.checkNextShot();
    const programsByShots = new Map<number, Map<SequencerUse, string>>();
    for (const count of new Set(shots)) {
      const programs = this.write(draft, count);
      if (typeof programs === 'number') return this.longestRun(from, programs);
      programsByShots.set(count, programs);
    }
    for (const note of draft.notes) this.notes.add(note);
    return {
      ...draft,
      jobs: shots.map((count) => ({ shots: count, programs: programsByShots.get(count) ?? new Map() })),
    };
  }

  /** The longest run within `limit` for which everything fits but, perhaps, the instructions. */
  private draft(from: number, limit: number): Draft {
    const usage = new Usage(this.routed, this.players, this.options.memory);
    const spans = this.index.spans(from, limit);
    let to = from;
    try {
      for (const span of spans)
        for (let point = span.from; point < span.to; point++, to++) usage.add(span.segment, point);
    } catch (error) {
      if (to === from || !(error instanceof DoesNotFit) || error instanceof TooClose) throw error;
      return this.draft(from, to);
    }
    const notes = new Set<string>();
    const oscillators = new Map<string, number>();
    for (const { player } of usage.modules.flat()) {
      const name = player.track.tuning?.oscillator ?? '';
      const band = usage.bands.get(name);
      if (band && !oscillators.has(name)) oscillators.set(name, band.choose(notes));
    }
    return { from, to, spans, usage, oscillators, notes };
  }

  private shotsByJob({ sequencers }: Usage): number[] {
    const { shots } = this.routed.program;
    const most = sequencers.reduce((least, use) => Math.min(least, use.mostShots), MOST_SHOTS);
    const jobs = Math.ceil(shots / most);
    return Array.from({ length: jobs }, (_, job) => Math.floor(shots / jobs) + Number(job < shots % jobs));
  }

  /** Each sequencer's Q1ASM, or else an earlier end at which to try again. */
  private write(draft: Draft, shots: number): Map<SequencerUse, string> | number {
    const uses = draft.usage.modules.flat();
    const performances = new Map<SequencerUse, Statement[]>();
    let to = draft.to;
    for (const use of uses) {
      const [end, steps] = this.longestPerformance(draft, use, shots, to);
      performances.set(use, steps);
      to = end;
    }
    if (to < draft.to) return to;

    const programs = new Map<SequencerUse, string>();
    for (const [use, steps] of performances) {
      const { track } = use.player;
      const loSteps = frequencySteps(draft.oscillators.get(track.tuning?.oscillator ?? '') ?? 0);
      const { waveforms, recorder } = use;
      const listing = assemble(steps, { waveforms, recorder, loSteps }, track.name);
      const room = this.roomOf(track);
      if (listing.lines.length > room && to > draft.from + 1) return to - 1;
      checkFits(track.name, 'instructions', listing.lines.length, room);
      try {
        listing.checkUnderflow();
      } catch (error) {
        if (!(error instanceof Underflow && use.player.rollsSweeps)) throw error;
        use.player.rollsSweeps = false;
        return to;
      }
      programs.set(use, `${listing.lines.join('\n')}\n`);
    }
    return programs;
  }

  /** Doubles and then halves its way to the last point at which the instructions fit. One point is always taken. */
  private longestPerformance(draft: Draft, use: SequencerUse, shots: number, limit: number): [number, Statement[]] {
    const { from } = draft;
    const { player, recorder } = use;
    const room = this.roomOf(player.track) - FRAME_INSTRUCTIONS - recorder.channels.length;
    const isFreeRunning = this.isFreeRunning(draft, player.track);
    const perform = (to: number): Statement[] => {
      const isWholeProgram = to - from === this.index.count;
      return player.perform({ spans: this.index.spans(from, to), shots, recorder, isWholeProgram, isFreeRunning });
    };
    const whole = perform(limit);
    const need = costOf(whole).instructions;
    if (need <= room) return [limit, whole];
    let [fits, fails] = [from + 1, limit];
    let guess = from + Math.floor(((limit - from) * room) / need);
    for (let stride = 1; fails - fits > 1; stride *= 2) {
      const to = guess > fits && guess < fails ? guess : Math.floor((fits + fails) / 2);
      const isWithin = costOf(perform(to)).instructions <= room;
      [fits, fails, guess] = isWithin ? [to, fails, to + stride] : [fits, to, to - stride];
    }
    return [fits, fits === limit ? whole : []];
  }

  private isFreeRunning({ usage, oscillators, notes }: Draft, track: Track): boolean {
    if (!track.sharesClock) return false;
    const { clock } = track.route;
    const peers = usage.modules.flat().map(({ player }) => player.track.route.clock === clock && player.track.tuning);
    const frequencies = new Set(peers.flatMap((tuning) => (tuning ? [oscillators.get(tuning.oscillator)] : [])));
    if (frequencies.size < 2) return false;
    notes.add(
      `the clock ${clock} plays through LOs of different frequencies, whose relative phase may change from job to job`,
    );
    return true;
  }

  private roomOf({ route }: Track): number {
    return instructionMemory(route.module.type, this.options.memory);
  }
}

export function splitIntoJobs(routed: RoutedProgram, options: SplitOptions): SplitProgram {
  const splitter = new Splitter(routed, options);
  try {
    const runs = splitter.runs();
    return { ...routed, runs, notes: [...routed.notes, ...splitter.notes] };
  } catch (error) {
    if (!(error instanceof InstructionClash)) throw error;
    const { track } = error;
    if (!(has(track, 'acquire') && has(track, 'play', 'level', 'offset'))) throw error.cause;
    const [plays, acquires] = separate(track, (leaf) => leaf.kind === 'acquire');
    const tracks = routed.tracks.flatMap((other) =>
      other === track ? [{ ...plays, address: undefined }, acquires] : other,
    );
    return splitIntoJobs({ ...routed, tracks }, options);
  }
}
