/** A one-dimensional sweep in SI units. Without `q`, `i` is a plain signal such as a magnitude or a population. */
export interface Trace {
  readonly x: readonly number[];
  readonly i: readonly number[];
  readonly q?: readonly number[];
}

export interface ScanTrace extends Trace {
  /** Whether `i` is known to be the magnitude of an I/Q signal whose phase was not kept. */
  readonly isMagnitude?: boolean;
  /** What `x` is, if that is its kind's `otherAxis`. */
  readonly axis?: Axis;
  /** Of a scan that sweeps more than `x`: every parameter by name, with its value at each point. */
  readonly swept?: Readonly<Record<string, readonly number[]>>;
}

/** What a kind of trace sweeps. */
export type Axis = 'frequency' | 'delay' | 'amplitude' | 'repetitions' | 'drag' | 'state' | 'depth' | 'duration';

/** What a file's columns are searched for. */
export interface TraceShape {
  readonly axis: Axis;
  /** What may be swept in its place, as a pulse's length may be for its amplitude. */
  readonly otherAxis?: Axis;
  /** A second axis whose values are parts of one scan, not separate traces. Both axes are then under `swept`. */
  readonly seriesAxis?: Axis;
  /** Whether the signal is a line's transmission, of which one quadrature alone says little. */
  readonly isTransmission?: boolean;
  /** The scans of several parameters that it can be, each as their names in an export, that of `x` first. */
  readonly scans?: readonly { readonly parameters: readonly string[] }[];
}

export interface KnownNoise {
  /** The standard error of each point (of I and of Q alike), if known. Otherwise the residuals give it. */
  readonly noise?: number | readonly number[];
}
