import { z } from 'zod';
import { InputError } from '../common/errors.js';
import { unknownName } from '../common/suggest.js';
import { validate } from '../common/validate.js';
import type { Operand } from '../operations/arithmetic.js';
import { evaluate, type Scope } from '../operations/evaluate.js';
import { type Expression, expressionSchema, reference } from '../operations/expression.js';
import { Quantity } from '../operations/quantity.js';
import { type Value, valueSchema } from '../operations/value.js';
import { problemWithValue, type Variable, type VariableDeclaration, variableSchema } from '../operations/variable.js';
import { type Linker, linkerSchema } from './linker.js';
import { STANDARD_LINKERS } from './standard-linkers.js';
import { STANDARD_CLOCKS, STANDARD_VARIABLES } from './standard-variables.js';

/** The owner of values that hold for every target without one of its own. */
export const WHOLE_CHIP = '*';

const DEEPEST_DEFAULTS = 32;

export const entrySchema = z.strictObject({ value: valueSchema, error: z.number().min(0).optional() });

/** A value; a measured one has its standard error. */
export type Entry = z.output<typeof entrySchema>;

/** Entries by target, then by variable. */
export type Entries = Record<string, Record<string, Entry>>;

/** What a set has beyond the standard variables, linkers and clocks. */
export const structureSchema = z.strictObject({
  variables: z.array(variableSchema).default([]),
  linkers: z.array(linkerSchema).default([]),
  inactiveLinkers: z.array(z.string()).default([]),
  clocks: z.record(z.string(), expressionSchema).default({}),
});

export type Structure = z.output<typeof structureSchema>;

/** A set as plain data, for the store and for other threads. */
export interface SetData {
  readonly structure: Structure;
  readonly values: Entries;
}

/** Gives a temporary value of a target's variable, if there is one. */
export type Overrides = (target: string, name: string) => Operand | undefined;

export class MissingValueError extends InputError {}

/** Variables with their values on each target, and the linkers that turn gates into pulses written in them. */
export class CalibrationSet {
  private readonly declared = new Map(STANDARD_VARIABLES.map((variable) => [variable.name, variable]));
  private readonly linkersByName = new Map(STANDARD_LINKERS.map((linker) => [linker.name, linker]));
  private readonly clocks = new Map<string, Expression>(Object.entries(STANDARD_CLOCKS));
  /** A target's map is replaced, never changed, so that clones can share it. */
  private entries = new Map<string, ReadonlyMap<string, Entry>>();
  private inactive = new Set<string>();

  static fromData({ structure, values }: SetData): CalibrationSet {
    const set = new CalibrationSet();
    for (const variable of structure.variables) set.declared.set(variable.name, variable);
    for (const linker of structure.linkers) set.linkersByName.set(linker.name, linker);
    for (const [suffix, frequency] of Object.entries(structure.clocks)) set.defineClock(suffix, frequency);
    set.inactive = new Set(structure.inactiveLinkers);
    for (const [target, entries] of Object.entries(values)) set.entries.set(target, new Map(Object.entries(entries)));
    return set;
  }

  /** A set with the standard linkers and these values, by target and then by variable. */
  static of(values: Record<string, Record<string, Value>>): CalibrationSet {
    const set = new CalibrationSet();
    for (const [target, named] of Object.entries(values)) {
      for (const [name, value] of Object.entries(named)) set.set(target, name, value);
    }
    return set;
  }

  toData(): SetData {
    return {
      structure: this.structure,
      values: Object.fromEntries(this.targets.map((target) => [target, this.entriesOf(target)])),
    };
  }

  clone(): CalibrationSet {
    const copy = CalibrationSet.fromData({ structure: this.structure, values: {} });
    copy.entries = new Map(this.entries);
    return copy;
  }

  get structure(): Structure {
    return {
      variables: this.variables.filter((variable) => !STANDARD_VARIABLES.includes(variable)),
      linkers: this.linkers.filter((linker) => !STANDARD_LINKERS.includes(linker)),
      inactiveLinkers: [...this.inactive],
      clocks: Object.fromEntries([...this.clocks].filter(([suffix, text]) => STANDARD_CLOCKS[suffix] !== text)),
    };
  }

  get targets(): string[] {
    return [...this.entries.keys()];
  }

  get variables(): Variable[] {
    return [...this.declared.values()];
  }

  isDeclared(name: string): boolean {
    return this.declared.has(name);
  }

  variable(name: string): Variable {
    const variable = this.declared.get(name);
    if (!variable) throw new InputError(unknownName('variable', name, this.declared.keys()));
    return variable;
  }

  /** Adds a variable, or redefines one whose present values fit the new definition. */
  declare(declaration: VariableDeclaration): void {
    const variable = validate(variableSchema, declaration, `variable ${declaration.name}`);
    for (const [target, entries] of this.entries) {
      const entry = entries.get(variable.name);
      const problem = entry && problemWithValue(variable, entry.value);
      if (problem) throw new InputError(`${target}.${variable.name}: ${problem}`);
    }
    this.declared.set(variable.name, variable);
  }

