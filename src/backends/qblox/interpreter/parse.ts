// Q1ASM text (ISA 1) to instructions, refusing what the vendor's assembler refuses.
import { InstrumentError } from '../../../common/errors.js';

/** The range of an immediate; `register` allows a register instead, and `tied` ones must all be of one kind. */
interface Operand {
  readonly range?: readonly [number, number];
  readonly register?: 'read' | 'tied' | 'written' | 'both';
}

const WORD = [0, 2 ** 32 - 1] as const;
const tied = (low: number, high: number): Operand => ({ range: [low, high], register: 'tied' });
const READ: Operand = { register: 'read' };
const WRITTEN: Operand = { register: 'written' };
const VALUE: Operand = { range: WORD, register: 'read' };
const ADDRESS: Operand = { range: [0, 16383], register: 'read' };
const DURATION: Operand = { range: [4, 65535] };
const WAIT: Operand = { ...DURATION, register: 'read' };
const ACQUISITION: Operand = { range: [0, 31] };
const BIN = tied(0, 2 ** 24 - 1);
const LEVEL = tied(-32768, 32767);
const ARITHMETIC = [READ, VALUE, WRITTEN];

const OPERANDS = {
  illegal: [],
  stop: [],
  nop: [],
  jmp: [ADDRESS],
  jge: [READ, { range: WORD }, ADDRESS],
  jlt: [READ, { range: WORD }, ADDRESS],
  loop: [{ register: 'both' }, ADDRESS],
  move: [VALUE, WRITTEN],
  not: [VALUE, WRITTEN],
  add: ARITHMETIC,
  sub: ARITHMETIC,
  and: ARITHMETIC,
  or: ARITHMETIC,
  xor: ARITHMETIC,
  asl: ARITHMETIC,
  asr: ARITHMETIC,
  set_mrk: [tied(0, 15)],
  set_freq: [tied(-(2 ** 31), 2 ** 31 - 1)],
  reset_ph: [],
  set_ph: [tied(0, 1e9)],
  set_ph_delta: [tied(0, 1e9)],
  set_awg_gain: [LEVEL, LEVEL],
  set_awg_offs: [LEVEL, LEVEL],
  set_cond: [tied(0, 1), tied(0, 2 ** 15 - 1), tied(0, 5), DURATION],
  upd_param: [DURATION],
  play: [tied(0, 1023), tied(0, 1023), DURATION],
  acquire: [ACQUISITION, BIN, DURATION],
  acquire_weighed: [ACQUISITION, BIN, tied(0, 63), tied(0, 63), DURATION],
  acquire_ttl: [ACQUISITION, BIN, { range: [0, 1] }, DURATION],
  set_latch_en: [tied(0, 1), DURATION],
  latch_rst: [WAIT],
  wait: [WAIT],
  wait_sync: [WAIT],
} satisfies Record<string, Operand[]>;

export type Mnemonic = keyof typeof OPERANDS;

export interface Instruction {
  readonly mnemonic: Mnemonic;
  /** Immediates, and the numbers of registers. */
  readonly operands: readonly number[];
  /** The places among `operands` that hold a register which is read. */
  readonly reads: readonly number[];
  /** The register that is written, or −1. */
  readonly writes: number;
  /** From 1, in the text. */
  readonly line: number;
}

const REGISTERS = 64;

function refuse(line: number, problem: string): never {
  throw new InstrumentError(`Assembly failed: line ${line}: ${problem}`, { retryable: false });
}

function immediateOf(word: string, labels: ReadonlyMap<string, number>, line: number): number {
  if (word[0] === '@') return labels.get(word.slice(1)) ?? refuse(line, `no label ${word}`);
  return /^(-?\d+|0x[\da-f]+)$/i.test(word) ? Number(word) : refuse(line, `"${word}" is no operand`);
}

function assemble(
  mnemonic: string,
  words: readonly string[],
  labels: ReadonlyMap<string, number>,
  line: number,
): Instruction {
  if (!Object.hasOwn(OPERANDS, mnemonic)) refuse(line, `unknown instruction "${mnemonic}"`);
  const expected: readonly Operand[] = OPERANDS[mnemonic as Mnemonic];
  if (words.length !== expected.length) refuse(line, `${mnemonic} takes ${expected.length} operands`);
  const reads: number[] = [];
  let writes = -1;
  let tiedAreRegisters: boolean | undefined;
  const operands = words.map((word, place) => {
    const { range, register } = expected[place];
    const isRegister = word[0] === 'R';
    if (register === 'tied') {
      tiedAreRegisters ??= isRegister;
      if (tiedAreRegisters !== isRegister) refuse(line, `${mnemonic} cannot mix registers and immediates`);
    }
    const value = immediateOf(isRegister ? word.slice(1) : word, labels, line);
    const allowed = isRegister ? register && [0, REGISTERS - 1] : range;
    if (!allowed) refuse(line, `${mnemonic} cannot take ${word} as operand ${place + 1}`);
    if (value < allowed[0] || value > allowed[1]) refuse(line, `${word} is outside ${allowed[0]}..${allowed[1]}`);
    if (isRegister && register !== 'written') reads.push(place);
    if (register === 'written' || register === 'both') writes = value;
    return value;
  });
  return { mnemonic: mnemonic as Mnemonic, operands, reads, writes, line };
}

export function parseQ1asm(text: string): Instruction[] {
  const labels = new Map<string, number>();
  const aliases = new Map<string, string>();
  const statements: { mnemonic: string; words: string[]; line: number }[] = [];
  text.split('\n').forEach((source, index) => {
    const [, label, mnemonic, rest] = /^\s*(?:(\w+):)?\s*([^\s#]*)([^#]*)/.exec(source) as RegExpExecArray;
    if (label !== undefined) {
      if (labels.has(label)) refuse(index + 1, `the label ${label} is defined twice`);
      labels.set(label, statements.length);
    }
    const words = rest.trim() === '' ? [] : rest.trim().split(mnemonic === '.DEF' ? /\s+/ : /\s*,\s*/);
    if (mnemonic === '.DEF') aliases.set(`$${words[0]}`, words[1]);
    else if (mnemonic)
      statements.push({ mnemonic, words: words.map((word) => aliases.get(word) ?? word), line: index + 1 });
  });
  return statements.map(({ mnemonic, words, line }) => assemble(mnemonic, words, labels, line));
}
