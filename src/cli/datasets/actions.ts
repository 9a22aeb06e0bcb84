import { InputError } from '../../common/errors.js';
import { unknownName } from '../../common/suggest.js';
import { refitStep } from '../../engine/datasets/refit.js';
import type { Lab } from '../../engine/lab/lab.js';
import { planOf } from '../../engine/runs/plan.js';
import { parseRunId, parseStepId, stepId } from '../../store/ids.js';
import type { Outcome } from '../../store/outcomes.js';
import type { FitDocument } from '../../web/api-types.js';
import { captionOf, findFit, fitDocument, listFits } from '../../web/documents/fits.js';
import { checkedTargets } from '../../web/documents/names.js';
import { entryDocument, unitOf } from '../../web/documents/values.js';
import { EXIT, note, respond, wantsJson } from '../output.js';
import { table } from '../table.js';
import { experimentFinder } from './experiments.js';
import { writePlots } from './plot-files.js';

interface ListOptions {
  readonly run?: string;
  readonly target?: string;
  readonly node?: string;
  readonly refused?: true;
  readonly limit?: number;
}

const ROWS_SHOWN = 200;

export const isJobId = (id: string): boolean => /^\d+\.\d+\.\d+$/.test(id);

export function list(lab: Lab, options: ListOptions): void {
  const { runs, revisions } = lab.store;
  const { node, limit = wantsJson() ? undefined : ROWS_SHOWN } = options;
  const [last] = runs.list({ limit: 1 });
  const run =
    options.run === undefined ? last?.id : options.run === 'all' ? undefined : runs.get(parseRunId(options.run)).id;
  const nodes = run === undefined ? undefined : planOf(lab.store, run).nodes.map(({ name }) => name);
  if (node !== undefined && nodes && !nodes.includes(node)) throw new InputError(unknownName('node', node, nodes));
  const target = options.target && checkedTargets(lab, revisions.read(), [options.target])[0];
  const found = listFits(lab, { run, target, node, verdict: options.refused && 'refuse', limit });
  const rows = found.fits.map((fit) => [fit.id, fit.node, fit.verdict, fit.datasets.join(' '), fit.reason]);
  respond(
    found,
    rows.length ? table(['fit', 'node', 'verdict', 'datasets', 'reason'], rows) : 'No measurement matches.',
  );
  if (found.total > rows.length) note(`That is ${rows.length} of ${found.total}: raise --limit.`);
}

export function plottedFit(lab: Lab, id: string): FitDocument {
  const fit = fitDocument(lab, findFit(lab, id));
  if (fit.plots.length === 0) throw new InputError(`no plot is stored for the fit ${fit.id}`);
  return fit;
}

export function plot(lab: Lab, id: string, file: string): void {
  const fit = plottedFit(lab, id);
  const files = writePlots(file, fit.target, fit.plots, captionOf(fit));
  respond({ fit: fit.id, files }, `Wrote ${files.join(', ')}.`);
}

export async function refit(lab: Lab, id: string): Promise<void> {
  const key = parseStepId(id);
  const only = id.split('.').length > 2 && !isJobId(id) ? findFit(lab, id).target : undefined;
  const set = lab.store.revisions.read();
  const before = new Map(lab.store.outcomes.ofStep(key).map((outcome) => [outcome.target, outcome]));
  const refitted = await refitStep(lab.store, key, experimentFinder(lab), only);
  const outcomes = Object.entries(refitted.outcomes);
  const textOf = (outcome: Outcome | undefined, name: string): string =>
    outcome?.status === 'refused' ? 'refused' : entryDocument(outcome?.values[name], unitOf(set, name)).text;
  const rows = outcomes.flatMap(([target, now]) =>
    now.status === 'refused'
      ? [[target, '', before.get(target)?.status, `refused: ${now.reason}`]]
      : Object.keys(now.values).map((name) => [target, name, textOf(before.get(target), name), textOf(now, name)]),
  );
  const document = { step: stepId(key), targets: refitted.outcomes, fits: refitted.fits };
  respond(document, table(['target', 'variable', 'as stored', 'refitted'], rows));
  if (outcomes.some(([, { status }]) => status === 'refused')) process.exitCode = EXIT.refused;
}
