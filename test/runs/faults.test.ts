// The short form of `npm run bench -- faults`.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { faultRun } from '../../bench/faults/fault-run.js';
import { refitStep } from '../../src/engine/datasets/refit.js';
import { backUp } from '../../src/engine/lab/backup.js';
import { Lab } from '../../src/engine/lab/lab.js';
import { EXPERIMENTS } from '../../src/experiments/index.js';
import { prune } from '../../src/store/prune.js';
import { scratchFolder } from '../support/shared.js';

const scratch = scratchFolder();
const GRAPH = `
nodes:
  - experiment: resonator-spectroscopy
  - {experiment: qubit-spectroscopy, after: [resonator-spectroscopy]}
  - {experiment: rabi, after: [qubit-spectroscopy]}
  - {experiment: iq-distribution, after: [rabi]}
  - {experiment: ramsey, after: [iq-distribution]}
  - {experiment: t1, after: [iq-distribution]}
  - {experiment: echo, after: [ramsey, t1]}
`;

const FAULTS = [
  ['kill-backend', 'before-job'],
  ['kill-worker', 'after-job'],
  ['full-disk', 'before-job'],
  ['kill-all', 'after-dataset'],
  ['kill-worker', 'before-commit'],
  ['malformed-data', 'before-job'],
  ['kill-server', 'after-job'],
  ['kill-all', 'after-commit'],
  ['freeze-worker', 'after-dataset'],
  ['hang-backend', 'before-job'],
].map(([kind, point]): any => ({ kind, point, skip: 0, delayMilliseconds: 0 }));

test('a run under every kind of fault ends with the values and revisions of an undisturbed one', async () => {
  const graph = join(scratch, 'short.yaml');
  writeFileSync(graph, GRAPH);
  const undisturbed = await faultRun(join(scratch, 'undisturbed'), graph, []);
  expect(undisturbed.record).toMatchObject({
    revisions: 8,
    targets: { q0: { status: 'calibrated' }, q1: { status: 'calibrated' } },
  });
  const disturbed = await faultRun(join(scratch, 'disturbed'), graph, FAULTS);
  expect(disturbed).toMatchObject({ record: undisturbed.record, struck: FAULTS.length, overlaps: 0 });
  // A job is lost to each fault that comes before its data is saved, and to none that comes after.
  expect(disturbed.jobsPlayed - undisturbed.jobsPlayed).toBeLessThanOrEqual(6);
}, 400_000);

test('a backup refits to the same values, and pruning spares the data behind present values', async () => {
  const copy = join(scratch, 'copy');
  await backUp(Lab.open(join(scratch, 'undisturbed')), copy);
  const lab = Lab.open(copy);
  const builtIn = async (name) => EXPERIMENTS.find((experiment) => experiment.name === name)!;
  const { store } = lab;
  const [spectroscopy, rabi] = [2, 3].map((step) => ({ run: 1, step }));
  const { outcomes } = await refitStep(store, rabi, builtIn);
  expect(outcomes.q0).toMatchObject({
    values: { x180_pulse_amplitudes: store.revisions.read().entry('q0', 'x180_pulse_amplitudes') },
  });

  expect(prune(store, new Date(0)).datasets).toBe(0);
  const forecast = prune(store, new Date(), { dryRun: true });
  expect(forecast.datasets).toBe(store.jobs.list(spectroscopy).length);
  expect(prune(store, new Date())).toEqual(forecast);
  expect(store.database.get('PRAGMA freelist_count')).toMatchObject({ freelist_count: 0 });
  await expect(refitStep(store, spectroscopy, builtIn)).rejects.toThrow('dataset 1.2.0 has been pruned');
  const plotsOf = (key) => store.analyses.plots(store.analyses.list(key)[0]).length;
  expect([plotsOf(spectroscopy), plotsOf(rabi) > 0]).toEqual([0, true]);
  await expect(backUp(lab, join(copy, 'inner'))).rejects.toThrow('inside the lab');
});
