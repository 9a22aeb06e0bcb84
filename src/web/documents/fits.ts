// What each analysis made of its data. A fit is named RUN.STEP.TARGET.ROUND.
import { InputError } from '../../common/errors.js';
import type { Lab } from '../../engine/lab/lab.js';
import { jobId, runId, type StepKey } from '../../store/ids.js';
import type { FitDocument, FitList, FitSummary } from '../api-types.js';
import { entryDocument, unitOf } from './values.js';

export interface FitFilter {
  readonly run?: number;
  readonly step?: number;
  readonly target?: string;
  readonly node?: string;
  readonly verdict?: FitSummary['verdict'];
  readonly limit?: number;
  readonly offset?: number;
}

export type FitKey = StepKey & { readonly target: string; readonly round: number };

type Row = FitKey & Pick<FitSummary, 'node' | 'experiment' | 'verdict'> & { reason: string | null; jobs: string };

function summaryOf({ reason, jobs, ...row }: Row): FitSummary {
  const { run, step, target, round, node, experiment, verdict } = row;
  const datasets = (JSON.parse(jobs) as number[]).map((job) => jobId(row, job));
  const id = [run, step, target, round].join('.');
  return { id, runId: runId(run), node, experiment, target, round, verdict, reason: reason ?? undefined, datasets };
}

/** Refusals come first; then the newest run, in the order measured. */
export function listFits(lab: Lab, { limit = -1, offset = 0, ...filter }: FitFilter): FitList {
  const columns = (['run', 'step', 'target', 'node', 'verdict'] as const).filter((key) => filter[key] !== undefined);
  const where = ['1', ...columns.map((column) => `${column} = ?`)].join(' AND ');
  const from = `FROM analyses JOIN steps USING (run, step) WHERE ${where}`;
  const parameters = columns.map((column) => filter[column] ?? null);
  const { database } = lab.store;
  const rows = database.all<Row>(
    `SELECT run, step, target, round, node, experiment, verdict, reason, jobs ${from}
     ORDER BY verdict = 'refuse' DESC, run DESC, step, length(target), target, round LIMIT ? OFFSET ?`,
    ...parameters,
    limit,
    offset,
  );
  const total = database.get<{ total: number }>(`SELECT count(*) AS total ${from}`, ...parameters)?.total ?? 0;
  return { total, fits: rows.map(summaryOf) };
}

/** Without its round, an id names the target's last scan in the step. */
export function findFit(lab: Lab, id: string): FitKey {
  const [, run, step, target, round] = /^(?:run-)?(\d{1,9})\.(\d{1,9})\.([^.]+)(?:\.(\d{1,9}))?$/.exec(id) ?? [];
  const rounds = target === undefined ? [] : lab.store.analyses.list({ run: Number(run), step: Number(step) }, target);
  const found = rounds.at(round === undefined ? -1 : Number(round));
  if (found) return found;
  throw new InputError(`there is no fit ${JSON.stringify(id)}; "tuneup datasets list" names them, as in 1.3.q0.0`);
}

export function fitDocument(lab: Lab, key: FitKey, set = lab.store.revisions.read()): FitDocument {
  const { store } = lab;
  const { run, step, target, round } = key;
  const summary = listFits(lab, { run, step, target }).fits.find((fit) => fit.round === round) as FitSummary;
  const outcome =
    summary.verdict === 'accept' ? store.outcomes.ofStep(key).find((o) => o.target === target) : undefined;
  const { values = {}, metrics = {} } = outcome?.status === 'accepted' ? outcome : {};
  return {
    ...summary,
    revision: store.steps.get(key).snapshot,
    options: store.analyses.list(key, target)[round].options,
    values: Object.fromEntries(
      Object.entries(values).map(([name, entry]) => [name, entryDocument(entry, unitOf(set, name))]),
    ),
    metrics,
    plots: store.analyses.plots(key),
  };
}

/** What to print under a fit's plot: its values, or why it gave none. */
export function captionOf({ verdict, reason, values }: FitDocument): string[] {
  if (reason !== undefined) return [`${verdict === 'refuse' ? 'refused' : 'scanned again'}: ${reason}`];
  return Object.entries(values).map(([name, { text }]) => `${name} = ${text}`);
}
