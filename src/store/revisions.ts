import {
  CalibrationSet,
  type Entries,
  type Entry,
  type SetData,
  type Structure,
} from '../calibration/calibration-set.js';
import { InputError } from '../common/errors.js';
import { problemsIn } from '../common/validate.js';
import { type Database, now } from './database.js';

/** The measurement behind a value: the step, the datasets that its fit read, and that fit. */
export interface Source {
  readonly run: number;
  readonly step: number;
  readonly datasets: readonly string[];
  readonly analysis: string;
}

export interface Cause {
  readonly kind: 'init' | 'measurement' | 'import' | 'rollback' | 'edit';
  readonly note: string;
  readonly run?: number;
  readonly step?: number;
}

export interface Revision extends Cause {
  readonly id: number;
  readonly at: string;
  /** How many values it changed. */
  readonly changed: number;
}

/** Without `entry`, the value is removed. */
export interface Change {
  readonly target: string;
  readonly variable: string;
  readonly entry?: Entry;
  readonly source?: Source;
}

/** A change with the revision that made it. */
export interface RecordedChange extends Change {
  readonly revision: number;
  readonly at: string;
  readonly kind: Cause['kind'];
  readonly run?: number;
}

export interface Difference {
  readonly target: string;
  readonly variable: string;
  readonly before?: Entry;
  readonly after?: Entry;
}

interface HistoryFilter {
  readonly target?: string;
  readonly variable?: string;
  readonly revision?: number;
  readonly run?: number;
  readonly limit?: number;
}

const EMPTY_STRUCTURE: Structure = { variables: [], linkers: [], inactiveLinkers: [], clocks: {} };
const REVISION = `json_object('id', id, 'at', at, 'kind', kind, 'note', note, 'run', run, 'step', step, 'changed', changed) AS json`;
const CHANGE = `json_object('target', target, 'variable', variable, 'entry', json(entry), 'source', json(source),
  'revision', revision, 'at', at, 'kind', kind, 'run', run) AS json`;
const JOINED = 'slots JOIN changes ON slot = slots.id JOIN revisions ON revisions.id = revision';

export const slotKey = (target: string, variable: string): string => `${target}\n${variable}`;
const same = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

export function entriesOf(changes: Iterable<Change>): Entries {
  const byTarget = new Map<string, [string, Entry][]>();
  for (const { target, variable, entry } of changes) {
    if (!entry) continue;
    if (!byTarget.has(target)) byTarget.set(target, []);
    byTarget.get(target)?.push([variable, entry]);
  }
  return Object.fromEntries([...byTarget].map(([target, entries]) => [target, Object.fromEntries(entries)]));
}

export function changesOf(values: Entries): Change[] {
  return Object.entries(values).flatMap(([target, entries]) =>
    Object.entries(entries).map(([variable, entry]) => ({ target, variable, entry })),
  );
}

function differences(before: Iterable<Change>, after: Iterable<Change>): Difference[] {
  const slots = new Map<string, Difference>();
  for (const { target, variable, entry } of before) {
    slots.set(slotKey(target, variable), { target, variable, before: entry });
  }
  for (const { target, variable, entry } of after) {
    const key = slotKey(target, variable);
    slots.set(key, { target, variable, before: slots.get(key)?.before, after: entry });
  }
  return [...slots.values()].filter((slot) => !same(slot.before, slot.after));
}

/** The calibration set as an append-only list of changes. Revisions count from 1. */
export class Revisions {
  private cached?: { readonly revision: number; readonly slots: ReadonlyMap<string, RecordedChange> };

  constructor(private readonly database: Database) {
    // The number of a revision that was rolled back will be used again.
    database.onRollback = () => {
      this.cached = undefined;
    };
  }

  head(): number {
    return this.database.get<{ id: number }>('SELECT coalesce(max(id), 0) AS id FROM revisions')?.id ?? 0;
  }

  get(id: number): Revision {
    const [revision] = this.database.documents<Revision>(`SELECT ${REVISION} FROM revisions WHERE id = ?`, id);
    if (!revision) throw new InputError(`there is no revision ${id}; this lab has 1 to ${this.head()}`);
    return revision;
  }

