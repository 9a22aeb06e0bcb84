import { refitStep } from '../../../activities/refit.js';
import { toCsv } from '../../common/csv.js';
import { InputError } from '../../common/errors.js';
import { unknownName } from '../../common/suggest.js';
import type { Lab } from '../../engine/lab/lab.js';
import { planOf } from '../../engine/runs/plan.js';
import { plotToSvg } from '../../plots/fit-picture.js';
import { parseRunId, parseStepId, stepId } from '../../store/ids.js';
import type { Outcome } from '../../store/outcomes.js';
import type { FitDocument } from '../../web/api-types.js';
import { captionOf, findFit, fitDocument, listFits } from '../../web/documents/fits.js';
import { checkedTargets } from '../../web/documents/names.js';
import { entryDocument, unitOf } from '../../web/documents/values.js';
import { EXIT, note, respond, wantsJson } from '../output.js';
import { table } from '../table.js';
import { writeOutputFile } from '../write-file.js';
import { binTable, plotTable, readingsOf, readingsTable, sectionNames, type Table } from './tables.js';

interface ListOptions {
  readonly run?: string;
  readonly target?: string;
  readonly node?: string;
  readonly refused?: true;
  readonly limit?: number;
}

const ROWS_SHOWN = 200;

const isDatasetId = (id: string): boolean => /^\d+\.\d+\.\d+$/.test(id);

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

function plottedFit(lab: Lab, id: string): FitDocument {
  const fit = fitDocument(lab, findFit(lab, id));
  if (fit.plots.length === 0) throw new InputError(`no plot is stored for the fit ${fit.id}`);
  return fit;
}

/** `tuneup fit` reads one trace at a time, so one section is the default. */
function chosenSections(names: readonly string[], asked: string | undefined): readonly string[] {
  if (asked === 'all') return names;
  if (asked !== undefined && !names.includes(asked)) throw new InputError(unknownName('section', asked, names));
  if (asked === undefined && names.length > 1) {
    note(
      `This is the first of the scan's sections (${names.join(', ')}). Choose with --section NAME, or --section all.`,
    );
  }
  return [asked ?? names[0]];
}

async function tableOf(lab: Lab, id: string, section: string | undefined): Promise<Table> {
  const stored = (name: string) => lab.store.datasets.data(lab.store.datasets.get(name));
  if (isDatasetId(id)) return binTable([stored(id)]);
  const key = findFit(lab, id);
  const jobs = fitDocument(lab, key).datasets.map(stored);
  const readings = await readingsOf(lab, key);
  if (readings) return readingsTable(readings, chosenSections(sectionNames(readings), section));
  note(
    'warning: the experiment has changed since, so these are bare bins without their sweep. --plotted has its axis.',
  );
  return binTable(jobs);
}

export async function exportData(
  lab: Lab,
  id: string,
  file: string,
  options: { plotted?: true; section?: string },
): Promise<void> {
  const { header, rows } = options.plotted
    ? plotTable(plottedFit(lab, id).plots[0])
    : await tableOf(lab, id, options.section);
  writeOutputFile(file, toCsv(header, rows));
  respond(
    { file, columns: header, rows: rows.length },
    `Wrote ${rows.length} rows of ${header.join(', ')} to ${file}.`,
  );
}

export function plot(lab: Lab, id: string, file: string): void {
  const fit = plottedFit(lab, id);
  const files = fit.plots.map((picture, index) => {
    const name = index === 0 ? file : file.replace(/(\.svg)?$/i, `-${index + 1}$1`);
    writeOutputFile(name, plotToSvg({ ...picture, title: `${fit.target}: ${picture.title}` }, captionOf(fit)));
    return name;
  });
  respond({ fit: fit.id, files }, `Wrote ${files.join(', ')}.`);
}

export async function refit(lab: Lab, id: string): Promise<void> {
  const key = parseStepId(id);
  const only = id.split('.').length > 2 && !isDatasetId(id) ? findFit(lab, id).target : undefined;
  const set = lab.store.revisions.read();
  const before = new Map(lab.store.outcomes.ofStep(key).map((outcome) => [outcome.target, outcome]));
  const outcomes = Object.entries((await refitStep(lab, key)).outcomes).filter(
    ([target]) => target === (only ?? target),
  );
  const textOf = (outcome: Outcome | undefined, name: string): string =>
    outcome?.status === 'refused' ? 'refused' : entryDocument(outcome?.values[name], unitOf(set, name)).text;
  const rows = outcomes.flatMap(([target, now]) =>
    now.status === 'refused'
      ? [[target, '', before.get(target)?.status, `refused: ${now.reason}`]]
      : Object.keys(now.values).map((name) => [target, name, textOf(before.get(target), name), textOf(now, name)]),
  );
  const document = { step: stepId(key), targets: Object.fromEntries(outcomes) };
  respond(document, table(['target', 'variable', 'as stored', 'refitted'], rows));
  if (outcomes.some(([, { status }]) => status === 'refused')) process.exitCode = EXIT.refused;
}
