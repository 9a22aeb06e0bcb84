// What the compiler hands to a backend. Times are whole nanoseconds, frequencies Hz and angles radians.
//
// A port carries Re[(offset + amplitude · envelope(t) · e^(i·phase)) · e^(i·θ(t))] for each of its clocks, where θ
// grows at 2π times the clock's frequency from 0 at the start of a shot. A clock operation acts on every port that
// uses the clock. Only differences of θ within one point have a meaning, since a backend may split a sweep into jobs.
import type { BinMode, Envelope, Line, Protocol, Weights } from '../operations/operation.js';
import type { Swept } from './swept.js';

export interface PlayAction extends Line {
  readonly kind: 'pulse';
  readonly envelope: Envelope<Swept>;
  /** May be 0 at some points, where nothing is played. */
  readonly duration: Swept;
  readonly amplitude: Swept;
  readonly phase: Swept;
}

export interface AcquireAction extends Line {
  readonly kind: 'acquire';
  readonly protocol: Protocol;
  readonly duration: Swept;
  /** With `null` nothing is returned. */
  readonly channel: string | null;
  readonly binMode: BinMode;
  readonly weights?: Weights;
  /** Thresholded only: the result is 1 when I · cos(rotation) + Q · sin(rotation) ≥ threshold. */
  readonly rotation?: Swept;
  readonly threshold?: Swept;
  readonly feedback?: string;
}

export type Action =
  | PlayAction
  | AcquireAction
  | (Line & { readonly kind: 'offset'; readonly i: Swept; readonly q: Swept })
  | { readonly kind: 'marker'; readonly port: string; readonly duration: Swept }
  | { readonly kind: 'set-frequency'; readonly clock: string; readonly frequency: Swept }
  | { readonly kind: 'shift-phase'; readonly clock: string; readonly phase: Swept }
  | { readonly kind: 'reset-phase'; readonly clock: string };

/** Plays `body` `count` times (perhaps 0), one `period` apart. */
export interface LoopAction {
  readonly kind: 'loop';
  readonly count: Swept;
  readonly period: Swept;
  readonly body: readonly ProgramEvent[];
}

/** Plays `body` if the latest acquisition whose `feedback` is `on` gave 1. */
export interface ConditionalAction {
  readonly kind: 'conditional';
  readonly on: string;
  readonly duration: Swept;
  readonly body: readonly ProgramEvent[];
}

/** `start` counts from the start of the point, or of the enclosing loop's turn or conditional. */
export type ProgramEvent = (Action | LoopAction | ConditionalAction) & {
  readonly start: Swept;
  /** Which multiplexed program it came from. Lanes are independent, so a backend may shift one against another. */
  readonly lane?: number;
};

/** One body of events, played at each point of a sweep, back to back. */
export interface Segment {
  readonly name?: string;
  /** The length of each sweep axis, the outermost first. Points count through them with the last running fastest. */
  readonly shape: readonly number[];
  /** How many of the outer axes run in software time. */
  readonly softwareAxes: number;
  /** The frequency at which each clock that the events use starts the point. */
  readonly clocks: Readonly<Record<string, Swept>>;
  readonly duration: Swept;
  /** In the order written, which decides between events that start together. They need not be in time order. */
  readonly events: readonly ProgramEvent[];
}

/** A compiled schedule. Each shot plays all the segments in order, and the next shot follows at once. */
export interface Program {
  readonly name: string;
  readonly shots: number;
  readonly segments: readonly Segment[];
}

export function pointCount({ shape }: Pick<Segment, 'shape'>): number {
  return shape.reduce((product, length) => product * length, 1);
}

export type ActionEvent = Action & { readonly start: Swept };

/** Every action once, those inside loops and conditionals included. */
export function actionsIn(events: readonly ProgramEvent[]): ActionEvent[] {
  const actions: ActionEvent[] = [];
  for (const event of events) {
    if (!('body' in event)) actions.push(event);
    else for (const action of actionsIn(event.body)) actions.push(action);
  }
  return actions;
}
