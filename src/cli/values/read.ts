// The commands that only read the calibration set.

import { exportQcs } from '../../calibration/files/qcs-file.js';
import { exportSet } from '../../calibration/files/set-file.js';
import { entryText } from '../../calibration/files/value-text.js';
import { toCsv } from '../../common/csv.js';
import type { Lab } from '../../engine/lab/lab.js';
import { Freshness } from '../../engine/status/freshness.js';
import { changeBehind, labelledText } from '../../engine/status/origins.js';
import { loadRequirements } from '../../engine/status/requirements.js';
import { targetStates } from '../../engine/status/target-status.js';
import type { ChangeDocument, DiffDocument, ValuesDocument } from '../../web/api-types.js';
import { checkedTargets, checkedVariable } from '../../web/documents/names.js';
import { recordedLayout } from '../../web/documents/targets.js';
import {
  changeDocument,
  diffDocument,
  entriesByTarget,
  revisionDocument,
  unitOf,
  type ValueFilter,
  valuesDocument,
} from '../../web/documents/values.js';
import { note, respond, wantsJson } from '../output.js';
import { localTime, table } from '../table.js';
import { writeOutputFile } from '../write-file.js';

const MAIN_VARIABLES = ['xy_pulse_frequencies', 'x180_pulse_amplitudes', 'readout_frequencies', 't1', 't2_echo'];
const ROWS_SHOWN = 50;
const REASONS_SHOWN = 10;

function overview(lab: Lab, { revision, status }: ValuesDocument, variables: readonly string[] | undefined): string {
  const set = lab.store.revisions.read(revision);
  const names = variables ?? MAIN_VARIABLES;
  const rows = entriesByTarget(lab, set, { variables: names })
    .filter(([target, entries]) => entries.length > 0 || Object.hasOwn(status, target))
    .map(([target, entries]) => [
      target,
      Object.hasOwn(status, target) ? status[target] : '',
      ...names.map((name) => {
        const change = new Map(entries).has(name) ? changeBehind(lab.store, revision, target, name) : undefined;
        return labelledText(lab.store, change, unitOf(set, name));
      }),
    ]);
  const hint = variables ? '' : '\n\nName a target, or give --all, to see every value and where it came from.';
  return table(['target', 'status', ...names], rows) + hint;
}

type Staleness = Record<string, Record<string, string>>;

/** Why each stale value is stale, by target and variable. */
function stalenessOf(freshness: Freshness, { targets }: ValuesDocument): Staleness {
  const byTarget = Object.entries(targets).flatMap(([target, named]) => {
    const causes = Object.keys(named)
      .map((name) => [name, freshness.whyStale(target, name)])
      .filter(([, cause]) => cause);
    return causes.length ? [[target, Object.fromEntries(causes)]] : [];
  });
  return Object.fromEntries(byTarget);
}

function details(lab: Lab, { revision, origins }: ValuesDocument, filter: ValueFilter, stale: Staleness): string {
  const set = lab.store.revisions.read(revision);
  const rows = entriesByTarget(lab, set, filter).flatMap(([target, entries]) =>
    entries.map(([name, entry]) => {
      const slot = changeBehind(lab.store, revision, target, name);
      const origin = slot?.source ? `fit ${slot.source.analysis}` : origins[target][name];
      const remark = Object.hasOwn(stale[target] ?? {}, name) ? `, stale: ${stale[target][name]}` : '';
      return [target, name, entryText(entry, unitOf(set, name)), slot?.revision, origin + remark];
    }),
  );
  return table(['target', 'variable', 'value', 'revision', 'from'], rows);
}

/** Why the targets that have been tried are not calibrated. */
function reasonLines({ reasons, status }: ValuesDocument): string[] {
  const tried = Object.entries(reasons).filter(([target]) => status[target] !== 'uncalibrated');
  const lines = tried.slice(0, REASONS_SHOWN).map(([target, reason]) => `${target} is ${status[target]}: ${reason}`);
  return tried.length > lines.length
    ? [...lines, `… and ${tried.length - lines.length} more, which --json lists.`]
    : lines;
}

