// Turning consecutive points that differ only by evenly spaced operands into a loop over registers.
import { LONGEST_INSTRUCTION, REGISTERS, SHORTEST_INSTRUCTION } from './limits.js';
import { difference, progressionOf } from './progression.js';
import {
  ARITHMETIC,
  type Cost,
  CYCLE,
  costOf,
  JUMP,
  type Loop,
  type Operand,
  type Statement,
  type Unit,
  unitOf,
  type Variable,
} from './steps.js';

type Body = readonly Statement[];

const FEWEST_TURNS = 3;
/** A duration in a register is a fixed instruction and then a `wait`. */
const SHORTEST_VARIABLE_DURATION = 2 * SHORTEST_INSTRUCTION;
const LONGEST_VARIABLE_DURATION = 2 ** 31;

function isSameProgression(a: Variable, b: Variable): boolean {
  return a.unit === b.unit && a.whole === b.whole && a.fraction === b.fraction && a.remainder === b.remainder;
}

/** Whether two bodies differ in nothing but the operands that are numbers. */
function isSameShape(a: Body, b: Body): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (!isSameStep(a[index], b[index])) return false;
  return true;
}

function isSameStep(a: Statement, b: Statement): boolean {
  if (a.name !== b.name || a.operands.length !== b.operands.length) return false;
  for (let index = 0; index < a.operands.length; index++) {
    if (idOf(a.operands[index]) !== idOf(b.operands[index])) return false;
  }
  if (a.name === 'loop' && b.name === 'loop') return isSameLoop(a, b);
  return a.name !== 'loop' && b.name !== 'loop' && a.subject === b.subject && a.mask === b.mask;
}

const idOf = (operand: Operand): number => (typeof operand === 'number' ? -1 : operand.id);

function isSameLoop(a: Loop, b: Loop): boolean {
  const isSame = (variable: Variable, index: number): boolean =>
    isSameProgression(variable, b.variables[index]) && variable.span === b.variables[index].span;
  return a.variables.every(isSame) && isSameShape(a.body, b.body);
}

/** Visits the operands that are numbers, always in the same order. */
function visitNumbers(body: Body, visit: (value: number, step: Statement, operand: number) => void): void {
  for (const step of body) {
    for (let index = 0; index < step.operands.length; index++) {
      const operand = step.operands[index];
      if (typeof operand === 'number') visit(operand, step, index);
    }
    if (step.name === 'loop') visitNumbers(step.body, visit);
  }
}

function numbersOf(body: Body): number[] {
  const numbers: number[] = [];
  visitNumbers(body, (value) => numbers.push(value));
  return numbers;
}

function unitsOf(body: Body): Unit[] {
  const units: Unit[] = [];
  visitNumbers(body, (_, step, operand) => units.push(unitOf(step, operand)));
  return units;
}

const canVary = (duration: number): boolean =>
  duration >= SHORTEST_VARIABLE_DURATION && duration < LONGEST_VARIABLE_DURATION;

/** The numbers of the bodies from `first` on, for as long as each changes by a step that is steady to within 1. */
function steadyRun(bodies: readonly Body[], first: number): number[][] {
  if (!isSameShape(bodies[first], bodies[first + 1])) return [];
  const units = unitsOf(bodies[first]);
  const rows = [numbersOf(bodies[first])];
  const least = units.map(() => Number.POSITIVE_INFINITY);
  const most = units.map(() => Number.NEGATIVE_INFINITY);
  for (let index = first + 1; index < bodies.length && isSameShape(bodies[first], bodies[index]); index++) {
    const previous = rows[rows.length - 1];
    const row = bodies[index] === bodies[index - 1] ? previous : numbersOf(bodies[index]);
    const isStill = row === previous && rows.length > 1 && previous === rows[rows.length - 2];
    for (let slot = 0; slot < units.length && !isStill; slot++) {
      const step = difference(previous[slot], row[slot], units[slot]);
      least[slot] = Math.min(least[slot], step);
      most[slot] = Math.max(most[slot], step);
      if (most[slot] - least[slot] > 1) return rows;
      if (units[slot] === 'duration' && step !== 0 && !(canVary(row[slot]) && canVary(previous[slot]))) return rows;
    }
    rows.push(row);
  }
  return rows;
}

/** Builds one loop. Operands that take the same values share a variable. */
class LoopBuilder {
  readonly variables: Variable[] = [];
  readonly starts: number[] = [];
  instructions = 2;
  nanoseconds = JUMP + CYCLE;
  registers = 1;
  isExact = true;
  private slot = 0;

  constructor(
    private readonly rows: readonly (readonly number[])[],
    private readonly depth: number,
  ) {}

