import type { Signal } from '../../datasets/signal.js';
import type { Model, Parameters } from '../solver/problem.js';

/** A model that can find its own starts. */
export interface GuessingModel<Name extends string> extends Model<Name> {
  /** The parameters for effects that most data lacks. They start at no effect: pass them as `fixed`. */
  readonly extras: readonly Name[];
  /** From a signal sorted by x, the most promising first. */
  starts(signal: Signal): Parameters<Name>[];
}
