// The calibration set as the JSON that commands print and the API serves.

import { type CalibrationSet, type Entry, WHOLE_CHIP } from '../../calibration/calibration-set.js';
import { valueToJson } from '../../calibration/files/json-values.js';
import { entryText } from '../../calibration/files/value-text.js';
import type { Lab } from '../../engine/lab/lab.js';
import { changeBehind, originOf } from '../../engine/status/origins.js';
import { runId, stepId } from '../../store/ids.js';
import type { RecordedChange, Revision } from '../../store/revisions.js';
import type {
  ChangeDocument,
  DiffDocument,
  EntryDocument,
  RevisionDocument,
  TargetState,
  ValuesDocument,
} from '../api-types.js';

export interface ValueFilter {
  readonly targets?: readonly string[];
  readonly variables?: readonly string[];
}

export const unitOf = (set: CalibrationSet, name: string): string =>
  set.isDeclared(name) ? set.variable(name).unit : 'none';

/** The lab's qubits, and then whatever else holds values. */
export function targetsOf(lab: Lab, set: CalibrationSet): string[] {
  return [...new Set([...lab.config.layout.qubits, ...set.targets])].filter((target) => target !== WHOLE_CHIP);
}

/** A target's own entries; a qubit also has those of the whole chip. */
export function entriesByTarget(
  lab: Lab,
  set: CalibrationSet,
  filter: ValueFilter = {},
): [string, [string, Entry][]][] {
  const qubits = new Set(lab.config.layout.qubits);
  const shared = set.entriesOf(WHOLE_CHIP);
  return (filter.targets ?? targetsOf(lab, set)).map((target) => [
    target,
    Object.entries({ ...(qubits.has(target) && shared), ...set.entriesOf(target) }).filter(
      ([name]) => filter.variables?.includes(name) ?? true,
    ),
  ]);
}

export function valuesDocument(
  lab: Lab,
  revision: number,
  states: ReadonlyMap<string, TargetState>,
  filter: ValueFilter = {},
): ValuesDocument {
  const set = lab.store.revisions.read(revision);
  const entries = entriesByTarget(lab, set, filter);
  const mapped = <Item>(
    pick: (entry: Entry, target: string, name: string) => Item | undefined,
  ): Record<string, Record<string, Item>> =>
    Object.fromEntries(
      entries.map(([target, named]) => {
        const items = named.map(([name, entry]) => [name, pick(entry, target, name)]);
        return [target, Object.fromEntries(items.filter(([, item]) => item !== undefined))];
      }),
    );
  const shown = [...states].filter(([target]) => filter.targets?.includes(target) ?? true);
  const constants = set.variables.filter((variable) => typeof variable.default === 'number');
  return {
    revision,
    targets: mapped(({ value }) => valueToJson(value)),
    errors: mapped(({ error }) => error),
    origins: mapped((_, target, name) => {
      const change = changeBehind(lab.store, revision, target, name);
      return change && originOf(lab.store, change);
    }),
    status: Object.fromEntries(shown.map(([target, { status }]) => [target, status])),
    reasons: Object.fromEntries(shown.flatMap(([target, { reason }]) => (reason ? [[target, reason]] : []))),
    defaults: Object.fromEntries(constants.map((variable) => [variable.name, variable.default as number])),
    units: Object.fromEntries(set.variables.flatMap(({ name, unit }) => (unit === 'none' ? [] : [[name, unit]]))),
  };
}

export function entryDocument(entry: Entry | undefined, unit: string): EntryDocument {
  return { value: entry && valueToJson(entry.value), error: entry?.error, text: entryText(entry, unit) };
}

export function revisionDocument(lab: Lab, { id, at, kind, note, changed, run, step }: Revision): RevisionDocument {
  const changes = kind === 'measurement' ? lab.store.revisions.history({ revision: id }) : [];
  const sources = changes.flatMap(({ source }) => source ?? []);
  return {
    revision: id,
    at,
    kind,
    note,
    changed,
    runId: run === undefined ? undefined : runId(run),
    step: run === undefined || step === undefined ? undefined : stepId({ run, step }),
    datasets: [...new Set(sources.flatMap(({ datasets }) => datasets))],
    fits: [...new Set(sources.map(({ analysis }) => analysis))],
  };
}

export function changeDocument(set: CalibrationSet, change: RecordedChange): ChangeDocument {
  const { revision, at, kind, target, variable, entry, source } = change;
  const unit = unitOf(set, variable);
  const origin = source && { runId: runId(source.run), datasets: source.datasets, fit: source.analysis };
  return { revision, at, kind, target, variable, unit, ...entryDocument(entry, unit), ...origin };
}

export function diffDocument(lab: Lab, from: number, to: number): DiffDocument {
  const { values, structureChanged } = lab.store.revisions.diff(from, to);
  const set = lab.store.revisions.read(Math.max(from, to));
  const changes = values.map(({ target, variable, before, after }) => {
    const unit = unitOf(set, variable);
    return { target, variable, before: entryDocument(before, unit), after: entryDocument(after, unit) };
  });
  return { from, to, changes, structureChanged };
}
