// Carries a pair's state through its pulses. Cross resonance is solved on all nine levels; other pulses act on each
// qubit alone, between two halves of the ZZ phase.

import { ONE, polar, ZERO } from '../../../common/complex.js';
import { InputError } from '../../../common/errors.js';
import type { Transmon } from '../truth.js';
import { relax, turnFrame } from './density.js';
import { Evolution, type Surroundings } from './evolution.js';
import { Memo3 } from './memo.js';
import { type Pair, PairHamiltonian, type Tone } from './pair-hamiltonian.js';
import { conditionalPhase, conjugate, onEachSide, SIDES, type Side } from './pair-state.js';
import { ANGULAR, endOf, type Play, phaseGained, playsBetween, sampledAt } from './play.js';

const { abs, ceil, cos, sin, max, min } = Math;

const NEAR_TARGET = 3e6;
const FAR_FROM_OWN = 10e6;
/** Two clocks that an instrument rounds differently are still one carrier. */
const SAME_CARRIER = 10;
/** Decoherence is applied between pieces of a flat pulse that are at most this long. */
const PIECE_NS = 96;

export function isCrossResonant(frequency: number, driven: Transmon, other: Transmon): boolean {
  return abs(frequency - other.frequency) < NEAR_TARGET && abs(frequency - driven.frequency) > FAR_FROM_OWN;
}

/** Plays that overlap one another, with no break. */
interface Burst {
  readonly start: number;
  end: number;
  isJoint: boolean;
}

export class PairEvolution {
  /** What each qubit does alone. Slow noise is left out, since an echoed gate refocuses it. */
  readonly alone: readonly Evolution[];
  private readonly hamiltonian: PairHamiltonian;
  private readonly unitaries = new Memo3<Float64Array>();

  /** `surroundings` must leave out the pair's own ZZ. */
  constructor(
    private readonly pair: Pair,
    private readonly drives: readonly (readonly Play[])[],
    surroundings: readonly Surroundings[],
  ) {
    this.hamiltonian = new PairHamiltonian(pair);
    this.alone = pair.qubits.map(
      (qubit, side) => new Evolution({ ...qubit, t2Star: qubit.t2Echo, correlatedShare: 0 }, surroundings[side]),
    );
  }

  isJoint({ frequency }: Play, side: Side): boolean {
    return isCrossResonant(frequency, this.pair.qubits[side], this.pair.qubits[1 - side]);
  }

  run(state: Float64Array, from: number, to: number): void {
    let now = from;
    for (const { start, end, isJoint } of this.bursts(from, to)) {
      this.runApart(state, now, start);
      if (isJoint) this.runTogether(state, start, end);
      else this.runApart(state, start, end);
      now = end;
    }
    this.runApart(state, now, to);
  }

  /** `state` is on this side, as `onEachSide` leaves it. */
  runAlone(state: Float64Array, side: Side, from: number, to: number): void {
    const plays = playsBetween(this.drives[side], from, to);
    if (plays.some((play) => play.condition !== undefined)) {
      throw new InputError(
        'the virtual chip cannot play a conditional between cross resonance and the next measurement',
      );
    }
    this.alone[side].run(state, plays, from, to, true);
  }

  private bursts(from: number, to: number): Burst[] {
    const singles = SIDES.flatMap((side) =>
      playsBetween(this.drives[side], from, to).map((play) => ({
        start: play.start,
        end: endOf(play),
        isJoint: this.isJoint(play, side),
      })),
    );
    const bursts: Burst[] = [];
    for (const single of singles.sort((a, b) => a.start - b.start)) {
      const last = bursts[bursts.length - 1];
      if (last === undefined || single.start >= last.end) bursts.push(single);
      else [last.end, last.isJoint] = [max(last.end, single.end), last.isJoint || single.isJoint];
    }
    return bursts;
  }

  private runApart(state: Float64Array, from: number, to: number): void {
    if (to <= from) return;
    const half = (ANGULAR * this.hamiltonian.zz * (to - from)) / 2;
    conditionalPhase(state, half);
    onEachSide(state, (side) => this.runAlone(state, side, from, to));
    conditionalPhase(state, half);
  }

  private runTogether(state: Float64Array, from: number, to: number): void {
    for (let now = from; now < to; ) {
      const coming = this.drives.map((plays): Play | undefined => playsBetween(plays, now, to)[0]);
      const next = min(...coming.map((play) => (play ? (play.start > now ? play.start : endOf(play)) : to)));
      this.drive(
        state,
        this.drives.map((plays) => playsBetween(plays, now, next)[0]),
      );
      now = next;
    }
  }

  /** The plays start and end together; a port may have none. */
  private drive(state: Float64Array, plays: readonly (Play | undefined)[]): void {
    const { start, duration, frequency, phase } = (plays[0] ?? plays[1]) as Play;
    const tones = plays.map((play): Tone => {
      if (!play) return { amplitude: ZERO };
      const relative = { ...play, phase: play.phase - phase };
      return abs(play.frequency - frequency) < SAME_CARRIER
        ? { amplitude: polar(play.amplitude, relative.phase), shape: play.shape }
        : { amplitude: ONE, shape: sampledAt([relative], frequency) };
    });
    const pieces = tones.some(({ shape }) => shape) ? 1 : ceil(duration / PIECE_NS);
    const length = duration / pieces;
    const key = [
      frequency,
      length,
      ...tones.flatMap(({ amplitude: { real, imag } }) => [real, imag].map((part) => Math.round(part * 1e7))),
    ];
    const unitary = this.unitaries.get(tones[0].shape, tones[1].shape, key.join(), () =>
      this.hamiltonian.unitary(tones, frequency, length),
    );
    const offsetAt = (side: Side, elapsed: number): number => {
      const own = this.pair.qubits[side].frequency;
      return phase - phaseGained(own, start) + ANGULAR * (frequency - own) * elapsed;
    };
    for (let piece = 0; piece <= pieces; piece++) {
      if (piece > 0) conjugate(state, unitary);
      onEachSide(state, (side) => {
        const { rates } = this.alone[side];
        const time = piece === 0 || piece === pieces ? length / 2 : length;
        relax(state, { ...rates, anharmonicity: 0 }, time, rates.dephasing * time);
        const turn = piece === 0 ? -offsetAt(side, 0) : piece === pieces ? offsetAt(side, duration) : 0;
        turnFrame(state, cos(turn), sin(turn));
      });
    }
  }
}