  /** The target's own entry, with no default standing in. */
  entry(target: string, name: string): Entry | undefined {
    return this.entries.get(target)?.get(name);
  }

  entriesOf(target: string): Record<string, Entry> {
    return Object.fromEntries(this.entries.get(target) ?? []);
  }

  /** Why `set` would refuse this, if it would. A read-only variable takes a value once. */
  problemWith(target: string, name: string, { value, error }: Entry): string | undefined {
    const variable = this.declared.get(name);
    if (!variable) return unknownName('variable', name, this.declared.keys());
    if (error !== undefined && !(Number.isFinite(error) && error >= 0)) return `its error is ${error}`;
    const present = this.entry(target, name);
    if (variable.readOnly && present && JSON.stringify(present.value) !== JSON.stringify(value))
      return 'it is read-only';
    return problemWithValue(variable, value);
  }

  set(target: string, name: string, value: Value, error?: number): void {
    const entry = error === undefined ? { value } : { value, error };
    const problem = this.problemWith(target, name, entry);
    if (problem) throw new InputError(`${target}.${name}: ${problem}`);
    this.entries.set(target, new Map(this.entries.get(target)).set(name, entry));
  }

  unset(target: string, name: string): void {
    const entries = new Map(this.entries.get(target));
    if (entries.delete(name)) this.entries.set(target, entries);
  }

  /** The target's value, else the whole chip's, else the variable's default. */
  get(target: string, name: string): Value {
    return this.resolve(target, name, undefined, 0) as Value;
  }

  /** Whether `get` has an answer. */
  has(target: string, name: string): boolean {
    try {
      return this.isDeclared(name) && this.get(target, name) !== undefined;
    } catch (error) {
      if (error instanceof MissingValueError) return false;
      throw error;
    }
  }

  /** Where bare names in an expression are this target's variables. */
  scope(target: string, overrides?: Overrides): Scope {
    return (name, owner = target) => this.resolve(owner, name, overrides, 0);
  }

  /** A variable on one target, or an array of it across several, that follows later changes. */
  quantity(name: string, targets: string | readonly string[] = WHOLE_CHIP): Quantity {
    this.variable(name);
    const text =
      typeof targets === 'string'
        ? reference(targets, name)
        : `[${targets.map((target) => reference(target, name)).join(', ')}]`;
    return new Quantity(text, this.scope(WHOLE_CHIP));
  }

  get linkers(): Linker[] {
    return [...this.linkersByName.values()];
  }

  /** Adds a linker, or replaces the one of its name. Of several for one gate, the last active one is used. */
  addLinker(linker: Linker): void {
    this.linkersByName.set(linker.name, validate(linkerSchema, linker, `linker ${linker.name}`));
    this.inactive.delete(linker.name);
  }

  get activeLinkers(): string[] {
    return [...this.linkersByName.keys()].filter((name) => !this.inactive.has(name));
  }

  set activeLinkers(names: readonly string[]) {
    const known = [...this.linkersByName.keys()];
    const unknown = names.find((name) => !known.includes(name));
    if (unknown !== undefined) throw new InputError(unknownName('linker', unknown, known));
    this.inactive = new Set(known.filter((name) => !names.includes(name)));
  }

  linkerFor(gate: string, target: string): Linker {
    const candidates = this.linkers.filter((linker) => linker.gate === gate);
    const linker = candidates.findLast(
      ({ name, targets }) => !this.inactive.has(name) && (targets?.includes(target) ?? true),
    );
    if (linker) return linker;
    if (candidates.length) throw new InputError(`no active linker serves the gate "${gate}" on ${target}`);
    throw new InputError(unknownName('gate', gate, new Set(this.linkers.map((known) => known.gate))));
  }

  /** Gives every clock named `QUBIT.suffix` a frequency in that qubit's variables. */
  defineClock(suffix: string, frequency: Expression): void {
    this.clocks.set(suffix, frequency);
  }

  clockFrequency(suffix: string): Expression | undefined {
    return this.clocks.get(suffix);
  }

  private resolve(target: string, name: string, overrides: Overrides | undefined, depth: number): Operand {
    const value = overrides?.(target, name) ?? (this.entry(target, name) ?? this.entry(WHOLE_CHIP, name))?.value;
    if (value !== undefined) return value;
    const fallback = this.variable(name).default;
    if (fallback === undefined) {
      throw new MissingValueError(
        target === WHOLE_CHIP ? `${name} needs a target, as in q0.${name}` : `${target} has no value for ${name}`,
      );
    }
    if (depth > DEEPEST_DEFAULTS) throw new InputError(`the default of ${name} depends on itself`);
    return evaluate(fallback, (inner, owner = target) => this.resolve(owner, inner, overrides, depth + 1));
  }
}
