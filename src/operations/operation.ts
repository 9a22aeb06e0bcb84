// Everything that a schedule can hold, as plain data. Times are in seconds, frequencies in Hz, angles in radians.
import type { Expression } from './expression.js';

/** The shape of a pulse; `Scalar` is how a number is held at this stage of compilation. */
export type Envelope<Scalar = Expression> =
  | { readonly shape: 'square' }
  /** A Gaussian with σ = duration / 8. A `drag` of D adds Q = −D · (t − centre) / σ times the Gaussian. */
  | { readonly shape: 'gaussian'; readonly drag?: Scalar }
  /** Rises in a straight line from 0 to the amplitude. */
  | { readonly shape: 'ramp' }
  /** A square whose first and last `rise` are raised cosines. */
  | { readonly shape: 'flat-top'; readonly rise: Scalar }
  /** One sample a nanosecond. */
  | { readonly shape: 'samples'; readonly i: readonly number[]; readonly q?: readonly number[] };

export interface Line {
  readonly port: string;
  readonly clock: string;
}

export interface Pulse extends Line {
  readonly kind: 'pulse';
  readonly envelope: Envelope;
  readonly duration: Expression;
  /** A fraction of full scale. */
  readonly amplitude: Expression;
  readonly phase?: Expression;
}

/** Takes no time, and holds until the next offset on its line. */
export interface VoltageOffset extends Line {
  readonly kind: 'offset';
  readonly i: Expression;
  readonly q?: Expression;
}

export interface Marker {
  readonly kind: 'marker';
  readonly port: string;
  readonly duration: Expression;
}

export interface Idle {
  readonly kind: 'idle';
  readonly duration: Expression;
}

export type ClockOperation =
  | { readonly kind: 'set-frequency'; readonly clock: string; readonly frequency: Expression }
  | { readonly kind: 'shift-phase'; readonly clock: string; readonly phase: Expression }
  | { readonly kind: 'reset-phase'; readonly clock: string };

export const PROTOCOLS = ['integrated', 'weighted', 'thresholded', 'trigger-count', 'trace'] as const;
export type Protocol = (typeof PROTOCOLS)[number];
export type BinMode = 'average' | 'append';

/** One weight a nanosecond, for each quadrature. */
export interface Weights {
  readonly i: readonly number[];
  readonly q: readonly number[];
}

export interface AcquisitionOptions {
  /** `integrated` by default, or `weighted` if there are weights. */
  readonly protocol?: Protocol;
  /** Where the result is stored; by default, under the port's name. With `null` it is dropped, and serves feedback alone. */
  readonly channel?: string | null;
  /** `average` by default. */
  readonly binMode?: BinMode;
  readonly weights?: Weights;
  /** The name by which a conditional tests a thresholded result. */
  readonly feedback?: string;
}

export interface Acquisition extends Line, AcquisitionOptions {
  readonly kind: 'acquire';
  readonly duration: Expression;
  /** A thresholded result is 1 when I · cos(rotation) + Q · sin(rotation) ≥ threshold. */
  readonly rotation?: Expression;
  readonly threshold?: Expression;
}

/** Becomes pulses through a linker of the calibration set. */
export interface Gate {
  readonly kind: 'gate';
  readonly name: string;
  /** One qubit, or a control and a target. */
  readonly targets: readonly string[];
  readonly parameters?: Readonly<Record<string, Expression>>;
  /** Replaces these settings in the acquisitions that the gate links to. */
  readonly acquisition?: AcquisitionOptions;
}

/** A sub-schedule. */
export interface Block {
  readonly kind: 'block';
  readonly body: readonly Operation[];
}

export interface Loop {
  readonly kind: 'loop';
  readonly count: Expression;
  readonly body: readonly Operation[];
}

/** Plays its body when the latest result named `on` was 1. It takes the same time either way. */
export interface Conditional {
  readonly kind: 'conditional';
  readonly on: string;
  readonly body: readonly Operation[];
}

export const ANCHORS = ['start', 'center', 'end'] as const;
export type Anchor = (typeof ANCHORS)[number];

/** This operation's `anchor` comes no sooner than `offset` after the `from` point of the operation labelled `ref`. */
export interface Constraint<Scalar = Expression> {
  /** The previous operation by default. */
  readonly ref?: string;
  /** `end` by default. */
  readonly from?: Anchor;
  /** `start` by default. */
  readonly anchor?: Anchor;
  readonly offset?: Scalar;
}

export interface Placement<Scalar = Expression> {
  readonly label?: string;
  /** The operation starts as soon as all of these allow; with none, when the previous one ends. */
  readonly timing?: readonly Constraint<Scalar>[];
}

export type Operation = Placement &
  (Gate | Pulse | VoltageOffset | Marker | Idle | ClockOperation | Acquisition | Block | Loop | Conditional);
