// Q1ASM before registers, labels and the limit on one instruction's duration.

import { checkFits, LONGEST_INSTRUCTION } from './limits.js';
import type { Recording } from './recordings.js';
import type { Wave } from './wave-bank.js';

/** What an operand means, which decides how a register holds it. */
export type Unit = 'plain' | 'duration' | 'phase' | 'frequency';

/** At turn k of its loop it has grown by k · whole + ⌊(remainder + k · fraction) / FRACTION_SCALE⌋. */
export interface Variable {
  /** Unique among the loops that hold one another. */
  readonly id: number;
  readonly unit: Unit;
  readonly whole: number;
  readonly fraction: number;
  readonly remainder: number;
  /** The last value less the first. */
  readonly span: number;
}

export const FRACTION_BITS = 30;
export const FRACTION_SCALE = 2 ** FRACTION_BITS;

export type Operand = number | Variable;

const UNITS = {
  reset_ph: 'plain',
  set_mrk: 'plain',
  set_awg_gain: 'plain',
  set_awg_offs: 'plain',
  set_freq: 'frequency',
  set_ph: 'phase',
  set_ph_delta: 'phase',
  /** Takes a channel back to its first bin. */
  rewind: 'plain',
  upd_param: 'duration',
  set_latch_en: 'duration',
  latch_rst: 'duration',
  play: 'duration',
  acquire: 'duration',
  /** Ends a trigger count. */
  release: 'duration',
} as const satisfies Record<string, Unit>;

export interface Instruction {
  readonly name: keyof typeof UNITS;
  /** A real-time instruction has one: the time until the next. */
  readonly operands: readonly Operand[];
  /** What no loop can change: a wave, a recording, marker bits or a channel. */
  readonly subject: Wave | Recording | number | string | undefined;
  /** The trigger addresses that must have been hit, as bits; 0 to play always. */
  readonly mask: number;
}

export interface Loop {
  readonly name: 'loop';
  /** The count, then the first value of each variable. */
  readonly operands: readonly Operand[];
  readonly variables: readonly Variable[];
  readonly body: readonly Statement[];
  readonly cost: Cost;
}

export type Statement = Instruction | Loop;

export function instruction(
  name: Instruction['name'],
  operands: readonly Operand[] = [],
  subject?: Instruction['subject'],
  mask = 0,
): Instruction {
  return { name, operands, subject, mask };
}

export function unitOf(step: Statement, operand: number): Unit {
  if (step.name !== 'loop') return UNITS[step.name];
  return operand === 0 ? 'plain' : step.variables[operand - 1].unit;
}

export const isRealTime = (step: Statement): boolean => step.name !== 'loop' && UNITS[step.name] === 'duration';

/** Bounds that hold however the steps are assembled. For a loop, `slack` is that of its tightest turn. */
export interface Cost {
  readonly instructions: number;
  /** By how many nanoseconds the playing outlasts the processor's work. */
  readonly slack: number;
  readonly registers: number;
  /** How deep its loops nest. */
  readonly depth: number;
}

// The processor's nanoseconds.
export const CYCLE = 4;
export const ARITHMETIC = 12;
export const JUMP = 24;

/** A wait of more than this many instructions becomes a loop, which takes as many with its `move` and remainder. */
export const LONGEST_WAIT_CHAIN = 4;

function instructionsOf({ name, operands, mask, subject }: Instruction): number {
  const waits = UNITS[name] === 'duration' ? Math.ceil((operands[0] as number) / LONGEST_INSTRUCTION) - 1 : 0;
  const own = 1 + (mask ? 2 : 0) + Math.min(waits && waits + 1, LONGEST_WAIT_CHAIN + 1);
  if (name !== 'acquire' && name !== 'release') return own;
  // A bin to advance, perhaps two weights to load, and the pauses after writing their registers.
  return own + ((subject as Recording).channel === null ? 0 : 5);
}

/** The operands of `steps`, though not those inside their loops, must be numbers. */
export function costOf(steps: readonly Statement[]): Cost {
  let [instructions, slack, registers, depth] = [0, 0, 0, 0];
  for (const step of steps) {
    if (step.name === 'loop') {
      instructions += step.cost.instructions;
      slack += step.cost.slack * (step.operands[0] as number) - CYCLE * (2 * step.operands.length + 1);
      registers = Math.max(registers, step.cost.registers);
      depth = Math.max(depth, step.cost.depth);
      continue;
    }
    const count = instructionsOf(step);
    instructions += count;
    slack += (isRealTime(step) ? (step.operands[0] as number) : 0) - CYCLE * count;
    if (step.name === 'acquire' || step.name === 'release') slack -= ARITHMETIC + CYCLE;
  }
  return { instructions, slack, registers, depth };
}

const MOST_UNROLLED = 1_000_000;

function copies(body: readonly Statement[], count: number, where: string): Statement[] {
  checkFits(
    where,
    'instructions of a loop that is too fast to be anything but unrolled',
    count * body.length,
    MOST_UNROLLED,
  );
  const steps: Statement[] = [];
  for (let turn = 0; turn < count; turn++) for (const step of body) steps.push(step);
  return steps;
}

/** Plays `body` `count` times. Where one turn is too short to pay for the jump, a turn holds several. */
export function repeated(body: readonly Statement[], count: number, where: string): readonly Statement[] {
  if (count === 1 || body.length === 0) return body;
  const { instructions, slack, registers, depth } = costOf(body);
  const perTurn = slack > 0 ? Math.ceil(JUMP / slack) : count;
  const turns = Math.floor(count / perTurn);
  if (turns < 2) return copies(body, count, where);
  const cost = {
    instructions: instructions * perTurn + 2,
    slack: slack * perTurn - JUMP,
    registers: registers + 1,
    depth: depth + 1,
  };
  const loop: Loop = { name: 'loop', operands: [turns], variables: [], body: copies(body, perTurn, where), cost };
  return [loop, ...copies(body, count % perTurn, where)];
}
