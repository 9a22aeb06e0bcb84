// Every fit of the three main graphs leaves the lab as netCDF, and means the same there.
import { join } from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import { execa } from 'execa';
import { sum } from '../../src/common/numbers.js';
import { packagePath } from '../../src/common/paths.js';
import { exportNetcdf } from '../../src/engine/datasets/export-netcdf.js';
import { fitDatasetFile } from '../../src/engine/datasets/fit-file.js';
import { readStep } from '../../src/engine/datasets/read-step.js';
import { refitStep } from '../../src/engine/datasets/refit.js';
import { arraysPython } from '../support/arrays-python.js';
import { BenchTop } from '../support/bench-top.js';
import { INSTALL_TIMEOUT_MS } from '../support/qblox-python.js';
import { scratchFolder } from '../support/shared.js';
import { builtIn, changeEverySchedule } from './support.js';

const scratch = scratchFolder();
const bench = BenchTop.of(2);
const { store } = bench;
const RUNS = [1, 2, 3, 4];
const steps = () => RUNS.flatMap((run) => store.steps.ofRun(run));
const fits = () =>
  steps().flatMap((step) => store.analyses.list(step).map((fit) => ({ ...fit, experiment: step.experiment })));
const noLab = () => Promise.reject(new Error('a built-in experiment needs no lab'));
let python: string;

beforeAll(async () => {
  python = await arraysPython();
  for (const graph of ['bring-up', 'characterize', 'two-qubit']) await bench.walk(graph);
  const nodes = ['time-of-flight', 'punch-out', 'gate-check', 'readout-check'].map((experiment) => ({ experiment }));
  await bench.request({ graph: { nodes }, targets: ['q0'], force: true });
}, INSTALL_TIMEOUT_MS);

async function exported(choice) {
  const file = join(scratch, `${[choice.run, choice.step, choice.target, choice.round].join('_')}.nc`);
  await exportNetcdf(store, builtIn, choice, file);
  return file;
}

function verdictOfRun({ run, step, target, verdict: kind, reason }: any) {
  const { values, metrics }: any = store.outcomes.ofStep({ run, step }).find((own) => own.target === target);
  return kind === 'accept' ? { kind, values, metrics } : { kind, reason };
}

test('each exports alone, and its file gives the verdict of the run with every schedule changed', async () => {
  const schedules = changeEverySchedule();
  expect(new Set(fits().map(({ verdict }) => verdict))).toContain('rescan');
  expect(new Set(fits().map(({ experiment }) => experiment)).size).toBeGreaterThanOrEqual(25);
  for (const fit of fits()) {
    const found = await fitDatasetFile(await exported(fit), { experiment: fit.experiment, ownExperiment: noLab });
    expect(found).toMatchObject([{ id: fit.id, verdict: verdictOfRun(fit) }]);
  }
  for (const schedule of schedules) expect(schedule).not.toHaveBeenCalled();
});

test('each step refits to its outcomes with every schedule changed', async () => {
  changeEverySchedule();
  for (const step of steps()) {
    const { outcomes } = await refitStep(store, step, builtIn);
    expect(store.outcomes.ofStep(step)).toMatchObject(step.targets.map((target) => outcomes[target]));
  }
});

const UNITS = {
  s: ['delay', 'wait', 'time', 'cr_pulse_durations'],
  Hz: ['frequency', 'readout_frequencies', 'xy_pulse_frequencies'],
  rad: ['ending', 'turn', 'phase', 'prepared', 'tilt', 'azimuth', 'theta1', 'theta2', 'phi1', 'phi2'],
};

function unitOf(experiment: string, coordinate: string) {
  if (coordinate === 'setting' && experiment === 'readout-frequency') return 'Hz';
  return Object.entries(UNITS).find(([, names]) => names.includes(coordinate))?.[0] ?? '1';
}

test('xarray opens each with its coordinates and units, and what it saves again still fits', async () => {
  const alone = ['resonator-spectroscopy', 'echo'].map((name) => fits().findLast((fit) => fit.experiment === name)!);
  const files: string[] = [];
  for (const choice of [...RUNS.map((run) => ({ run })), ...alone]) files.push(await exported(choice));
  const { stdout } = await execa(python, [packagePath('test', 'datasets', 'read_with_xarray.py'), ...files]);
  const { netcdf4, h5netcdf } = JSON.parse(stdout);
  expect(h5netcdf).toEqual(netcdf4);
  expect(Object.keys(netcdf4)).toHaveLength(fits().length);

  for (const step of steps()) {
    for (const { dataset, analysis } of [...(await readStep(store, step, noLab)).scans.values()].flat()) {
      const seen = netcdf4[analysis!.id];
      expect(seen.verdict).toBe(analysis!.verdict);
      expect(seen.sum).toBeCloseTo(sum(Object.values(dataset!.data).map(({ i, q }) => sum(i) + sum(q))), 8);
      expect(seen.first[0]).toBe(dataset!.data[dataset!.channels[0].name].i[0]);
      for (const { name, values } of dataset!.sections[0].axes.flatMap(({ coordinates }) => coordinates)) {
        expect([step.experiment, name, seen.units[name]]).toEqual([
          step.experiment,
          name,
          unitOf(step.experiment, name),
        ]);
        expect(seen.coordinates[name].slice(0, values.length)).toEqual(values);
      }
    }
  }
  const dimensionsOf = (name) => netcdf4[fits().find(({ experiment }) => experiment === name)!.id].dimensions;
  expect(['time-of-flight', 'punch-out', 'iq-distribution', 'zz'].map(dimensionsOf)).toEqual([
    ['time'],
    ['amplitude', 'readout_frequencies'],
    ['prepared_state', 'shot'],
    ['channel', 'delay', 'ending'],
  ]);

  for (const [at, fit] of alone.entries()) {
    const refit = (copy) =>
      fitDatasetFile(`${files[RUNS.length + at]}.${copy}`, { experiment: fit.experiment, ownExperiment: noLab });
    for (const engine of ['netcdf4', 'h5netcdf'])
      expect(await refit(engine)).toMatchObject([{ verdict: verdictOfRun(fit) }]);
    await expect(refit('transposed')).rejects.toThrow('no longer has all its values along');
  }
}, 120_000);

test('a search that looked at one line many times counts those looks in the store as it did in the run', async () => {
  const lab = BenchTop.of(1);
  await lab.walk('bring-up', 'resonator-spectroscopy');
  const candidates = [{ frequency: 3e9, height: 1, drive: 0.7 }];
  await lab.run('qubit-spectroscopy', { centre: 3e9, span: 64e6, points: 33, candidates });
  const step = { run: 2, step: 1 };
  const stored = lab.store.analyses.list(step).map(({ id, verdict, reason }) => ({ id, verdict, reason }));
  expect(stored.length).toBeGreaterThan(2);
  expect((await refitStep(lab.store, step, builtIn)).fits).toEqual(stored);
});
