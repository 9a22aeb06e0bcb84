// Runs, measured traces and exported tables share their analyses, which know a scan by its data alone.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, jest, test } from '@jest/globals';
import { describeWithShared, scratchFolder } from '../support/shared.js';

const called = new Set<string>();

/** Has a module note each call of its functions, and do what it always does. */
async function watch(path: string) {
  const real = await import(path);
  const noting =
    (name, own) =>
    (...given) => {
      called.add(name);
      return own(...given);
    };
  const entries = Object.entries(real).map(([name, own]) => [
    name,
    /^(fit[A-Z]|leastSquares)|Check$/.test(name) ? noting(name, own) : own,
  ]);
  jest.unstable_mockModule(path, () => Object.fromEntries(entries));
}

// Each comes before those that import it.
for (const module of ['solver/least-squares', 'checks', 'analyses/fringes', 'analyses/setting'])
  await watch(`../../src/fitting/${module}.js`);
const { BenchTop } = await import('../support/bench-top.js');
const { fitMeasured, measuredTraces, wrongValues } = await import('../fitting/measured.js');
const { readTrace, traceKind } = await import('../../src/api/fitting.js');
const { readingsTable } = await import('../../src/cli/datasets/tables.js');

const folder = scratchFolder();
let calibrated;

beforeAll(async () => {
  calibrated = await BenchTop.of(1, 4).walk();
});

/** Runs an experiment on the calibrated qubit, with some of its definition replaced, and keeps its last readings. */
async function run(name: string, changes = (_experiment) => ({})) {
  const top = calibrated.copy();
  const original = top.catalog.experiments.get(name);
  const experiment = { ...original, ...changes(original) };
  const scans: any[] = [];
  const analyse = (readings, ...rest) => {
    scans.push(readings);
    return experiment.analyse(readings, ...rest);
  };
  top.catalog = {
    ...top.catalog,
    experiments: new Map([...top.catalog.experiments, [name, { ...experiment, analyse }]]),
  };
  const { q0 } = await top.run(name);
  expect(q0).toMatchObject({ status: 'accepted' });
  return { values: q0.values, readings: scans.at(-1), truth: top.score().q0.truth };
}

async function callsOf(work: () => unknown) {
  called.clear();
  await work();
  return [...called];
}

describeWithShared('measured traces go through the solver and the checks of a run', () => {
  test.each([
    ['ramsey', ['ramsey'], ['fitFringes']],
    ['error-amplification', ['error-amplification', 'drag'], ['fitFringes', 'fitSetting']],
    ['drag', ['error-amplification', 'drag'], ['fitFringes', 'fitSetting']],
  ])('%s', async (experiment, kinds, cores) => {
    const ofTraces = await callsOf(() => {
      for (const entry of measuredTraces().filter(({ kind }) => kinds.includes(kind))) {
        const fit = fitMeasured(entry);
        expect([fit.status, wrongValues(entry, fit)]).toEqual([entry.expect === 'fit' ? 'accepted' : 'refused', []]);
      }
    });
    const ofRun = await callsOf(() => run(experiment));
    expect(ofRun).toEqual(
      expect.arrayContaining([...cores, 'leastSquares', 'contrastCheck', 'shapeCheck', 'rivalCheck']),
    );
    expect(ofTraces).toEqual(expect.arrayContaining(ofRun));
  });
});

const RESULTS = [
  ['ramsey', 'qubitFrequency', 'xy_pulse_frequencies'],
  ['drag', 'drag', 'drag_coefficients'],
  ['error-amplification', 'piAmplitude', 'x180_pulse_amplitudes'],
  ['x90-amplification', 'x90AmplitudeRatio', 'x90_amplitude_ratios'],
  ['echo', 't2Echo', 't2_echo'],
  ['t1', 't1', 't1'],
  ['t2-star', 't2Star', 't2_star'],
  ['rabi', 'piAmplitude', 'x180_pulse_amplitudes'],
  ['randomized-benchmarking', 'errorPerClifford', 'clifford_errors'],
];

describe('an exported table', () => {
  function exported(readings, sections = readings.sections.map((_, index) => index)) {
    const { header, rows } = readingsTable(readings, sections);
    const path = join(folder, 'export.csv');
    writeFileSync(path, [header, ...rows].map((row) => row.join(',')).join('\n'));
    return path;
  }

  test.each(RESULTS)('of %s gives the run’s %s', async (name, result, variable) => {
    const { values, readings } = await run(name);
    const fit = traceKind(name).fit((await readTrace(exported(readings), name)).trace);
    expect(fit).toMatchObject({ status: 'accepted' });
    expect(Math.abs(fit.values[result].value - values[variable].value)).toBeLessThan(fit.values[result].error);
  });

  test('of one benchmarking sequence asks for the others', async () => {
    const { readings } = await run('randomized-benchmarking');
    await expect(readTrace(exported(readings, [0]), 'randomized-benchmarking')).rejects.toThrow(/--section all/);
  });
});

describe('an analysis takes its axes from the data', () => {
  /** Each axis runs backwards, and a long one loses its second step. */
  const edited = ({ parameters, ...axis }) => ({
    ...axis,
    parameters: Object.fromEntries(
      Object.entries<number[]>(parameters).map(([name, values]) => [
        name,
        [...values]
          .reverse()
          .filter((_, step) => values.length < 6 || 'xy_pulse_frequencies' in parameters || step !== 1),
      ]),
    ),
  });
  const withOtherSweep = ({ schedule }) => ({
    schedule(...given) {
      const { sections, ...rest } = schedule(...given);
      return { ...rest, sections: sections.map((section) => ({ ...section, sweep: section.sweep?.map(edited) })) };
    },
  });

  test.each([
    ...RESULTS.slice(0, -1).map(([name, , variable]) => [name, variable]),
    ['dispersive-shift', 'dispersive_shifts'],
    ['qubit-spectroscopy', 'xy_pulse_frequencies'],
  ])('%s finds the true %s with another sweep', async (name, variable) => {
    const { values, truth } = await run(name, withOtherSweep);
    expect(Math.abs(values[variable].value - truth[variable])).toBeLessThan(4 * values[variable].error);
  });

  test.each(['allxy', 'gate-check', 'readout-check'])(
    '%s passes with another sweep, and corrects nothing',
    async (name) => {
      expect((await run(name, withOtherSweep)).values).toEqual({});
    },
  );
});
