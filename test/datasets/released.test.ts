// Data of store format 2 has no labels, and must outlive the experiments that made it.

import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { readingsTable } from '../../src/cli/datasets/tables.js';
import { toCsv } from '../../src/common/csv.js';
import { Readings } from '../../src/datasets/readings.js';
import { exportNetcdf } from '../../src/engine/datasets/export-netcdf.js';
import { fitDatasetFile } from '../../src/engine/datasets/fit-file.js';
import { readStep } from '../../src/engine/datasets/read-step.js';
import { refitStep } from '../../src/engine/datasets/refit.js';
import { Lab } from '../../src/engine/lab/lab.js';
import { savedData } from '../../src/engine/steps/jobs.js';
import { packLabels } from '../../src/store/labels.js';
import { prune } from '../../src/store/prune.js';
import { unpackLab } from '../released/labs.js';
import { printedByRelease } from '../released/printed.js';
import { tuneup, tuneupJson } from '../support/cli.js';
import { scratchFolder } from '../support/shared.js';
import { builtIn, changeEverySchedule } from './support.js';

const scratch = scratchFolder();
const stepsOf = (store) => store.runs.list({}).flatMap(({ id }) => store.steps.ofRun(id));

function digestOf(readings: Readings, sections: number[]) {
  const { header, rows } = readingsTable(readings, sections);
  return createHash('sha256').update(toCsv(header, rows)).digest('hex').slice(0, 16);
}

test.each(['finished', 'drifting'] as const)(
  '%s exports what the release did, with every schedule changed',
  async (name) => {
    const { store } = Lab.open(unpackLab(name, scratch));
    const { exports } = printedByRelease(name);
    changeEverySchedule();
    const [today, then] = [{}, {}];
    for (const step of stepsOf(store)) {
      for (const { dataset, analysis } of [...(await readStep(store, step, builtIn)).scans.values()].flat()) {
        const readings = dataset && new Readings(dataset);
        const all = dataset?.sections.map((_, section) => section) ?? [];
        // The release repeated the first of several sections that have one name.
        const named = all.map((section) => readings!.sectionNames.indexOf(readings!.sectionNames[section]));
        const key = `${step.experiment} ${analysis!.id}`;
        today[key] = readings && [digestOf(readings, [0]), digestOf(readings, named)];
        then[key] = [exports[analysis!.id].text, exports[`${analysis!.id} --section all`].text];
      }
    }
    expect(Object.keys(today).length).toBeGreaterThan(40);
    expect(today).toEqual(then);
  },
);

test('it refits with every schedule changed, from the store and from a file', async () => {
  const { store } = Lab.open(unpackLab('finished', scratch));
  changeEverySchedule();
  for (const step of stepsOf(store)) {
    const { outcomes } = await refitStep(store, step, builtIn);
    for (const { target, status, values = {} } of store.outcomes.ofStep(step) as any[]) {
      expect([step.experiment, outcomes[target]]).toMatchObject([step.experiment, { status }]);
      for (const [variable, { value, error }] of Object.entries<any>(values)) {
        if (typeof value !== 'number' || !error) continue;
        expect(Math.abs((outcomes[target] as any).values[variable].value - value)).toBeLessThan(error);
      }
    }
  }
  const file = join(scratch, 'run.nc');
  expect(await exportNetcdf(store, builtIn, { run: 3 }, file)).toMatchObject({ warnings: [] });
  const fits = await fitDatasetFile(file, { experiment: 'cross-resonance', ownExperiment: builtIn });
  expect(fits).toMatchObject([{ id: '3.2.q1-q0.1', verdict: { kind: 'accept' } }]);
});

test('a scan whose axes nothing gives is exported as bare bins, and is not fitted', async () => {
  const { store } = Lab.open(unpackLab('finished', scratch));
  const [rabi, file] = [{ run: 1, step: 3 }, join(scratch, 'bare.nc')];
  store.database.run('UPDATE analyses SET plots = NULL');
  changeEverySchedule();
  const { warnings } = await exportNetcdf(store, builtIn, { ...rabi, target: 'q0', round: 0 }, file);
  expect(warnings).toEqual([expect.stringContaining('bare bins')]);
  await expect(fitDatasetFile(file, { experiment: 'rabi', ownExperiment: builtIn })).rejects.toThrow('bare bins');
  await expect(refitStep(store, rabi, builtIn)).rejects.toThrow('without its sweep');
});

test('a job that the release saved gets its labels when its step is taken up again, and loses them when pruned', async () => {
  const { store } = Lab.open(unpackLab('finished', scratch));
  const step = store.steps.get({ run: 2, step: 1 });
  const [job] = store.jobs.list(step);
  const labels = { jobs: [0], labels: [] };
  const request = { index: 0, facts: { digest: job.digest }, labels: packLabels(labels) } as any;
  expect(store.jobs.labels(step)).toEqual([]);
  expect(savedData(store, step, request)).toEqual(store.jobs.data(job));
  expect(store.jobs.labels(step)).toEqual([labels]);
  store.revisions.update({ kind: 'edit', note: '' }, (set) => {
    for (const target of set.targets) for (const name in set.entriesOf(target)) set.unset(target, name);
  });
  prune(store, new Date('2999-01-01'));
  expect(store.jobs.labels(step)).toEqual([]);
  await expect(exportNetcdf(store, builtIn, { run: 2 }, join(scratch, 'none.nc'))).rejects.toThrow('has been pruned');
});

describe('a lab’s own experiment whose sweep has been edited', () => {
  async function sweepsAfter(edit: (module: string) => string) {
    const lab = unpackLab('own-module', scratch);
    const sweeps = () =>
      Promise.all(
        [0, 1].map(
          async (round) => (await tuneup(['datasets', 'export', `2.1.q0.${round}`, '-', '--lab', lab])).stdout,
        ),
      );
    const before = await sweeps();
    const file = join(lab, JSON.parse(readFileSync(join(lab, 'tuneup.json'), 'utf8')).modules[0]);
    writeFileSync(file, edit(readFileSync(file, 'utf8')));
    return { lab, before, after: await sweeps() };
  }

  test('keeps its sweep, from its plots, and is refitted', async () => {
    const { lab, before, after } = await sweepsAfter((module) => module.replace('length: 40', 'length: 25'));
    expect(before[0]).toMatch(/^square_durations,i,q\n3.2e-8,/);
    expect(after).toEqual(before);
    expect((await tuneupJson(['datasets', 'refit', '2.1', '--lab', lab])).targets.q0.status).toBe('accepted');
  });

  test('keeps its values under the plot’s name once the experiment is gone', async () => {
    const { before, after } = await sweepsAfter((module) => module.replace('[squareRabi]', '[]'));
    expect(after).toEqual(before.map((text) => text.replace('square_durations', 'Pulse length')));
  });
});