  rewrite(body: Body): Statement[] {
    return body.map((step) => {
      const columns = step.operands.map((operand) => (typeof operand === 'number' ? this.nextColumn() : undefined));
      const varies = columns.map((column) => column?.some((value) => value !== column[0]));
      // The two operands of a gain or an offset are both registers or both immediates.
      const isPair = step.name !== 'loop' && varies.includes(true);
      const operands = columns.map((column, index) =>
        column && (isPair || varies[index]) ? this.variableFor(column, step, index) : step.operands[index],
      );
      return step.name === 'loop' ? { ...step, operands, body: this.rewrite(step.body) } : { ...step, operands };
    });
  }

  private nextColumn(): number[] {
    const slot = this.slot++;
    return this.rows.map((row) => row[slot]);
  }

  private variableFor(values: readonly number[], step: Statement, operand: number): Operand {
    const unit = unitOf(step, operand);
    const progression = this.isExact ? progressionOf(values, unit) : undefined;
    if (!progression) {
      this.isExact = false;
      return values[0];
    }
    const reach = step.name === 'loop' && operand > 0 ? Math.max(0, step.variables[operand - 1].span) : 0;
    const isLong = Math.max(values[0], values[values.length - 1]) + reach > LONGEST_INSTRUCTION;
    if (unit === 'duration') this.spend(isLong ? 9 : 2, isLong ? JUMP + 3 * CYCLE : CYCLE);
    else this.spend(0, CYCLE);

    const variable = { id: this.depth * REGISTERS + this.variables.length, unit, ...progression };
    const twin = this.variables.find(
      (other, index) => this.starts[index] === values[0] && isSameProgression(other, variable),
    );
    if (twin) return twin;
    this.variables.push(variable);
    this.starts.push(values[0]);
    this.registers += variable.fraction ? 2 : 1;
    this.spend(3, ARITHMETIC + CYCLE);
    if (variable.fraction) this.spend(6, 4 * ARITHMETIC + 2 * CYCLE);
    if (unit === 'phase') this.spend(3, JUMP + CYCLE);
    return variable;
  }

  private spend(instructions: number, nanoseconds: number): void {
    this.instructions += instructions;
    this.nanoseconds += nanoseconds;
  }
}

/** A loop, unless it would be inexact, too slow for its pulses, short of registers, or no smaller. */
function loopOver(bodies: readonly Body[], rows: readonly number[][], registers: number): Loop | 'inexact' | undefined {
  const [first, last] = [costOf(bodies[0]), costOf(bodies[rows.length - 1])];
  const builder = new LoopBuilder(rows, first.depth);
  const body = builder.rewrite(bodies[0]);
  if (!builder.isExact) return 'inexact';
  const cost: Cost = {
    instructions: Math.max(first.instructions, last.instructions) + builder.instructions,
    slack: Math.min(first.slack, last.slack) - builder.nanoseconds,
    registers: first.registers + builder.registers,
    depth: first.depth + 1,
  };
  const isSmaller = cost.instructions < rows.length * Math.min(first.instructions, last.instructions);
  if (!isSmaller || cost.slack < 0 || cost.registers > registers) return undefined;
  return { name: 'loop', operands: [rows.length, ...builder.starts], variables: builder.variables, body, cost };
}

function longestLoop(bodies: readonly Body[], first: number, registers: number): Loop | undefined {
  let rows = first + FEWEST_TURNS <= bodies.length ? steadyRun(bodies, first) : [];
  for (; rows.length >= FEWEST_TURNS; rows = rows.slice(0, rows.length >> 1)) {
    const run = bodies.slice(first, first + rows.length);
    const loop = loopOver(run, rows, registers);
    // A sweep toward shorter points may be too fast only at its far end.
    const isTightening = loop === undefined && costOf(run[run.length - 1]).slack < costOf(run[0]).slack;
    if (loop !== 'inexact' && !isTightening) return loop;
  }
  return undefined;
}

/** Plays the bodies in order, with loops that use at most `registers`. */
export function roll(bodies: readonly Body[], registers: number): Statement[] {
  const steps: Statement[] = [];
  let failures = 0;
  for (let next = 0; next < bodies.length; ) {
    const loop = longestLoop(bodies, next, registers);
    failures = loop ? 0 : failures + 1;
    // Trying again at every point of a long run that cannot be looped would take quadratic time.
    const taken = loop ? (loop.operands[0] as number) : Math.ceil(failures / 8) ** 2;
    if (loop) steps.push(loop);
    else for (const body of bodies.slice(next, next + taken)) for (const step of body) steps.push(step);
    next += taken;
  }
  return steps;
}