export async function show(
  lab: Lab,
  names: string[],
  options: { revision?: number; variables?: string[]; all?: true },
): Promise<void> {
  const revision = options.revision ?? lab.store.revisions.head();
  const set = lab.store.revisions.read(revision);
  const filter = {
    targets: names.length ? checkedTargets(lab, set, names) : undefined,
    variables: options.variables?.map((name) => checkedVariable(set, name)),
  };
  const freshness = new Freshness(lab.store, revision);
  const states = targetStates(lab.store, recordedLayout(lab), await loadRequirements(lab.store), freshness);
  const document = valuesDocument(lab, revision, states, filter);
  const stale = stalenessOf(freshness, document);
  respond({ ...document, stale }, () => {
    const body =
      filter.targets || options.all ? details(lab, document, filter, stale) : overview(lab, document, filter.variables);
    const count = Object.values(stale).flatMap(Object.keys).length;
    const heading = `Revision ${revision}${count ? ` (stale values: ${count})` : ''}`;
    return [heading, reasonLines(document).join('\n'), body].filter(Boolean).join('\n\n');
  });
}

export function exportValues(lab: Lab, file: string, options: { revision?: number; format?: 'qcs' | 'set' }): void {
  const { format = 'qcs', revision = lab.store.revisions.head() } = options;
  const set = lab.store.revisions.read(revision);
  const data = format === 'set' ? exportSet(set, lab.config.layout) : exportQcs(set, lab.layout().qubits);
  const text = JSON.stringify(data, null, 2);
  if (file === '-') respond(data, text);
  else {
    writeOutputFile(file, `${text}\n`, options.format ? undefined : 'JSON');
    respond({ file, format, revision }, `Wrote revision ${revision} to ${file}.`);
  }
}

function listRevisions(lab: Lab, limit: number | undefined): void {
  const revisions = lab.store.revisions.list({ limit }).map((revision) => revisionDocument(lab, revision));
  const rows = revisions.map(({ revision, at, kind, changed, step, note }) => {
    return [revision, localTime(at), kind, changed, step, note];
  });
  respond({ revisions }, table(['revision', 'time', 'kind', 'values', 'step', 'note'], rows));
  if (revisions.length < lab.store.revisions.head()) note('There are older ones: raise --limit.');
}

function historyCsv(changes: readonly ChangeDocument[]): string {
  const rows = changes.toReversed().map(({ revision, at, target, variable, value, error, unit, kind, fit }) => {
    return [
      revision,
      at,
      target,
      variable,
      typeof value === 'number' ? value : JSON.stringify(value),
      error,
      unit,
      kind,
      fit,
    ];
  });
  return toCsv(['revision', 'time', 'target', 'variable', 'value', 'error', 'unit', 'kind', 'fit'], rows);
}

/** `name` is `q0`, `t1` or `q0.t1`. With no name and no file, the revisions themselves are listed. */
export function history(lab: Lab, name: string | undefined, options: { limit?: number; csv?: string }): void {
  const limit = options.limit ?? (wantsJson() || options.csv ? undefined : ROWS_SHOWN);
  if (name === undefined && options.csv === undefined) {
    listRevisions(lab, limit);
    return;
  }
  const set = lab.store.revisions.read();
  const [first, second] =
    name !== undefined && set.isDeclared(name) ? [undefined, name] : (name?.split(/\.(.*)/s) ?? []);
  const target = first === undefined ? undefined : checkedTargets(lab, set, [first])[0];
  const variable = second === undefined ? undefined : checkedVariable(set, second);
  const changes = lab.store.revisions.history({ target, variable, limit }).map((change) => changeDocument(set, change));
  if (options.csv !== undefined) {
    writeOutputFile(options.csv, historyCsv(changes), 'CSV');
    respond({ file: options.csv, rows: changes.length }, `Wrote ${changes.length} rows to ${options.csv}.`);
    return;
  }
  const rows = changes.map(({ revision, at, target, variable, text, kind, fit }) => {
    return [revision, localTime(at), target, variable, text, kind, fit];
  });
  respond({ changes }, table(['revision', 'time', 'target', 'variable', 'value', 'kind', 'fit'], rows));
  if (changes.length === limit) note('There may be older ones: raise --limit.');
}

export function diffText({ from, to, changes, structureChanged }: DiffDocument, mostRows = Infinity): string {
  const rows = changes
    .slice(0, mostRows)
    .map(({ target, variable, before, after }) => [target, variable, before.text, after.text]);
  return [
    changes.length ? table(['target', 'variable', `revision ${from}`, `revision ${to}`], rows) : 'No value differs.',
    changes.length > rows.length && `… and ${changes.length - rows.length} more: tuneup values diff ${from} ${to}`,
    structureChanged && 'The definitions of variables, linkers or clocks differ.',
  ]
    .filter(Boolean)
    .join('\n');
}

export function diff(lab: Lab, from: number, to = lab.store.revisions.head()): void {
  const document = diffDocument(lab, from, to);
  respond(document, () => diffText(document));
}
