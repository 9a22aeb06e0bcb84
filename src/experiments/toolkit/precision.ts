// When to stop measuring a value whose error has missed its goal.
import type { Context, Verdict } from '../experiment.js';

/** So many rescans are spent on a goal that is stricter than what is needed. */
const PATIENCE = 3;

/**
 * A goal has a margin, which is given up before the target is. `enough` is the verdict that accepts the value, if its
 * error is within what is needed.
 */
export function moreOrEnough<Options>(
  more: Verdict<Options>,
  enough: Verdict<Options> | false,
  { earlier }: Pick<Context<Options>, 'earlier'>,
): Verdict<Options> {
  return enough && (more.kind === 'refuse' || earlier.length >= PATIENCE) ? enough : more;
}
