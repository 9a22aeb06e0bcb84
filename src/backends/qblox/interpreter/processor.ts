// The classical half of a sequencer: registers, jumps, and the queue through which it feeds the real-time half.
// The cost of each instruction is as q1simulator models it.
import type { Instruction } from './parse.js';
import type { Fault, Playback, SequencerSetup, Trigger } from './playback.js';
import { RealTime } from './real-time.js';
import { laterTurnsRepeat, type TurnEnd } from './shot-loop.js';

const { max } = Math;

const CYCLE = 4;
const ARITHMETIC_COST = 8;
const JUMP_COST = 12;
const HEAD_START = 40;
const QUEUE_DEPTH = 32;
const ILLEGAL = 'SEQUENCE_PROCESSOR_Q1_ILLEGAL_INSTRUCTION';

export interface Surroundings {
  /** When the sequencers start. */
  readonly start: number;
  readonly triggers: readonly Trigger[];
  /** When each `wait_sync` in turn is released. */
  readonly syncTimes: readonly number[];
  readonly shots?: number;
  readonly mostInstructions: number;
}

export class Processor {
  /** When it reached each `wait_sync`, and how long it waited after. */
  readonly syncs: { readonly time: number; readonly wait: number }[] = [];
  private readonly faults: Fault[] = [];
  private readonly registers = new Uint32Array(64);
  private readonly realTime: RealTime;
  /** The start times of the latest real-time instructions, in a ring. */
  private readonly queue = new Float64Array(QUEUE_DEPTH).fill(Number.NEGATIVE_INFINITY);
  private queued = 0;
  private clock: number;
  private next = 0;
  private line = 0;
  private isRunning = true;
  private readonly shotLoop: number;
  private readonly turns: TurnEnd[] = [];

  constructor(
    private readonly instructions: readonly Instruction[],
    private readonly setup: SequencerSetup,
    private readonly surroundings: Surroundings,
  ) {
    const { start, triggers, shots = 1 } = surroundings;
    this.realTime = new RealTime(setup, start, triggers, (flag) => this.raise(flag));
    this.clock = start - HEAD_START;
    this.shotLoop = shots > 1 ? instructions.findLastIndex(({ mnemonic }) => mnemonic === 'loop') : -1;
  }

  /** With `untilSync` it stops after the first `wait_sync`. */
  run(untilSync = false): Playback {
    const values = [0, 0, 0, 0, 0];
    let justWritten = -1;
    for (let count = 0; this.isRunning && !(untilSync && this.syncs.length); count++) {
      const instruction = this.instructions[this.next++];
      if (!instruction || count >= this.surroundings.mostInstructions) {
        this.halt(instruction ? 'FORCED_STOP' : ILLEGAL);
        break;
      }
      const { operands, reads } = instruction;
      this.line = instruction.line;
      for (let place = 0; place < operands.length; place++) values[place] = operands[place];
      for (const place of reads) {
        if (operands[place] === justWritten) this.halt('REGISTER_HAZARD');
        values[place] = this.registers[operands[place]];
      }
      justWritten = instruction.writes;
      this.clock += CYCLE * max(1, reads.length);
      if (this.isRunning) this.execute(instruction, values[0], values[1], values);
    }
    const { updates, windows, time } = this.realTime;
    return { updates, windows, faults: this.faults, end: time, shotEnds: this.turns.map((turn) => turn.time) };
  }

  private execute(instruction: Instruction, a: number, b: number, values: readonly number[]): void {
    const { realTime } = this;
    const { mnemonic, writes } = instruction;
    switch (mnemonic) {
      case 'nop':
        return;
      case 'illegal':
        this.halt(ILLEGAL);
        return;
      case 'jmp':
        this.jump(a);
        return;
      case 'jge':
      case 'jlt':
        this.clock += ARITHMETIC_COST;
        if (a < b === (mnemonic === 'jlt')) this.jump(values[2]);
        return;
      case 'loop':
        this.compute(writes, a - 1);
        if (!(this.next - 1 === this.shotLoop && this.endTurn(a, b)) && a !== 1) this.jump(b);
        return;
      case 'move':
        this.registers[writes] = a;
        return;
      case 'not':
      case 'add':
      case 'sub':
      case 'and':
      case 'or':
      case 'xor':
      case 'asl':
      case 'asr':
        this.compute(writes, ARITHMETIC[mnemonic](a, b));
        return;
      case 'set_mrk':
        realTime.setMarkers(a);
        return;
      case 'set_freq':
        realTime.setFrequency(a);
        return;
      case 'reset_ph':
        realTime.resetPhase();
        return;
      case 'set_ph':
      case 'set_ph_delta':
        realTime.setPhase(mnemonic === 'set_ph' ? 'phase' : 'shift', a);
        return;
      case 'set_awg_gain':
      case 'set_awg_offs':
        realTime.setLevels(mnemonic === 'set_awg_gain' ? 'gain' : 'offset', a, b);
        return;
      case 'set_cond':
        realTime.setCondition(a, b, values[2], values[3]);
        return;
      default:
        this.enqueue();
        if (this.isRunning) this.executeInRealTime(instruction, a, b, values);
    }
  }

