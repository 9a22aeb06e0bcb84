// The commands that append a revision.
import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { CalibrationSet } from '../../calibration/calibration-set.js';
import { parseQuantity, valueFromJson } from '../../calibration/files/json-values.js';
import { InputError } from '../../common/errors.js';
import { parseJson } from '../../common/json-file.js';
import type { Lab } from '../../engine/lab/lab.js';
import { loadLabModules } from '../../engine/lab/lab-modules.js';
import type { Value } from '../../operations/value.js';
import type { Variable } from '../../operations/variable.js';
import { runId } from '../../store/ids.js';
import { checkedTargets, checkedVariable, knownTargets } from '../../web/documents/names.js';
import { diffDocument } from '../../web/documents/values.js';
import { note, respond } from '../output.js';
import { diffText } from './read.js';
import { checkQubits, readValueFile, type ValueFile } from './value-file.js';

const CHANGES_SHOWN = 30;

function report(lab: Lab, revision: number | undefined, warnings: readonly string[] = []): void {
  for (const warning of warnings) note(`warning: ${warning}`);
  if (revision === undefined) {
    const head = lab.store.revisions.head();
    respond({ revision: head, changes: [], warnings }, `Nothing changed; the lab stays at revision ${head}.`);
    return;
  }
  const difference = diffDocument(lab, revision - 1, revision);
  const { changes } = difference;
  respond({ revision, changes, warnings }, `${diffText(difference, CHANGES_SHOWN)}\n\nSaved as revision ${revision}.`);
  const [open] = lab.store.runs.open();
  if (open) note(`warning: ${runId(open.id)} is still open, and may measure these values again`);
}

function keepOnly(base: CalibrationSet, file: ValueFile, targets: readonly string[]): CalibrationSet {
  const absent = targets.find((target) => !file.targets.includes(target));
  if (absent !== undefined) throw new InputError(`${file.path}: it has no values for ${absent}`);
  const taken = Object.fromEntries(targets.map((target) => [target, file.set.entriesOf(target)]));
  const { structure, values } = base.toData();
  const added = file.set.toData().structure.variables.filter(({ name }) => !base.isDeclared(name));
  return CalibrationSet.fromData({
    structure: { ...structure, variables: [...structure.variables, ...added] },
    values: { ...values, ...taken },
  });
}

export function importValues(lab: Lab, path: string, options: { targets?: string[]; note?: string }): void {
  const warnings: string[] = [];
  const revision = lab.store.revisions.update({ kind: 'import', note: options.note ?? basename(path) }, (base) => {
    const file = readValueFile(path, base);
    warnings.push(...file.warnings);
    if (options.targets) return keepOnly(base, file, checkedTargets(lab, base, options.targets));
    warnings.push(
      ...checkQubits(file, [...knownTargets(lab, base)], 'name the targets to take from it with --targets'),
    );
    return file.set;
  });
  report(lab, revision, warnings);
}

function typedValue(text: string, { name, unit, dtype }: Variable): Value {
  const number = parseQuantity(text, unit);
  if (number !== undefined) return number;
  if (/^\s*[[{]/.test(text)) return valueFromJson(parseJson(text, name));
  if (dtype === 'opaque') return { opaque: text };
  const example = { Hz: '5.1e9 or 5.1GHz', s: '4e-8 or 40ns', rad: '1.57', none: '0.25' }[unit];
  throw new InputError(`${name}: cannot read ${JSON.stringify(text)}; write a number such as ${example}`);
}

/** Each assignment is `TARGET.VARIABLE=VALUE`, and an empty value removes it. Together they make one revision. */
export async function setValues(lab: Lab, assignments: readonly string[], options: { note?: string }): Promise<void> {
  const { variables } = await loadLabModules(lab);
  const revision = lab.store.revisions.update({ kind: 'edit', note: options.note ?? assignments.join(' ') }, (set) => {
    for (const own of variables) if (!set.isDeclared(own.name)) set.declare(own);
    for (const assignment of assignments) {
      const [, targetName, variableName, text] = /^([^.=]+)\.([^=]+)=(.*)$/s.exec(assignment) ?? [];
      if (text === undefined) {
        throw new InputError(
          `cannot read ${JSON.stringify(assignment)}; write TARGET.VARIABLE=VALUE, as in q0.t1=50us`,
        );
      }
      const [target] = checkedTargets(lab, set, [targetName]);
      const variable = set.variable(checkedVariable(set, variableName));
      if (text === '' && variable.readOnly) throw new InputError(`${target}.${variable.name}: it is read-only`);
      const value = text === '' ? undefined : typedValue(text, variable);
      if (value === undefined) set.unset(target, variable.name);
      else if (!isDeepStrictEqual(set.entry(target, variable.name)?.value, value))
        set.set(target, variable.name, value);
    }
  });
  report(lab, revision);
}

export function rollback(lab: Lab, revision: number): void {
  report(lab, lab.store.revisions.rollback(revision));
}
