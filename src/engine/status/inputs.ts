// The inputs on record for an outcome, sorted out for one of its results.
import { parseKey, variableKey } from '../../compiler/usage.js';
import type { OutcomeRecord } from '../../store/outcomes.js';
import {
  hasKnownPhysics,
  INCIDENTAL,
  inputsThatMatter,
  isOfReadout,
  isRough,
  type Reliance,
  relianceOf,
} from './dependencies.js';

export interface Dependency {
  readonly owner: string;
  readonly variable: string;
  readonly reliance: Reliance;
  /** Whether the experiment lists it under `reads`. */
  readonly isDeclared?: boolean;
}

/** The owner and variable behind an item of `reads`. `names` is the target, followed by its qubits if it is a pair. */
export function slotOfRead(read: string, [name, control, target]: readonly string[]): [string, string] {
  const [, role, variable] = /^(?:(control|target)\.)?(.*)$/s.exec(read) as RegExpExecArray;
  return [(role === 'control' ? control : role === 'target' ? target : name) ?? name, variable];
}

/** The keys of what an outcome used, without a lab's own readout where that cannot matter to the result. */
export function keysUsed({ inputs }: OutcomeRecord, result: string | undefined): readonly string[] | undefined {
  return inputs && [...inputs.pulses, ...inputs.read, ...(isOfReadout(result) ? inputs.readout : [])];
}

/** `result` is one of the outcome's variables, or undefined for a verdict that wrote none. */
export function dependenciesOf(
  outcome: OutcomeRecord,
  result: string | undefined,
  names: readonly string[],
): Dependency[] {
  const written = outcome.status === 'accepted' ? outcome.values : {};
  const declared = outcome.reads.map((read) => variableKey(...slotOfRead(read, names)));
  const keys = new Set([...declared, ...(keysUsed(outcome, result) ?? [])]);
  if (hasKnownPhysics(result)) {
    // Values that were written together hold for each other. With no record, all that can matter is taken to be used.
    const implied = inputsThatMatter(result).filter((variable) => !outcome.inputs || Object.hasOwn(written, variable));
    for (const owner of names) for (const variable of implied) keys.add(variableKey(owner, variable));
  }
  const isCoarse = result !== undefined && isRough(result, written[result]);
  return [...keys].flatMap((key) => {
    const { owner, name: variable } = parseKey(key);
    if (owner === undefined) return [];
    const reliance = relianceOf(result, variable, outcome.inputs?.pulses.includes(key));
    if (!reliance) return [];
    const isBeside = reliance === 'unknown' ? INCIDENTAL.includes(variable) : !names.includes(owner);
    const isDeclared = declared.includes(key);
    if (isBeside && !isDeclared) return [];
    return [{ owner, variable, isDeclared, reliance: isCoarse && reliance === 'builtOn' ? 'near' : reliance }];
  });
}