  private executeInRealTime(
    { mnemonic, operands }: Instruction,
    a: number,
    b: number,
    values: readonly number[],
  ): void {
    const { realTime } = this;
    if (mnemonic === 'stop') this.isRunning = false;
    else if (mnemonic.startsWith('acquire') && !this.setup.canAcquire)
      this.halt('SEQUENCE_PROCESSOR_RT_EXEC_ILLEGAL_INSTRUCTION');
    if (!this.isRunning) return;
    if (mnemonic === 'wait_sync') this.synchronise(a);
    else if (mnemonic === 'set_latch_en') realTime.counters.enable(realTime.time, a === 1);
    else if (mnemonic === 'latch_rst') realTime.counters.reset(realTime.time);
    else if (realTime.skips(mnemonic !== 'wait')) return;
    else if (mnemonic === 'upd_param') realTime.update();
    else if (mnemonic === 'play') realTime.play(a, b);
    else if (mnemonic === 'acquire') realTime.acquire(a, b);
    else if (mnemonic === 'acquire_weighed') realTime.acquireWeighted(a, b, values[2], values[3]);
    else if (mnemonic === 'acquire_ttl') realTime.gateTtl(a, b, values[2]);
    realTime.wait(values[operands.length - 1]);
  }

  private compute(register: number, value: number): void {
    this.clock += ARITHMETIC_COST;
    this.registers[register] = value;
  }

  private jump(address: number): void {
    this.clock += JUMP_COST;
    this.next = address;
  }

  /** An instruction must be in the queue by the time it is due; a full queue stalls the processor. */
  private enqueue(): void {
    if (this.realTime.time < this.clock) this.halt('SEQUENCE_PROCESSOR_RT_EXEC_COMMAND_UNDERFLOW');
    const slot = this.queued++ % QUEUE_DEPTH;
    this.clock = max(this.clock, this.queue[slot]);
    this.queue[slot] = this.realTime.time;
  }

  private synchronise(wait: number): void {
    const { realTime } = this;
    const release = this.surroundings.syncTimes[this.syncs.length] ?? realTime.time;
    this.syncs.push({ time: realTime.time, wait });
    realTime.time = max(realTime.time, release);
  }

  /** Whether the shot loop may end here, with `left` − 1 turns to go. */
  private endTurn(left: number, address: number): boolean {
    if (left + this.turns.length !== this.surroundings.shots) return false;
    const { time, binsWrittenAt } = this.realTime;
    this.turns.push({
      time,
      registers: [...this.registers],
      lead: time - this.clock,
      backlog: max(0, binsWrittenAt - time),
    });
    return laterTurnsRepeat(this.instructions.slice(address, this.shotLoop), this.turns);
  }

  private raise(flag: string): void {
    if (!this.faults.some((fault) => fault.flag === flag)) this.faults.push({ flag, line: this.line });
  }

  private halt(flag: string): void {
    this.raise(flag);
    this.isRunning = false;
  }
}

/** In ISA 1, `asr` does not extend the sign. */
const ARITHMETIC = {
  not: (a: number): number => ~a,
  add: (a: number, b: number): number => a + b,
  sub: (a: number, b: number): number => a - b,
  and: (a: number, b: number): number => a & b,
  or: (a: number, b: number): number => a | b,
  xor: (a: number, b: number): number => a ^ b,
  asl: (a: number, b: number): number => (b > 31 ? 0 : a << b),
  asr: (a: number, b: number): number => (b > 31 ? 0 : a >>> b),
};
