import { toCsv } from '../../common/csv.js';
import { InputError } from '../../common/errors.js';
import { unknownName } from '../../common/suggest.js';
import type { Dataset } from '../../datasets/dataset.js';
import { Readings } from '../../datasets/readings.js';
import { type ExportChoice, exportNetcdf } from '../../engine/datasets/export-netcdf.js';
import { readStep } from '../../engine/datasets/read-step.js';
import type { Lab } from '../../engine/lab/lab.js';
import { parseRunId, parseStepId } from '../../store/ids.js';
import { findFit } from '../../web/documents/fits.js';
import { formatPromisedBy } from '../file-formats.js';
import { note, respond } from '../output.js';
import { buildOutputFile, writeOutputFile } from '../write-file.js';
import { isJobId, plottedFit } from './actions.js';
import { experimentFinder } from './experiments.js';
import { binTable, plotTable, readingsTable, type Table } from './tables.js';

export interface ExportOptions {
  readonly format?: 'csv' | 'tsv' | 'netcdf' | 'nc';
  readonly plotted?: true;
  readonly section?: string;
}

const MOST_WARNINGS_SHOWN = 10;

function formatOf(file: string): 'csv' | 'tsv' | 'netcdf' {
  const promised = formatPromisedBy(file) ?? 'CSV';
  if (promised === 'CSV') return 'csv';
  if (promised === 'tab-separated text') return 'tsv';
  if (promised === 'netCDF') return 'netcdf';
  throw new InputError(
    `the name ${file} promises ${promised}; end it with .csv or .nc, or give --format csv or netcdf`,
  );
}

/** A scan of a step that was cut short has data, and no fit yet. */
function unfittedScan({ store }: Lab, id: string): ExportChoice | undefined {
  const [, step, target, round] = /^((?:run-)?\d+\.\d+)\.([^.]+)(?:\.(\d+))?$/.exec(id) ?? [];
  const key = step === undefined ? undefined : parseStepId(step);
  if (!key || store.analyses.list(key).length > 0) return undefined;
  const scans = store.jobs.labels(key).flatMap(({ labels }) => labels.filter((own) => own.target === target));
  const scan = round === undefined ? scans.at(-1) : scans.find((own) => own.round === Number(round));
  return scan && { ...key, target, round: scan.round };
}

/** Whether each section holds one value of the same parameter, as the sequences of benchmarking do. */
function isOneSweep({ sections }: Dataset): boolean {
  const firsts = sections.map(({ axes }) => axes[0]?.coordinates[0]);
  const [first] = firsts;
  return (
    first !== undefined &&
    new Set(first.values).size === 1 &&
    firsts.filter((own) => own?.name === first.name).length > 1
  );
}

function choiceOf(lab: Lab, id: string): ExportChoice {
  if (/^(run-)?\d+$/.test(id)) return { run: lab.store.runs.get(parseRunId(id)).id };
  if (/^(run-)?\d+\.\d+$/.test(id)) return parseStepId(id);
  if (isJobId(id)) {
    const { run, step, job } = lab.store.jobs.get(id);
    return { run, step, job };
  }
  const { run, step, target, round } = unfittedScan(lab, id) ?? findFit(lab, id);
  return { run, step, target, round };
}

/** `tuneup fit` reads one trace at a time, so one section is the default. */
function chosenSections(names: readonly string[], asked: string | undefined): readonly number[] {
  if (asked === 'all') return names.map((_, section) => section);
  if (asked !== undefined && !names.includes(asked)) throw new InputError(unknownName('section', asked, names));
  if (asked === undefined && names.length > 1) {
    note(
      `This is the first of the scan's sections (${names.join(', ')}). Choose with --section NAME, or --section all.`,
    );
  }
  return [asked === undefined ? 0 : names.indexOf(asked)];
}

async function tableOf(lab: Lab, id: string, { plotted, section }: ExportOptions): Promise<Table> {
  const { store } = lab;
  if (plotted) return plotTable(plottedFit(lab, id).plots[0]);
  const { run, step, job, target, round } = choiceOf(lab, id);
  if (job !== undefined) return binTable([store.jobs.data(store.jobs.get(id))]);
  if (step === undefined || target === undefined || round === undefined) {
    throw new InputError(`a CSV file holds one fit, such as 1.3.q0; export ${id} to FILE.nc, or with --format netcdf`);
  }
  const stored = await readStep(store, { run, step }, experimentFinder(lab));
  const { dataset, jobs = [] } = stored.scans.get(target)?.[round] ?? {};
  if (dataset) {
    const readings = new Readings(dataset);
    // Data of store format 2 exports as it always has.
    const usual = isOneSweep(dataset) && store.jobs.labels({ run, step }).length > 0 ? 'all' : undefined;
    return readingsTable(readings, chosenSections(readings.sectionNames, section ?? usual));
  }
  note(
    'warning: the experiment has changed since, so these are bare bins without their sweep. --plotted has its axis.',
  );
  return binTable(jobs.map((own) => stored.dataOf(own)));
}

export async function exportData(lab: Lab, id: string, file: string, options: ExportOptions): Promise<void> {
  const { format = formatOf(file), plotted, section = 'all' } = options;
  if (format === 'csv' || format === 'tsv') {
    const { header, rows } = await tableOf(lab, id, options);
    writeOutputFile(file, toCsv(header, rows, format === 'tsv' ? '\t' : ','));
    const document = { file, format, columns: header, rows: rows.length };
    return respond(document, `Wrote ${rows.length} rows of ${header.join(', ')} to ${file}.`);
  }
  if (plotted || section !== 'all') {
    throw new InputError(`a netCDF file holds the whole scan, so --${plotted ? 'plotted' : 'section'} is for CSV only`);
  }
  const choice = choiceOf(lab, id);
  const experiments = experimentFinder(lab);
  const { fits, warnings } = await buildOutputFile(file, (path) => exportNetcdf(lab.store, experiments, choice, path));
  for (const warning of warnings.slice(0, MOST_WARNINGS_SHOWN)) note(`warning: ${warning}`);
  if (warnings.length > MOST_WARNINGS_SHOWN) note(`warning: and ${warnings.length - MOST_WARNINGS_SHOWN} more`);
  respond({ file, format, fits, warnings }, `Wrote ${fits} ${fits === 1 ? 'scan' : 'scans'} to ${file}.`);
}
