// How a qubit's level can change while it is measured.
import { range } from '../../../common/numbers.js';
import type { QubitTruth } from '../truth.js';
import { liftRate, photonsAt } from './photons.js';
import { endOf } from './play.js';
import type { Window } from './resonator.js';

const { abs, exp, max, min } = Math;

export const LEVELS = 3;
const SLICES = 8;
const NEGLIGIBLE = 1e-10;

/** One way in which a measurement can go. */
export interface Course {
  readonly chance: number;
  readonly levelAfter: number;
  /** The share of the signal that comes from each level. */
  readonly shares: readonly number[];
}

/** How long the qubit is held in a level, and how long the readout pulse goes on after the acquisition. */
export interface Hold {
  readonly heldFor: number;
  readonly overhang: number;
}

function course(chance: number, level: number, levelAfter: number, shareBefore: number): Course {
  const shares = [0, 0, 0];
  shares[level] += shareBefore;
  shares[levelAfter] += 1 - shareBefore;
  return { chance, levelAfter, shares };
}

/** With no photons to lift it, a level can only decay, and is taken to do so once at most. */
function decaysOf({ t1, thermalPopulation }: QubitTruth, heldFor: number, level: number): Course[] {
  const decays = (level * (1 - thermalPopulation) * heldFor) / (t1 * 1e9);
  const survivesSlice = exp(-decays / SLICES);
  const list = [course(exp(-decays), level, level, 1)];
  for (let slice = 0, alive = 1; decays > 0 && slice < SLICES; slice++, alive *= survivesSlice) {
    list.push(course(alive * (1 - survivesSlice), level, level - 1, (slice + 0.5) / SLICES));
  }
  return list;
}

/** A part of the pulse: its share of the signal, and the chance of going from each level to each. */
interface Slice {
  readonly share: number;
  readonly moves: readonly (readonly number[])[];
}

/** The arguments are rates times the slice's length. The lifts may be large, and are solved exactly; decay is small. */
function movesOf(lift0: number, lift1: number, decay: number): number[][] {
  const [stay0, stay1] = [exp(-lift0), exp(-lift1)];
  const liftedOnce = abs(lift1 - lift0) < 1e-9 ? lift0 * stay0 : (lift0 * (stay0 - stay1)) / (lift1 - lift0);
  const [fall1, fall2] = [1 - exp(-decay), 1 - exp(-2 * decay)];
  const lifted = [
    [stay0, liftedOnce, max(0, 1 - stay0 - liftedOnce)],
    [0, stay1, 1 - stay1],
    [0, 0, 1],
  ];
  return lifted.map(([p0, p1, p2]) => [p0 + fall1 * p1, (1 - fall1) * p1 + fall2 * p2, (1 - fall2) * p2]);
}

/** The parts of the pulse outside the acquisition give no signal, but lift the qubit too. */
function slicesOf(qubit: QubitTruth, window: Window, { heldFor, overhang }: Hold): Slice[] {
  const { resonator, t1, thermalPopulation } = qubit;
  const last = window.tones[window.tones.length - 1];
  const tones = window.tones.with(-1, { ...last, duration: last.duration + overhang });
  const slice = (from: number, length: number, share: number): Slice => {
    const lift = (level: number): number =>
      length * liftRate(resonator, level, photonsAt(resonator, tones, window.frequency, level, from + length / 2));
    const lifetimes = share && length / (t1 * 1e9);
    return {
      share,
      moves: movesOf(lift(0) + lifetimes * thermalPopulation, lift(1), lifetimes * (1 - thermalPopulation)),
    };
  };
  const cut = (from: number, to: number, share: number): Slice[] => {
    const count = min(SLICES, Math.ceil((SLICES * (to - from)) / heldFor));
    return range(max(0, count)).map((k) => slice(from + ((to - from) * k) / count, (to - from) / count, share / count));
  };
  const end = endOf(last);
  return [...cut(tones[0].start, end - heldFor, 0), ...cut(end - heldFor, end, 1), ...cut(end, end + overhang, 0)];
}

/** Paths with any number of jumps, merged when they leave the first level in one slice and end in one level. */
function jumpsOf(slices: readonly Slice[], first: number): Course[] {
  // For each level, a bundle holds the chance of being in it, and then that chance times each level's share so far.
  const WIDTH = 1 + LEVELS;
  const advance = (bundle: readonly number[], { share, moves }: Slice): number[] => {
    const next = new Array<number>(LEVELS * WIDTH).fill(0);
    for (let from = 0; from < LEVELS; from++) {
      const chance = bundle[from * WIDTH];
      for (let to = 0; chance > 0 && to < LEVELS; to++) {
        const move = moves[from][to];
        for (let k = 0; k < WIDTH; k++) next[to * WIDTH + k] += move * bundle[from * WIDTH + k];
        next[to * WIDTH + 1 + from] += (move * chance * share) / 2;
        next[to * WIDTH + 1 + to] += (move * chance * share) / 2;
      }
    }
    return next;
  };
  const isFirst = (k: number): boolean => Math.floor(k / WIDTH) === first;
  let unmoved: number[] = range(LEVELS * WIDTH).map((k) => (k === first * WIDTH ? 1 : 0));
  let moved: number[][] = [];
  for (const slice of slices) {
    const next = advance(unmoved, slice);
    moved = [...moved.map((bundle) => advance(bundle, slice)), next.map((part, k) => (isFirst(k) ? 0 : part))];
    unmoved = next.map((part, k) => (isFirst(k) ? part : 0));
  }
  const courses: Course[] = [];
  for (const bundle of [unmoved, ...moved]) {
    for (let levelAfter = 0, at = 0; levelAfter < LEVELS; levelAfter++, at += WIDTH) {
      const chance = bundle[at];
      if (chance < NEGLIGIBLE) continue;
      courses.push({ chance, levelAfter, shares: [1, 2, 3].map((k) => bundle[at + k] / chance) });
    }
  }
  return courses;
}

/** For each level at the start of a measurement, the ways in which it can go. */
export function coursesOf(qubit: QubitTruth, window: Window, hold: Hold): Course[][] {
  const slices = qubit.resonator.photons && hold.heldFor > 0 ? slicesOf(qubit, window, hold) : undefined;
  return range(LEVELS).map((level) => (slices ? jumpsOf(slices, level) : decaysOf(qubit, hold.heldFor, level)));
}
