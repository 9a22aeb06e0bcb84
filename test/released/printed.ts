// What a build prints for a saved lab. The same code asks the release and today's build.
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { commandOf } from './command.js';
import { fixturePath, type LabName, RELEASES } from './labs.js';

const FIT_EXPORTS = { first: [], all: ['--section', 'all'], plotted: ['--plotted'] };

const digest = (text: string) => createHash('sha256').update(text).digest('hex').slice(0, 16);

export const printedFile = (name: LabName) => `${name}.json.br`;

/** `{ documents, exports, fits }`, as the functions below gave them for the release. */
export const printedByRelease = (name: LabName, release = RELEASES[0]) =>
  JSON.parse(brotliDecompressSync(readFileSync(fixturePath(release, printedFile(name)))).toString());

export async function documentsOf(root: string, lab: string) {
  const { json } = commandOf(root);
  return {
    values: await json(lab, ['values', 'show']),
    history: await json(lab, ['values', 'history']),
    status: await json(lab, ['status']),
    datasets: await json(lab, ['datasets', 'list', '--run', 'all']),
  };
}

/** The columns have digests of their own, so that a failure shows which of them has changed. */
function tableDigest(text: string) {
  const [header, ...rows]: string[][] = parse(text);
  const columns = header.map((name, at) => `${name}: ${digest(rows.map((row) => row[at]).join('\n'))}`);
  return { rows: rows.length, columns, text: digest(text) };
}

/** Each fit's three CSV exports, and those of its datasets, by the arguments that ask for them. */
export function exportsToAsk(fits: readonly { id: string; datasets: string[] }[]): string[] {
  const ofFits = fits.flatMap(({ id }) => Object.values(FIT_EXPORTS).map((flags) => [id, ...flags].join(' ')));
  return [...ofFits, ...new Set(fits.flatMap(({ datasets }) => datasets))];
}

export async function exportsOf(root: string, lab: string, asked: readonly string[]) {
  const folder = mkdtempSync(join(dirname(lab), 'exports-'));
  const files = asked.map((_, index) => join(folder, `${index}.csv`));
  await commandOf(root).many(
    asked.map((words, index) => ['datasets', 'export', ...words.split(' '), files[index], '--lab', lab]),
  );
  return Object.fromEntries(asked.map((words, index) => [words, tableDigest(readFileSync(files[index], 'utf8'))]));
}

/** It names the keys that it takes, since a plot may gain others. */
function plotDigest({ title, x, y, series, marks }) {
  const axes = [x, y].map(({ label, unit, log }) => ({ label, unit, log }));
  const lines = series.map(({ name, style, x, y, residuals }) => ({
    name,
    style,
    points: x.length,
    data: digest(JSON.stringify([x, y, residuals])),
  }));
  return JSON.parse(JSON.stringify({ title, axes, series: lines, marks }));
}

/** Each fit as the dashboard's API has it, with digests for the points of its plots. */
export function fitsOf(root: string, lab: string, ids: readonly string[]) {
  return commandOf(root).withDashboard(lab, async (ask) => {
    const fits = {};
    for (const id of ids) {
      const { plots, ...fit } = await (await ask(`/api/v1/fits/${id}`)).json();
      fits[id] = { ...fit, plots: plots?.map(plotDigest) };
    }
    return fits;
  });
}
