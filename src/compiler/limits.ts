// Far above any real use. They turn a slip, such as nanoseconds given as seconds, into a prompt error.
import { InputError } from '../common/errors.js';

export const DEEPEST_NESTING = 64;
export const MOST_OPERATIONS = 1_000_000;
/** Operations and sweep parameters, each counted once for every point of its sweep. */
export const MOST_OPERATION_POINTS = 20_000_000;
/** Of one wait, pulse or offset. */
export const LONGEST_NANOSECONDS = 3600e9;
/** Of anything that is held a sample a nanosecond: a shaped pulse, a trace or a modulated waveform. */
export const MOST_SAMPLES = 10_000_000;
/** In one point, with loops counted in full. */
export const MOST_ACTIONS_PLAYED = 1e9;
/** In one point, when they must be listed one by one. */
export const MOST_ACTIONS_UNROLLED = 2_000_000;
export const MOST_RESULTS = 100_000_000;
export const LONGEST_PROGRAM_SECONDS = 86_400;

export function refuseAbove(limit: number, amount: number, what: string): void {
  if (!(amount <= limit)) throw new InputError(`${what}: ${amount} is over the limit of ${limit}`);
}

/** Counts the work of linking before it is done. */
export class Budget {
  operations = 0;
  private operationPoints = 0;

  spend(operations: number, points: number): void {
    this.operations += operations;
    this.operationPoints += operations * points;
    refuseAbove(MOST_OPERATIONS, this.operations, 'too many operations');
    refuseAbove(MOST_OPERATION_POINTS, this.operationPoints, 'too many operations times sweep points');
  }
}
