// Steps become Q1ASM, in instruction set 1.
import { LONGEST_INSTRUCTION, SHORTEST_INSTRUCTION, STEPS_PER_TURN } from './limits.js';
import { type Effects, Listing } from './listing.js';
import type { Recorder, Recording } from './recordings.js';
import {
  ARITHMETIC,
  CYCLE,
  FRACTION_BITS,
  FRACTION_SCALE,
  type Instruction,
  JUMP,
  LONGEST_WAIT_CHAIN,
  type Loop,
  type Operand,
  type Statement,
  type Unit,
  type Variable,
} from './steps.js';
import type { Samples, Wave } from './wave-bank.js';

/** A long wait is cut into pieces of this length, which leaves room for the shortest remainder. */
const WAIT_PIECE = LONGEST_INSTRUCTION - SHORTEST_INSTRUCTION + 1;

/** Lets the processor fill the queue before the sequencers start together. */
export const WARM_UP = 1000;
export const SYNC = SHORTEST_INSTRUCTION;

export interface Resources {
  readonly waveforms: ReadonlyMap<Samples, number>;
  readonly recorder: Recorder;
  /** The LO's frequency in the steps of `set_freq`. */
  readonly loSteps: number;
}

interface Held {
  readonly register: string;
  readonly least: number;
  readonly most: number;
}

class Assembler {
  readonly listing: Listing;
  private readonly scratch: readonly [string, string];
  private readonly bins = new Map<string, string>();
  private readonly held = new Map<number, Held>();

  constructor(
    private readonly resources: Resources,
    where: string,
  ) {
    this.listing = new Listing(where);
    this.scratch = [this.listing.newRegister(), this.listing.newRegister()];
  }

  open(): void {
    const { listing, resources } = this;
    listing.add(`wait ${WARM_UP}`, { lasts: WARM_UP });
    for (const { channel, binMode } of resources.recorder.channels) {
      this.bins.set(channel, listing.newRegister());
      if (binMode === 'append') this.rewind(channel);
    }
    listing.add(`wait_sync ${SYNC}`, { lasts: SYNC });
  }

  write(steps: readonly Statement[]): void {
    for (const step of steps) {
      if (step.name === 'loop') this.listing.scoped(() => this.loop(step));
      else this.instruction(step);
    }
  }

  private instruction(step: Instruction): void {
    const { name, subject } = step;
    if (name === 'reset_ph') this.listing.add(name);
    else if (name === 'set_mrk') this.listing.add(`${name} ${subject}`);
    else if (name === 'rewind') this.rewind(subject as string);
    else if (name === 'upd_param' || name === 'latch_rst') this.realTime(`${name} `, step);
    else if (name === 'set_latch_en') this.realTime(`${name} 1,`, step);
    else if (name === 'play') this.play(step, subject as Wave);
    else if (name === 'acquire' || name === 'release') this.acquire(step, subject as Recording);
    else this.set(step);
  }

  private set({ name, operands }: Instruction): void {
    const reads = operands.map((operand) => this.sourceOf(operand, name === 'set_freq' ? 'frequency' : 'plain'));
    const cost = CYCLE * (typeof reads[0] === 'string' ? reads.length : 1);
    this.listing.add(`${name} ${reads.join(',')}`, { reads, cost });
  }

  private play(step: Instruction, { i, q }: Wave): void {
    const { waveforms } = this.resources;
    this.realTime(`play ${waveforms.get(i)},${waveforms.get(q)},`, step);
  }

  private heldAs(operand: Operand): Held {
    if (typeof operand === 'number') return { register: '', least: operand, most: operand };
    return this.held.get(operand.id) as Held;
  }

  private sourceOf(operand: Operand, unit: Unit): number | string {
    if (typeof operand !== 'number') return this.heldAs(operand).register;
    if (unit === 'duration') return operand - SHORTEST_INSTRUCTION;
    return unit === 'frequency' ? operand - this.resources.loSteps : operand;
  }

  private move(value: number | string, register: string): void {
    const source = typeof value === 'number' && value < 0 ? value + 2 ** 32 : value;
    this.listing.add(`move ${source},${register}`, { reads: [source], writes: register });
  }

  private calculate(name: string, register: string, operand: number | string, writes = register): void {
    const cost = ARITHMETIC + (typeof operand === 'string' ? CYCLE : 0);
    this.listing.add(`${name} ${register},${operand},${writes}`, { cost, reads: [register, operand], writes });
  }

  private jump(name: 'jlt' | 'jge', register: string, bound: number, label: string): void {
    this.listing.add(`${name} ${register},${bound},@${label}`, { cost: JUMP, reads: [register] });
  }

  private rewind(channel: string): void {
    this.move(0, this.bins.get(channel) as string);
  }

