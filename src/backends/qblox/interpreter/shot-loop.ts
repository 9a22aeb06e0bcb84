// A proof that the remaining turns of the shot loop would repeat those already run, so that they need not be.
import type { Instruction } from './parse.js';

/** The processor at the end of a turn. */
export interface TurnEnd {
  readonly time: number;
  readonly registers: readonly number[];
  /** How far the processor is ahead of real time, and how far the bins are behind. */
  readonly lead: number;
  readonly backlog: number;
}

const LINEAR = new Set(['add', 'sub', 'move']);
const BIN_OPERAND = 1;

const registersRead = ({ operands, reads }: Instruction): number[] => reads.map((place) => operands[place]);

/** Whether these registers, and all that is computed from them, serve only to choose bins, and only through sums. */
function onlyChooseBins(body: readonly Instruction[], drifting: Set<number>): boolean {
  for (let known = -1; known !== drifting.size; ) {
    known = drifting.size;
    for (const instruction of body) {
      if (instruction.writes >= 0 && registersRead(instruction).some((register) => drifting.has(register))) {
        drifting.add(instruction.writes);
      }
    }
  }
  return body.every(
    ({ mnemonic, operands, reads }) =>
      LINEAR.has(mnemonic) ||
      reads.every(
        (place) => !drifting.has(operands[place]) || (mnemonic.startsWith('acquire') && place === BIN_OPERAND),
      ),
  );
}

/**
 * True when every later turn must run the instructions of the last with the same operands, except for bins that
 * advance by a fixed step, and can neither underflow nor overrun the bins' queue. `body` leaves out the `loop` itself.
 */
export function laterTurnsRepeat(body: readonly Instruction[], turns: readonly TurnEnd[]): boolean {
  if (turns.length < 3) return false;
  const [first, second, third] = turns.slice(-3);
  const steps = (from: TurnEnd, to: TurnEnd): number[] =>
    to.registers.map((value, k) => (value - from.registers[k]) | 0);
  const [earlier, later] = [steps(first, second), steps(second, third)];
  return (
    later.every((step, register) => step === earlier[register]) &&
    third.lead >= second.lead &&
    third.backlog <= second.backlog &&
    onlyChooseBins(body, new Set(later.flatMap((step, register) => (step === 0 ? [] : [register]))))
  );
}
