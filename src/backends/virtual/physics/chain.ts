// A measured qubit is in a definite level, so a program is a Markov chain from each measurement to the next. Its
// states are the three levels with the feedback bit at 0, then the same with it at 1.
import { InputError } from '../../../common/errors.js';
import { diagonalStates, SIZE } from './density.js';
import type { Evolution } from './evolution.js';
import { LEVELS } from './jumps.js';
import type { Measurement } from './measurement.js';
import { type Play, playsBetween } from './play.js';

const { abs, max } = Math;

export const STATES = 2 * LEVELS;
const SETTLED = 1e-7;

const EACH_LEVEL = diagonalStates([1, 0, 0], [0, 1, 0], [0, 0, 1]);
const EACH_STATE = Float64Array.of(...EACH_LEVEL, ...EACH_LEVEL);

/** All that happens to one qubit in a shot. */
export interface Track {
  readonly evolution: Evolution;
  readonly drive: readonly Play[];
  readonly measurements: readonly Measurement[];
  readonly shotLength: number;
}

/** A measurement, and what leads to it from the one before. */
export interface Stage extends Measurement {
  /** For each state after the last measurement, the chance of each level at the start of this one. */
  readonly transfer: readonly number[];
  /** Given only when the level is tied to another qubit's; it replaces the draw from `transfer` in each shot. */
  readonly drawLevel?: () => number;
}

export interface Chain {
  /** The first follows the last one of the shot before. */
  readonly stages: readonly Stage[];
  /** The chance of each level at the first measurement of the first shot. */
  readonly opening: readonly number[];
}

const isConditional = (play: Play): boolean => play.condition !== undefined;

/** Rounding errors in the total would multiply from stage to stage. */
export function normalised(populations: readonly number[]): number[] {
  const total = populations.reduce((sum, population) => sum + max(0, population), 0) || 1;
  return populations.map((population) => max(0, population) / total);
}

function transferOf(states: Float64Array): number[] {
  const transfer: number[] = [];
  for (let state = 0; state < STATES; state++) {
    const at = (state * SIZE) % states.length;
    transfer.push(...normalised([states[at], states[at + 1], states[at + 2]]));
  }
  return transfer;
}

function checkConditions(plays: readonly Play[], feedback: string | undefined): void {
  const foreign = plays.find((play) => isConditional(play) && play.condition !== feedback);
  if (foreign) {
    throw new InputError(
      `on the virtual chip a conditional must test the latest feedback of the qubit that it drives, which "${foreign.condition}" is not`,
    );
  }
}

export function thermalLevels({ qubit }: Evolution): number[] {
  return [1 - qubit.thermalPopulation, qubit.thermalPopulation, 0];
}

/** The stages in `skipped` get no transfer: they are for the caller to fill in. */
export function chainOf({ evolution, drive, measurements, shotLength }: Track, skipped?: ReadonlySet<number>): Chain {
  if (measurements.length === 0) return { stages: [], opening: [] };
  const last = measurements[measurements.length - 1];
  let feedback = measurements.findLast(({ acquisition }) => acquisition.action.feedback)?.acquisition.action.feedback;
  const stages = measurements.map(({ start, end, acquisition, readout }, index): Stage => {
    const from = index ? measurements[index - 1].end : 0;
    const plays = playsBetween(drive, from, start);
    const tail = index ? [] : playsBetween(drive, last.end, shotLength);
    checkConditions(tail, feedback);
    checkConditions(plays, feedback);
    feedback = acquisition.action.feedback ?? feedback;
    if (skipped?.has(index)) return { start, end, acquisition, readout, transfer: [] };
    const states = (plays.some(isConditional) || tail.some(isConditional) ? EACH_STATE : EACH_LEVEL).slice();
    if (index === 0) evolution.run(states, tail, last.end, shotLength, true);
    return { start, end, acquisition, readout, transfer: transferOf(evolution.run(states, plays, from, start)) };
  });
  const [{ start }] = measurements;
  const first = diagonalStates(thermalLevels(evolution), []);
  if (!skipped?.has(0)) evolution.run(first, playsBetween(drive, 0, start), 0, start);
  return { stages, opening: transferOf(first).slice(0, LEVELS) };
}

/** The chance of each state at the start of a stage's measurement, from that after the one before. */
export function arrive(before: readonly number[], { transfer }: Stage): number[] {
  const chances = [0, 0, 0, 0, 0, 0];
  for (let state = 0; state < STATES; state++) {
    const bit = state < LEVELS ? 0 : LEVELS;
    for (let level = 0; level < LEVELS; level++)
      chances[bit + level] += before[state] * transfer[state * LEVELS + level];
  }
  return chances;
}

/** The chance of each state after a measurement, from that at its start. */
export function depart(arrived: readonly number[], { readout, acquisition }: Stage): number[] {
  const chances = [0, 0, 0, 0, 0, 0];
  const setsBit = acquisition.action.feedback !== undefined;
  for (let level = 0; level < LEVELS; level++) {
    const total = arrived[level] + arrived[LEVELS + level];
    for (const { chance, levelAfter, readsOne } of readout.outcomes[level]) {
      chances[levelAfter] += chance * (setsBit ? total * (1 - readsOne) : arrived[level]);
      chances[LEVELS + levelAfter] += chance * (setsBit ? total * readsOne : arrived[LEVELS + level]);
    }
  }
  return chances;
}

/** For each stage, the share of the shots that find each level. */
export function levelShares({ stages, opening }: Chain, shots: number): number[][] {
  const shares = stages.map(() => [0, 0, 0]);
  let arrived = [...opening, 0, 0, 0];
  for (let done = 0, previous: number[] = []; done < shots; ) {
    // Once a shot starts as the one before did, so do all the rest.
    const isSettled = arrived.every((chance, state) => abs(chance - previous[state]) < SETTLED);
    const count = isSettled ? shots - done : 1;
    previous = arrived;
    stages.forEach((stage, index) => {
      for (let state = 0; state < STATES; state++) shares[index][state % LEVELS] += (arrived[state] * count) / shots;
      arrived = arrive(depart(arrived, stage), stages[(index + 1) % stages.length]);
    });
    done += count;
  }
  return shares;
}
