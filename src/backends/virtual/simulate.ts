import { Random } from '../../common/random.js';
import type { Program } from '../../compiler/program.js';
import type { ChannelData, JobData } from '../../compiler/slice.js';
import type { Job } from '../backend.js';
import { type Chain, chainOf } from './physics/chain.js';
import { Evolution } from './physics/evolution.js';
import { measurementsOf } from './physics/measurement.js';
import { memo } from './physics/memo.js';
import { excitationsOf, type Neighbour, Neighbourhood, staticZz } from './physics/neighbours.js';
import { ReadoutLine } from './physics/resonator.js';
import { sample } from './physics/sampling.js';
import { type Timeline, Timelines } from './physics/timeline.js';
import type { ChipTruth, Coupling, Feedline, QubitTruth } from './truth.js';

/** Enough for the rows on either side of a qubit in a large lattice. It bounds the memory of a long program. */
const TIMELINES_KEPT = 100;

interface Lane {
  readonly timeline: Timeline;
  excitations?: ReturnType<typeof excitationsOf>;
}

class Simulation {
  private readonly timelines: Timelines;
  private readonly qubits: Map<string, QubitTruth>;
  private readonly feedlines = new Map<string, Feedline>();
  private readonly couplings = new Map<string, Coupling[]>();
  private readonly lanes = new Map<string, Lane>();

  constructor(
    private readonly truth: ChipTruth,
    private readonly program: Program,
    private readonly place: Job['place'],
  ) {
    this.qubits = new Map(truth.qubits.map((qubit) => [qubit.name, qubit]));
    this.timelines = new Timelines(program, [...this.qubits.keys()]);
    for (const line of truth.feedlines) for (const name of line.qubits) this.feedlines.set(name, line);
    for (const coupling of truth.couplings) {
      const ends = [coupling.control, coupling.target];
      if (!ends.every((name) => this.timelines.uses(name))) continue;
      for (const name of ends) memo(this.couplings, name, (): Coupling[] => []).push(coupling);
    }
  }

  run(): JobData {
    const channels = new Map<string, ChannelData>();
    for (const qubit of this.truth.qubits) {
      if (!this.timelines.uses(qubit.name) || this.lane(qubit.name).timeline.acquisitions.length === 0) continue;
      sample(this.chain(qubit), this.program.shots, this.random(qubit.name), channels);
    }
    return Object.fromEntries(channels);
  }

  /** Each qubit has a stream of its own, so its noise does not depend on who shares the program. */
  private random(...labels: readonly (string | number)[]): Random {
    return new Random(this.truth.seed, 'shots', this.place.run, this.place.job, ...labels);
  }

  private qubit(name: string): QubitTruth {
    return this.qubits.get(name) as QubitTruth;
  }

  private lane(name: string): Lane {
    if (this.lanes.size > TIMELINES_KEPT) this.lanes.delete(this.lanes.keys().next().value as string);
    return memo(this.lanes, name, () => ({ timeline: this.timelines.of(name) }));
  }

  private neighboursOf(own: QubitTruth): Neighbour[] {
    return (this.couplings.get(own.name) ?? []).map(({ control, target, strength, ontoControl, ontoTarget }) => {
      const qubit = this.qubit(control === own.name ? target : control);
      const lane = this.lane(qubit.name);
      return {
        qubit,
        zz: staticZz(own, qubit, strength),
        crosstalk: control === own.name ? ontoControl : ontoTarget,
        drive: lane.timeline.drive,
        excitations: () => (lane.excitations ??= excitationsOf(qubit, lane.timeline)),
      };
    });
  }

  private chain(qubit: QubitTruth): Chain {
    const { timeline } = this.lane(qubit.name);
    const feedline = this.feedlines.get(qubit.name) as Feedline;
    const line = new ReadoutLine(
      qubit,
      feedline,
      feedline.qubits.map((name) => this.qubit(name)),
    );
    const neighbours = this.neighboursOf(qubit).filter(({ drive }) => drive.length > 0);
    const evolution = new Evolution(qubit, neighbours.length ? new Neighbourhood(qubit, neighbours) : undefined);
    return chainOf(evolution, timeline.drive, measurementsOf(line, timeline), this.timelines.shotLength);
  }
}

/** Plays a program on the chip, from thermal equilibrium. The noise depends only on the chip's seed and on `place`. */
export function simulate(truth: ChipTruth, program: Program, place: Job['place']): JobData {
  return new Simulation(truth, program, place).run();
}
