// One program on one chip: what each qubit is played, and what surrounds it meanwhile.
import type { Program } from '../../../compiler/program.js';
import type { Track } from './chain.js';
import type { Chip, Link } from './chip.js';
import { Evolution } from './evolution.js';
import { measurementsOf } from './measurement.js';
import { memo } from './memo.js';
import { type Excitation, excitationsOf, Neighbourhood, staticZz } from './neighbours.js';
import { isCrossResonant, PairEvolution } from './pair-evolution.js';
import { LeftoverPhotons } from './photons.js';
import type { Timeline } from './timeline.js';
import { Timelines } from './timelines.js';

/** Enough for the rows on either side of a qubit in a large lattice. It bounds the memory of a long program. */
const TIMELINES_KEPT = 100;
/** A port that plays more frequencies than this is scanning, and meets its neighbour's only in passing. */
const MOST_FIXED_CARRIERS = 8;

interface Lane extends Timeline {
  readonly carriers: readonly number[];
  excitations?: Excitation[];
}

export class Playback {
  readonly shotLength: number;
  /** Those whose ports the program uses. */
  readonly qubits: readonly string[];
  private readonly timelines: Timelines;
  private readonly lanes = new Map<string, Lane>();

  constructor(
    private readonly chip: Chip,
    program: Program,
    among = chip.names,
  ) {
    this.timelines = new Timelines(program, among);
    this.shotLength = this.timelines.shotLength;
    this.qubits = among.filter((name) => this.timelines.uses(name));
  }

  lane(name: string): Lane {
    if (this.lanes.size > TIMELINES_KEPT) this.lanes.delete(this.lanes.keys().next().value as string);
    return memo(this.lanes, name, () => {
      const timeline = this.timelines.of(name);
      const carriers = new Set<number>();
      for (const { frequency } of timeline.drive) carriers.add(frequency);
      return { ...timeline, carriers: carriers.size > MOST_FIXED_CARRIERS ? [] : [...carriers] };
    });
  }

  track(name: string): Track {
    const lane = this.lane(name);
    const qubit = this.chip.qubit(name);
    const leftover = qubit.resonator.photons && new LeftoverPhotons(qubit.resonator, lane.readout, this.shotLength);
    return {
      evolution: new Evolution(qubit, this.neighbourhood(name), leftover),
      drive: lane.drive,
      measurements: measurementsOf(this.chip.readoutLine(name), lane),
      shotLength: this.shotLength,
    };
  }

  /** The neighbours that this qubit's port drives, or whose ports drive it. */
  crossResonantWith(name: string): string[] {
    const drives = (source: string, other: string): boolean =>
      this.lane(source).carriers.some((carrier) =>
        isCrossResonant(carrier, this.chip.qubit(source), this.chip.qubit(other)),
      );
    const neighbours = this.linksInUse(name).map(({ qubit }) => qubit.name);
    return neighbours.filter((other) => drives(name, other) || drives(other, name));
  }

  pair(first: string, second: string): PairEvolution {
    const { strength, outgoing, incoming } = this.chip.links(first).find(({ qubit }) => qubit.name === second) as Link;
    return new PairEvolution(
      { qubits: [this.chip.qubit(first), this.chip.qubit(second)], strength, crosstalk: [outgoing, incoming] },
      [this.lane(first).drive, this.lane(second).drive],
      [this.neighbourhood(first, second), this.neighbourhood(second, first)],
    );
  }

  private linksInUse(name: string): Link[] {
    return this.chip.links(name).filter(({ qubit }) => this.timelines.uses(qubit.name));
  }

  /** The ZZ of a `partner` is left out. */
  private neighbourhood(name: string, partner?: string): Neighbourhood {
    const own = this.chip.qubit(name);
    const neighbours = this.linksInUse(name).map(({ qubit, strength, incoming }) => {
      const lane = this.lane(qubit.name);
      return {
        qubit,
        zz: qubit.name === partner ? 0 : staticZz(own, qubit, strength),
        crosstalk: incoming,
        drive: lane.drive,
        excitations: () => (lane.excitations ??= excitationsOf(qubit, lane)),
      };
    });
    return new Neighbourhood(own, neighbours);
  }
}
