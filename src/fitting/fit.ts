import type { Estimate } from '../common/numbers.js';
import type { KnownNoise } from '../datasets/trace.js';
import type { Plot } from '../plots/plot.js';

/** What would most likely make a refused scan fit. */
export type Remedy = 'more-shots' | 'widen' | 'shift-up' | 'shift-down' | 'zoom';

/** Why a fit is not to be trusted. */
export interface Refusal {
  /** The name of the check that failed. Only a refusal that a lab's own code made by hand can lack it. */
  readonly check?: string;
  /** @deprecated The same as `check`. */
  readonly gate: string;
  /** That check's numbers, in a physicist's words. */
  readonly reason: string;
  readonly remedy?: Remedy;
  /** Where on the swept axis the remedy should look. It is never a value to write. */
  readonly near?: number;
}

/** A significant line of a spectrum. */
export interface ListedLine {
  readonly frequency: Estimate;
  /** Left out unless determined. */
  readonly linewidth?: Estimate;
  /** In the signal's units. */
  readonly height: number;
  readonly significance: number;
  /** What it was taken for, if anything. */
  readonly role?: 'fitted' | 'two-photon' | 'purcell-pair' | 'weak' | 'background';
}

/** What a fit, accepted or refused, says beside its verdict. */
export interface Remarks {
  /** What may make a value mislead, though no check can refuse it. Left out if there are none. */
  readonly warnings?: readonly string[];
  /** Of a spectrum: every significant line, by rising frequency. */
  readonly lines?: readonly ListedLine[];
}

/**
 * `Certain` names the values that an accepted fit always has; an `Optional` one is left out unless determined.
 * `Details` is whatever else an accepted fit carries.
 */
export type Fit<Certain extends string, Optional extends string = never, Details = unknown> =
  | ({
      readonly status: 'accepted';
      readonly values: Readonly<Record<Certain, Estimate> & Partial<Record<Optional, Estimate>>>;
      readonly plot: Plot;
    } & Remarks &
      Details)
  | (Refusal & Remarks & { readonly status: 'refused'; readonly plot: Plot });

/** The same fit, with more warnings after its own. */
export function warned<Given extends Fit<never, string>>(fit: Given, ...warnings: readonly string[]): Given {
  return warnings.length === 0 ? fit : { ...fit, warnings: [...(fit.warnings ?? []), ...warnings] };
}

/** By-products of a fit, which no check vouches for. `contrast` and `noise` are in the signal's own units. */
export interface Figures<Name extends string = never> {
  readonly figures: Readonly<Record<'contrast' | 'noise' | Name, number>>;
}

export interface FitOptions extends KnownNoise {
  /**
   * Whether every shot played all the points, so that nothing can have drifted along the sweep. No drift is then
   * fitted or allowed for, and another shape widens an error only if the data clearly favours it.
   */
  readonly interleaved?: boolean;
  /** Replaces the analysis's own limit on the relative error of its value. */
  readonly largestError?: number;
}
