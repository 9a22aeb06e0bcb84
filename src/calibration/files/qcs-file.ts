// The per-qudit JSON of QCS: `{ "qudits_0": { VARIABLE: value } }`.
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../common/errors.js';
import { closestName } from '../../common/suggest.js';
import { problemsIn } from '../../common/validate.js';
import { qubitNameSchema } from '../../operations/names.js';
import { elementsOf, isComplex, isOpaque, type Value } from '../../operations/value.js';
import { type CalibrationSet, WHOLE_CHIP } from '../calibration-set.js';
import { STANDARD_VARIABLES } from '../standard-variables.js';
import { isRecord, parseQuantity, valueFromJson, valueToJson } from './json-values.js';
import { quditName, spellingsOf, targetNamed, variableNamed, withSpellings } from './qcs-names.js';

/** What reading a file made of a set. */
export interface Imported {
  readonly set: CalibrationSet;
  /** The targets that the file names, in its order. */
  readonly targets: readonly string[];
  readonly warnings: readonly string[];
}

interface Item {
  readonly target: string;
  /** The variable as the file spells it. */
  readonly spelling: string;
  /** Its key path in the file. */
  readonly path: string;
  readonly data: unknown;
}

const STANDARD_NAMES = new Set(STANDARD_VARIABLES.map(({ name }) => name));
const NUMBERED_TARGET = /^(q|couplings_)\d+$/;

function listItems(file: Record<string, unknown>, problems: string[]): Item[] {
  return Object.entries(file).flatMap(([key, data]): Item[] => {
    const target = targetNamed(key);
    if (!isRecord(data)) {
      if (!NUMBERED_TARGET.test(target)) return [{ target: WHOLE_CHIP, spelling: key, path: key, data }];
      problems.push(`${key}: expected an object of variables and their values`);
      return [];
    }
    if (target !== WHOLE_CHIP && !qubitNameSchema.safeParse(target).success) {
      problems.push(`${JSON.stringify(key)}: a target's name is letters, digits, "_" or "-"`);
      return [];
    }
    return Object.entries(data).map(([spelling, inner]) => ({
      target,
      spelling,
      path: `${key}.${spelling}`,
      data: inner,
    }));
  });
}

function isFiniteThroughout(data: unknown): boolean {
  if (typeof data === 'number') return Number.isFinite(data);
  return typeof data !== 'object' || data === null || Object.values(data).every(isFiniteThroughout);
}

function problemWithItem({ spelling, data }: Item): string | undefined {
  if (spelling.trim() === '' || spelling === '__proto__') return 'this cannot be the name of a variable';
  return isFiniteThroughout(data) ? undefined : `${typeof data === 'number' ? data : 'an element'} is not finite`;
}

/** Declares the variables that the set does not know, each with the narrowest type that holds all its values. */
function declareUnknown(set: CalibrationSet, items: readonly Item[]): string[] {
  const types = new Map<string, 'real' | 'complex' | 'opaque'>();
  for (const { spelling, data } of items) {
    if (set.isDeclared(variableNamed(set, spelling))) continue;
    const elements = elementsOf(valueFromJson(data));
    const earlier = types.get(spelling) ?? 'real';
    const isText = earlier === 'opaque' || elements.some(isOpaque);
    types.set(spelling, isText ? 'opaque' : elements.some(isComplex) ? 'complex' : earlier);
  }
  for (const [name, dtype] of types) set.declare({ name, dtype });
  return [...types.keys()];
}

function unusedWarning(names: readonly string[]): string[] {
  const described = names.slice(0, 30).map((name) => {
    const close = closestName(name, STANDARD_NAMES);
    const isNearMiss = close !== undefined && close[0] === name[0] && Math.abs(close.length - name.length) <= 1;
    return isNearMiss ? `${name} (did you mean ${close}?)` : name;
  });
  const more = names.length > described.length ? `, and ${names.length - described.length} more` : '';
  return names.length ? [`kept, but not used by the standard experiments: ${described.join(', ')}${more}`] : [];
}

function valueFor(set: CalibrationSet, name: string, data: unknown): Value {
  const { dtype, unit } = set.variable(name);
  return (
    (typeof data === 'string' && dtype !== 'opaque' ? parseQuantity(data, unit) : undefined) ?? valueFromJson(data)
  );
}

function applyItems(set: CalibrationSet, items: readonly Item[], problems: string[], warnings: string[]): void {
  const seen = new Map<string, { path: string; value: Value }>();
  for (const { target, spelling, path, data } of items) {
    const name = variableNamed(set, spelling);
    if (data === null && set.variable(name).dtype !== 'opaque') {
      warnings.push(`${path} is null, so it is left as it was`);
      continue;
    }
    const value = valueFor(set, name, data);
    const twin = seen.get(`${target}.${name}`);
    seen.set(`${target}.${name}`, { path, value });
    const problem =
      twin && !isDeepStrictEqual(twin.value, value)
        ? `${twin.path} gives the same variable another value; keep one of them`
        : set.problemWith(target, name, { value });
    if (problem) problems.push(`${path}: ${problem}`);
    // An unchanged value keeps the error that it was measured with.
    else if (!isDeepStrictEqual(set.entry(target, name)?.value, value)) set.set(target, name, value);
  }
}

/** A copy of `base` with the file's values. All the problems are thrown together, under the name `source`. */
export function importQcs(base: CalibrationSet, file: unknown, source: string): Imported {
  if (!isRecord(file) || !Object.values(file).some(isRecord)) {
    throw new InputError(`${source}: expected values by qubit, as in {"qudits_0": {"xy_pulse_frequencies": 5.1e9}}`);
  }
  const problems: string[] = [];
  const items = listItems(file, problems).filter((item) => {
    const problem = problemWithItem(item);
    if (problem) problems.push(`${item.path}: ${problem}`);
    return !problem;
  });
  const set = base.clone();
  const warnings = unusedWarning(declareUnknown(set, items));
  applyItems(set, items, problems, warnings);
  if (problems.length) throw problemsIn(source, problems);
  const named = Object.keys(file).filter((key) => isRecord(file[key]) && key !== WHOLE_CHIP);
  return { set, targets: [...new Set(named.map(targetNamed))], warnings };
}

/** As `importQcs`, and later exports spell their names as this file does. */
export function importQcsWithSpelling(base: CalibrationSet, file: unknown, source: string): Imported {
  const imported = importQcs(base, file, source);
  const names = new Set(listItems(file as Record<string, unknown>, []).map(({ spelling }) => spelling));
  return { ...imported, set: withSpellings(imported.set, names) };
}

/** The values that the set holds, without defaults. As in QCS, a standard value of the whole chip is on every qubit. */
export function exportQcs(set: CalibrationSet, qubits: readonly string[] = set.targets): Record<string, unknown> {
  const spellings = spellingsOf(set);
  const spelled = (target: string): [string, unknown][] =>
    Object.entries(set.entriesOf(target)).map(([name, { value }]) => [name, valueToJson(value)]);
  const common = spelled(WHOLE_CHIP);
  const shared = common.filter(([name]) => STANDARD_NAMES.has(name) || isRecord(Object.fromEntries(common)[name]));
  const isQubit = new Set(qubits);
  const groups = [...new Set([...qubits, ...set.targets])]
    .filter((target) => target !== WHOLE_CHIP)
    .map((target) => {
      const values = [...(isQubit.has(target) ? shared : []), ...spelled(target)];
      return [quditName(target), Object.fromEntries(values.map(([name, data]) => [spellings.get(name) ?? name, data]))];
    });
  return Object.fromEntries([...common.filter((entry) => !shared.includes(entry)), ...groups]);
}