  /** The newest first. */
  list({ limit = -1, before = Number.MAX_SAFE_INTEGER } = {}): Revision[] {
    const sql = `SELECT ${REVISION} FROM revisions WHERE id < ? ORDER BY id DESC LIMIT ?`;
    return this.database.documents(sql, before, limit);
  }

  read(revision = this.head()): CalibrationSet {
    return CalibrationSet.fromData(this.data(revision));
  }

  data(revision = this.head()): SetData {
    return { values: entriesOf(this.slots(revision).values()), structure: this.structure(revision) };
  }

  structure(revision = this.head()): Structure {
    const sql =
      'SELECT structure AS json FROM revisions WHERE structure IS NOT NULL AND id <= ? ORDER BY id DESC LIMIT 1';
    return this.database.documents<Structure>(sql, revision)[0] ?? EMPTY_STRUCTURE;
  }

  /** The last change to each value up to a revision, by `slotKey`. */
  slots(revision = this.head()): ReadonlyMap<string, RecordedChange> {
    if (this.cached?.revision === revision) return this.cached.slots;
    this.get(revision);
    const base = this.cached && this.cached.revision < revision ? this.cached : undefined;
    const changes = base
      ? this.database.documents<RecordedChange>(
          `SELECT ${CHANGE} FROM ${JOINED} WHERE revision > ? AND revision <= ? ORDER BY revision, slot`,
          base.revision,
          revision,
        )
      : this.database.documents<RecordedChange>(
          `SELECT ${CHANGE} FROM slots CROSS JOIN changes ON slot = slots.id
             AND revision = (SELECT max(revision) FROM changes WHERE slot = slots.id AND revision <= ?)
           JOIN revisions ON revisions.id = revision ORDER BY slots.id`,
          revision,
        );
    const slots = new Map(base?.slots);
    for (const change of changes) slots.set(slotKey(change.target, change.variable), change);
    this.cached = { revision, slots };
    return slots;
  }

  /** Changes to values, the newest first. */
  history({ limit = -1, ...filter }: HistoryFilter = {}): RecordedChange[] {
    const columns = (['target', 'variable', 'revision', 'run'] as const).filter((key) => filter[key] !== undefined);
    const where = ['1', ...columns.map((column) => `${column} = ?`)].join(' AND ');
    const sql = `SELECT ${CHANGE} FROM ${JOINED} WHERE ${where} ORDER BY revision DESC, slot LIMIT ?`;
    return this.database.documents(sql, ...columns.map((column) => filter[column] ?? null), limit);
  }

  /** The last revision up to `upTo` that the run did not make. */
  lastNotBy(run: number, upTo: number): number {
    const sql = 'SELECT id FROM revisions WHERE id <= ? AND run IS NOT ? ORDER BY id DESC LIMIT 1';
    return this.database.get<{ id: number }>(sql, upTo, run)?.id ?? 0;
  }

  lastChange(target: string, variable: string, upTo: number): RecordedChange | undefined {
    return this.last(target, variable, 'revision <= ?', upTo);
  }

  /** One that was withdrawn counts only with `evenWithdrawn`. */
  lastMeasurement(target: string, variable: string, upTo: number, evenWithdrawn = false): RecordedChange | undefined {
    const withdrawn = `SELECT 1 FROM outcomes WHERE outcomes.run = revisions.run AND outcomes.step = revisions.step
      AND outcomes.target = slots.target AND detail ->> 'withdrawn' IS NOT NULL`;
    return this.last(
      target,
      variable,
      `revision <= ? AND kind = 'measurement' AND (? OR NOT EXISTS (${withdrawn}))`,
      upTo,
      Number(evenWithdrawn),
    );
  }

  /** The value as a run left it: that at `revision`, or the run's own later change. */
  leftBy(target: string, variable: string, run: number, revision: number): RecordedChange | undefined {
    const end = '(SELECT coalesce(max(id), 0) FROM revisions WHERE run = ?3)';
    return this.last(target, variable, `revision <= max(?4, ${end}) AND (revision <= ?4 OR run = ?3)`, run, revision);
  }

