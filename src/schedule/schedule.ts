import type { Expression } from '../operations/expression.js';
import type { Block, Conditional, Constraint, Loop, Operation } from '../operations/operation.js';

export const MOST_SWEEP_POINTS = 1_000_000;

export interface SweepAxis {
  /** Lists of one length, stepped together. A parameter named like a variable (`q0.t1`) stands in for it. */
  readonly parameters: Readonly<Record<string, readonly number[]>>;
  /** In `software` time each value is a job of its own. `hardware` by default. */
  readonly time?: 'hardware' | 'software';
}

/** A body that is played once for each point of its sweep. */
export interface Section {
  /** How an analysis asks for this section's data. */
  readonly name?: string;
  /** Nested axes, the outermost first. */
  readonly sweep?: readonly SweepAxis[];
  /** The unit of a sweep parameter whose use does not show it, such as one that stands only in formulas. */
  readonly units?: Readonly<Record<string, string>>;
  /** Temporary values of variables, which may be written in the sweep's parameters. */
  readonly overlay?: Readonly<Record<string, Expression>>;
  /** Frequencies that replace those of the schedule and the calibration set. */
  readonly clocks?: Readonly<Record<string, Expression>>;
  readonly body: readonly Operation[];
}

/** One shot plays every point of every section, in order. */
export interface Schedule {
  readonly name: string;
  readonly shots: number;
  readonly clocks?: Readonly<Record<string, Expression>>;
  readonly sections: readonly Section[];
}

/** Nested axes in hardware time, the outermost first. The parameters within one argument are zipped. */
export function over(...axes: readonly SweepAxis['parameters'][]): SweepAxis[] {
  return axes.map((parameters) => ({ parameters }));
}

export const block = (...body: readonly Operation[]): Block => ({ kind: 'block', body });
export const loop = (count: Expression, ...body: readonly Operation[]): Loop => ({ kind: 'loop', count, body });

export function conditional(on: string, ...body: readonly Operation[]): Conditional {
  return { kind: 'conditional', on, body };
}

export const labelled = (label: string, operation: Operation): Operation => ({ ...operation, label });

export function timed(operation: Operation, ...timing: readonly Constraint[]): Operation {
  return { ...operation, timing };
}

/** Starts `delay` after the previous operation ends. */
export const after = (delay: Expression, operation: Operation): Operation => timed(operation, { offset: delay });

/** A block whose operations all start at once. */
export function together(...operations: readonly Operation[]): Block {
  return block(...operations.map((operation) => timed(operation, { from: 'start' })));
}
