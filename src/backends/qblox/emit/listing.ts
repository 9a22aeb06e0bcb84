// Q1ASM text, with the pauses that registers need, and a proof that the real-time queue never runs dry.
import { DoesNotFit, REAL_TIME_QUEUE, REGISTERS } from './limits.js';
import { CYCLE } from './steps.js';

/** The processor would not keep up with the pulses. */
export class Underflow extends DoesNotFit {}

/** The processor works for `cost`, then queues an instruction that plays for `lasts` at least, unless that is 0. */
interface Work {
  readonly cost: number;
  readonly lasts: number;
  readonly line: number;
}

interface Turns {
  readonly body: readonly (Work | Turns)[];
  readonly counts: readonly [fewest: number, most: number];
}

export interface Effects {
  readonly cost?: number;
  readonly lasts?: number;
  readonly reads?: readonly (string | number)[];
  readonly writes?: string;
}

/** The processor starts this far ahead of the real-time queue. */
const HEAD_START = 10 * CYCLE;

export class Listing {
  readonly lines: string[] = [];
  private timing: (Work | Turns)[] = [];
  private pendingLabel = '';
  private labels = 0;
  private written?: string;
  private registers = 0;
  private hasVariableCount = false;

  constructor(private readonly where: string) {}

  add(text: string, { cost = CYCLE, lasts = 0, reads, writes }: Effects = {}): void {
    if (this.written !== undefined && reads?.includes(this.written)) this.add('nop');
    this.lines.push(this.pendingLabel ? `${this.pendingLabel}: ${text}` : text);
    this.timing.push({ cost, lasts, line: this.lines.length });
    this.pendingLabel = '';
    this.written = writes;
  }

  newLabel(stem: string): string {
    return `${stem}${this.labels++}`;
  }

  /** Labels the next instruction. */
  mark(label: string): void {
    if (this.pendingLabel) this.add('nop');
    this.pendingLabel = label;
  }

  newRegister(): string {
    if (this.registers === REGISTERS) throw new DoesNotFit(this.where, 'registers', REGISTERS + 1, REGISTERS);
    return `R${this.registers++}`;
  }

  /** The registers that `write` takes are free again afterwards. */
  scoped(write: () => void): void {
    const taken = this.registers;
    write();
    this.registers = taken;
  }

  /** What `write` adds is run between `counts[0]` and `counts[1]` times. */
  turns(counts: Turns['counts'], write: () => void): void {
    const outer = this.timing;
    this.timing = [];
    write();
    outer.push({ body: this.timing, counts });
    this.timing = outer;
    this.hasVariableCount ||= counts[0] !== counts[1];
  }

  /** No turn of a loop takes the processor longer than it plays, so its first turns show whether the rest are safe. */
  checkUnderflow(): void {
    for (const extreme of this.hasVariableCount ? [0, 1] : [0]) {
      const queue = new Float64Array(REAL_TIME_QUEUE).fill(Number.NEGATIVE_INFINITY);
      let [processor, played, queued] = [-HEAD_START, 0, 0];
      const run = (items: readonly (Work | Turns)[]): void => {
        for (const item of items) {
          if ('body' in item) {
            const enough = queued + 2 * REAL_TIME_QUEUE;
            for (let turn = 0; turn < item.counts[extreme] && (turn < 2 || queued < enough); turn++) run(item.body);
            continue;
          }
          processor += item.cost;
          if (item.lasts === 0) continue;
          if (processor > played) throw this.underflow(item.line, processor - played);
          // A full queue holds the processor up until its oldest instruction starts.
          processor = Math.max(processor, queue[queued % REAL_TIME_QUEUE]);
          queue[queued++ % REAL_TIME_QUEUE] = played;
          played += item.lasts;
        }
      };
      run(this.timing);
    }
  }

  private underflow(line: number, shortfall: number): Underflow {
    const resource = `processor time before "${this.lines[line - 1]}" (instruction ${line})`;
    const advice = 'the real-time queue would run dry, so lengthen the pulses or space them out';
    return new Underflow(this.where, resource, `${shortfall} ns more`, 'what the pulses before it last', advice);
  }
}