  diff(from: number, to: number): { values: Difference[]; structureChanged: boolean } {
    return {
      values: differences(this.slots(from).values(), this.slots(to).values()),
      structureChanged: !same(this.structure(from), this.structure(to)),
    };
  }

  /** Commits what `change` does to the present set, or the set that it returns. Gives the new revision, if any. */
  update(cause: Cause, change: (set: CalibrationSet) => unknown): number | undefined {
    return this.database.transaction(() => {
      const set = this.read();
      const result = change(set);
      const { structure, values } = (result instanceof CalibrationSet ? result : set).toData();
      const changes = differences(this.slots().values(), changesOf(values));
      return this.commit(
        cause,
        changes.map(({ target, variable, after }) => ({ target, variable, entry: after })),
        structure,
      );
    });
  }

  /** Appends a revision that restores an earlier one, with the measurements behind its values. */
  rollback(revision: number): number | undefined {
    return this.database.transaction(() => {
      const old = this.slots(revision);
      const changes = differences(this.slots().values(), old.values()).map(
        ({ target, variable }) => old.get(slotKey(target, variable)) ?? { target, variable },
      );
      return this.commit({ kind: 'rollback', note: `back to revision ${revision}` }, changes, this.structure(revision));
    });
  }

  /** Appends the changes, all or none. Returns the new revision, unless there was nothing to write. */
  commit(cause: Cause, changes: readonly Change[], structure?: Structure): number | undefined {
    return this.database.transaction(() => {
      const head = this.head();
      const present = this.structure(head);
      const newStructure = structure && !same(structure, present) ? structure : undefined;
      if (head > 0 && changes.length === 0 && !newStructure) return undefined;
      this.check(cause, changes, head ? this.slots(head) : new Map(), newStructure ?? present, !!newStructure);
      this.append(head + 1, cause, changes, newStructure);
      return head + 1;
    });
  }

  private last(target: string, variable: string, where: string, ...numbers: number[]): RecordedChange | undefined {
    const sql = `SELECT ${CHANGE} FROM ${JOINED} WHERE target = ? AND variable = ? AND ${where}
      ORDER BY revision DESC LIMIT 1`;
    return this.database.documents<RecordedChange>(sql, target, variable, ...numbers)[0];
  }

  private check(
    cause: Cause,
    changes: readonly Change[],
    present: ReadonlyMap<string, Change>,
    structure: Structure,
    checkAll: boolean,
  ): void {
    const slots = new Map(checkAll ? present : []);
    for (const change of changes) slots.set(slotKey(change.target, change.variable), change);
    // Only a rollback may undo the one value that a read-only variable takes.
    const held = cause.kind === 'rollback' ? [] : [...slots.keys()].flatMap((key) => present.get(key) ?? []);
    const set = CalibrationSet.fromData({ structure, values: entriesOf(held) });
    const problems = [...slots.values()].flatMap(({ target, variable, entry }) => {
      const problem = entry && set.problemWith(target, variable, entry);
      return problem ? [`${target}.${variable}: ${problem}`] : [];
    });
    if (problems.length) throw problemsIn('revision refused', problems);
  }

  private append(id: number, cause: Cause, changes: readonly Change[], structure?: Structure): void {
    this.database.run(
      'INSERT INTO revisions VALUES (?, ?, ?, ?, ?, ?, ?, ?)',
      ...[id, now(), cause.kind, cause.note, cause.run ?? null, cause.step ?? null, changes.length],
      structure ? JSON.stringify(structure) : null,
    );
    const rows = JSON.stringify(
      changes.map(({ target, variable, entry, source }) => [target, variable, entry, source]),
    );
    this.database.run(
      'INSERT OR IGNORE INTO slots (target, variable) SELECT value ->> 0, value ->> 1 FROM json_each(?) ORDER BY key',
      rows,
    );
    this.database.run(
      `INSERT INTO changes SELECT slots.id, ?, value ->> 2, value ->> 3
       FROM json_each(?) CROSS JOIN slots ON target = value ->> 0 AND variable = value ->> 1`,
      id,
      rows,
    );
  }
}
