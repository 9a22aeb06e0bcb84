import type { Estimate } from '../common/numbers.js';
import type { Plot } from './plot.js';

/** A one-dimensional sweep in SI units. Without `q`, `i` is a plain signal such as a magnitude or a population. */
export interface Trace {
  readonly x: readonly number[];
  readonly i: readonly number[];
  readonly q?: readonly number[];
}

/** What would most likely make a refused scan fit. */
export type Remedy = 'more-shots' | 'widen' | 'shift-up' | 'shift-down' | 'zoom';

/** `Certain` names the values that an accepted fit always has; an `Optional` one is left out unless determined. */
export type Fit<Certain extends string, Optional extends string = never> =
  | {
      readonly status: 'accepted';
      readonly values: Readonly<Record<Certain, Estimate> & Partial<Record<Optional, Estimate>>>;
      readonly plot: Plot;
    }
  | {
      readonly status: 'refused';
      /** The name of the gate that failed. */
      readonly gate: string;
      /** That gate's numbers, in a physicist's words. */
      readonly reason: string;
      readonly remedy?: Remedy;
      /** Where on the swept axis the remedy should look. It is never a value to write. */
      readonly near?: number;
      readonly plot: Plot;
    };
