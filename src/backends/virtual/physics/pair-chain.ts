// The chains of two qubits between which cross resonance is played. From its first pulse to the next measurements they
// are simulated together, starting from the mean state of each.
import { range, sum } from '../../../common/numbers.js';
import type { Random } from '../../../common/random.js';
import {
  arrive,
  type Chain,
  chainOf,
  depart,
  normalised,
  STATES,
  type Stage,
  type Track,
  thermalLevels,
} from './chain.js';
import { diagonalStates, SIZE } from './density.js';
import { LEVELS } from './jumps.js';
import type { PairEvolution } from './pair-evolution.js';
import { levelsOf, onEachSide, productState, SIDES } from './pair-state.js';
import { endOf, firstIndex, playsBetween } from './play.js';

/** A time that the pair spends together, and the stage of each qubit that it leads to. */
interface Meeting {
  readonly from: number;
  readonly to: number;
  readonly stages: readonly number[];
}

function meetingsOf(pair: PairEvolution, tracks: readonly Track[]): Meeting[] {
  const joint = SIDES.flatMap((side) => tracks[side].drive.filter((play) => pair.isJoint(play, side)));
  const meetings: Meeting[] = [];
  for (const play of joint.sort((a, b) => a.start - b.start)) {
    if (play.start < meetings[meetings.length - 1]?.to) continue;
    const stages = tracks.map(({ measurements }) => firstIndex(measurements, ({ end }) => end > play.start));
    const to = Math.min(...stages.map((stage, side) => tracks[side].measurements[stage]?.start ?? Infinity));
    if (to >= endOf(play) && to < Infinity) meetings.push({ from: play.start, to, stages });
  }
  return meetings;
}

/** One qubit's chain, walked through the first shot while its joint stages are filled in. */
class Walk {
  readonly stages: Stage[];
  opening: readonly number[];
  private passed = 0;
  private chances: readonly number[];

  constructor(
    private readonly track: Track,
    joint: readonly number[],
  ) {
    const { stages, opening } = chainOf(track, new Set(joint));
    [this.stages, this.opening] = [[...stages], opening];
    this.chances = [...thermalLevels(track.evolution), 0, 0, 0];
  }

  /** The mean state at a time within a stage. */
  stateAt(stage: number, time: number): number[] {
    for (; this.passed < stage; this.passed++) {
      const passing = this.stages[this.passed];
      this.chances = depart(this.passed ? arrive(this.chances, passing) : [...this.opening, 0, 0, 0], passing);
    }
    const { evolution, drive } = this.track;
    const from = this.stages[stage - 1]?.end ?? 0;
    const byBit = diagonalStates(this.chances.slice(0, LEVELS), this.chances.slice(LEVELS));
    const states = evolution.run(byBit, playsBetween(drive, from, time), from, time, true);
    return range(SIZE).map((k) => states[k] + states[SIZE + k]);
  }

  fill(stage: number, levels: readonly number[], drawLevel: () => number): void {
    if (stage === 0) this.opening = levels;
    if (stage === this.stages.length) return;
    this.stages[stage] = { ...this.stages[stage], transfer: range(STATES).flatMap(() => levels), drawLevel };
  }
}

function drawIndex(chances: readonly number[], random: Random): number {
  let [index, lot] = [0, random.uniform()];
  for (; index < chances.length - 1 && lot >= chances[index]; index++) lot -= chances[index];
  return index;
}

/** `streamOf` gives a new generator each time, with one stream for one number, so that both qubits draw alike. */
export function pairChains(
  pair: PairEvolution,
  tracks: readonly Track[],
  streamOf: (meeting: number) => Random,
): Chain[] {
  const meetings = meetingsOf(pair, tracks);
  const walks = SIDES.map(
    (side) =>
      new Walk(
        tracks[side],
        meetings.map(({ stages }) => stages[side]),
      ),
  );
  meetings.forEach(({ from, to, stages }, meeting) => {
    const state = productState(walks[0].stateAt(stages[0], from), walks[1].stateAt(stages[1], from));
    pair.run(state, from, to);
    onEachSide(state, (side) => pair.runAlone(state, side, to, walks[side].stages[stages[side]]?.start ?? to));
    const places = range(LEVELS * LEVELS).map(levelsOf);
    const chances = normalised(places.map(([first, second]) => state[first * SIZE + second]));
    for (const side of SIDES) {
      const levels = range(LEVELS).map((level) => sum(chances.filter((_, index) => places[index][side] === level)));
      const random = streamOf(meeting);
      walks[side].fill(stages[side], levels, () => places[drawIndex(chances, random)][side]);
    }
  });
  return walks;
}
