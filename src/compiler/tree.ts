// A schedule between linking and flattening: every expression is evaluated, and the nesting is still there.
import type { Placement } from '../operations/operation.js';
import type { Action, Segment } from './program.js';
import type { Swept } from './swept.js';

/** The gate that a block came from, kept for diagrams and timing tables. */
export interface GateNote {
  readonly name: string;
  readonly targets: readonly string[];
  readonly parameters: Readonly<Record<string, Swept>>;
}

export type NodeContent<Child> =
  | Action
  | { readonly kind: 'idle'; readonly duration: Swept }
  | { readonly kind: 'block'; readonly gate?: GateNote; readonly body: readonly Child[] }
  | { readonly kind: 'loop'; readonly count: Swept; readonly body: readonly Child[] }
  | { readonly kind: 'conditional'; readonly on: string; readonly body: readonly Child[] };

export interface LinkedNode extends Placement<Swept> {
  readonly content: NodeContent<LinkedNode>;
}

export interface TimedNode {
  readonly label?: string;
  /** From the start of its parent. */
  readonly start: Swept;
  readonly duration: Swept;
  /** The length of its body, which for a loop is one turn. */
  readonly period: Swept;
  readonly content: NodeContent<TimedNode>;
}

export function gateOf({ content }: LinkedNode | TimedNode): GateNote | undefined {
  return content.kind === 'block' ? content.gate : undefined;
}

export interface Tree<Node> {
  readonly name: string;
  readonly shots: number;
  readonly sections: readonly (Omit<Segment, 'duration' | 'events'> & { readonly root: Node })[];
}