  private acquire(step: Instruction, recording: Recording): void {
    const { index, weights } = this.resources.recorder.placeOf(recording);
    const bin = recording.channel === null ? undefined : this.bins.get(recording.channel);
    const reads = bin ? [bin] : [];
    const counts = recording.protocol === 'trigger-count';
    if (counts) this.realTime(`acquire_ttl ${index},${bin ?? 0},${step.name === 'acquire' ? 1 : 0},`, step, { reads });
    else if (!weights) this.realTime(`acquire ${index},${bin ?? 0},`, step, { reads });
    else if (!bin) this.realTime(`acquire_weighed ${index},0,${weights},`, step);
    else {
      for (const [path, weight] of weights.entries()) this.move(weight, this.scratch[path]);
      const effects = { reads: [bin, ...this.scratch], cost: 3 * CYCLE };
      this.realTime(`acquire_weighed ${index},${bin},${this.scratch},`, step, effects);
    }
    if (bin && !(counts && step.name === 'acquire')) this.calculate('add', bin, 1);
  }

  /** `head` lacks only its duration. What that cannot hold is waited afterwards. */
  private realTime(head: string, { operands: [duration], mask }: Instruction, effects?: Effects): void {
    const isFixed = typeof duration === 'number';
    const lasts = !isFixed ? SHORTEST_INSTRUCTION : duration > LONGEST_INSTRUCTION ? WAIT_PIECE : duration;
    if (mask) this.listing.add(`set_cond 1,${mask},0,${lasts}`);
    this.listing.add(head + lasts, effects ? { ...effects, lasts } : { lasts });
    if (mask) this.listing.add(`set_cond 0,0,0,${SHORTEST_INSTRUCTION}`);
    if (!isFixed) this.waitVariable(this.heldAs(duration));
    else if (duration > lasts) this.wait(duration - lasts);
  }

  private wait(duration: number): void {
    const pieces = Math.floor((duration - SHORTEST_INSTRUCTION) / WAIT_PIECE);
    const piece = (): void => this.listing.add(`wait ${WAIT_PIECE}`, { lasts: WAIT_PIECE });
    if (pieces < LONGEST_WAIT_CHAIN) for (let count = 0; count < pieces; count++) piece();
    else this.counted(pieces, this.scratch[0], piece);
    const rest = duration - pieces * WAIT_PIECE;
    this.listing.add(`wait ${rest}`, { lasts: rest });
  }

  private waitVariable({ register, least, most }: Held): void {
    const { listing } = this;
    const shortest = least - SHORTEST_INSTRUCTION;
    if (most - SHORTEST_INSTRUCTION <= LONGEST_INSTRUCTION) {
      listing.add(`wait ${register}`, { reads: [register], lasts: shortest });
      return;
    }
    const [left, more, last] = [this.scratch[0], listing.newLabel('more'), listing.newLabel('last')];
    this.move(register, left);
    this.jump('jlt', left, LONGEST_INSTRUCTION + 1, last);
    // Either path is at least as safe as the one that has no pieces, and waits the least.
    listing.turns([0, 0], () => {
      listing.mark(more);
      listing.add(`wait ${WAIT_PIECE}`);
      this.calculate('sub', left, WAIT_PIECE);
      this.jump('jge', left, LONGEST_INSTRUCTION + 1, more);
    });
    listing.mark(last);
    listing.add(`wait ${left}`, { lasts: Math.min(shortest, WAIT_PIECE) });
  }

  private counted(count: Operand, counter: string, write: () => void): void {
    const { least, most } = this.heldAs(count);
    const label = this.listing.newLabel('loop');
    this.move(this.sourceOf(count, 'plain'), counter);
    this.listing.turns([least, most], () => {
      this.listing.mark(label);
      write();
      this.listing.add(`loop ${counter},@${label}`, { cost: JUMP, reads: [counter], writes: counter });
    });
  }

  private loop({ operands: [count, ...starts], variables, body }: Loop): void {
    const advances = variables.map((variable, index) => {
      const { least, most } = this.heldAs(starts[index]);
      const register = this.listing.newRegister();
      this.move(this.sourceOf(starts[index], variable.unit), register);
      const [low, high] = [Math.min(0, variable.span), Math.max(0, variable.span)];
      this.held.set(variable.id, { register, least: least + low, most: most + high });
      const remainder = variable.fraction ? this.listing.newRegister() : undefined;
      if (remainder) this.move(variable.remainder, remainder);
      return () => this.advance(variable, register, remainder);
    });
    this.counted(count, this.listing.newRegister(), () => {
      this.write(body);
      for (const advance of advances) advance();
    });
  }

  private advance({ whole, fraction, unit }: Variable, register: string, remainder?: string): void {
    if (remainder) this.calculate('add', remainder, fraction);
    if (whole !== 0) this.calculate(whole > 0 ? 'add' : 'sub', register, Math.abs(whole));
    if (remainder) {
      this.calculate('asr', remainder, FRACTION_BITS, this.scratch[0]);
      this.calculate('and', remainder, FRACTION_SCALE - 1);
      this.calculate('add', register, this.scratch[0]);
    }
    if (unit !== 'phase') return;
    const within = this.listing.newLabel('within');
    this.jump('jlt', register, STEPS_PER_TURN, within);
    this.listing.turns([0, 0], () => this.calculate('sub', register, STEPS_PER_TURN));
    this.listing.mark(within);
  }
}

export function assemble(steps: readonly Statement[], resources: Resources, where: string): Listing {
  const assembler = new Assembler(resources, where);
  assembler.open();
  assembler.write(steps);
  // The queue must not be empty when the processor reaches the end, either.
  assembler.listing.add('stop', { lasts: SHORTEST_INSTRUCTION });
  return assembler.listing;
}
