import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { execaNode } from 'execa';
import { packagePath } from '../../src/common/paths.js';
import { tuneupJson, tuneupRefusal } from '../support/cli.js';
import { scratchFolder } from '../support/shared.js';

const cwd = scratchFolder();
const example = (path: string) => packagePath('examples', path);
const json = (line: string, ...more: string[]) => tuneupJson([...line.split(' '), ...more], { cwd });
const read = (name: string) => readFileSync(join(cwd, name), 'utf8');
const relativeError = (value: number, truth: number) => Math.abs(value / truth - 1);

describe('a lab that has run the custom graph', () => {
  let run: any;
  let values: any;
  beforeAll(async () => {
    await json('init . --virtual 1 --seed 4');
    run = await json('run', example('custom-graph/first-look.yaml'));
    values = (await json('values show')).targets.q0;
  });
  const lastFit = async (node: string) => (await json(`datasets list --run 1 --node ${node}`)).fits.at(-1).id;

  test('knows its frequency', async () => {
    const { truth } = (await json('virtual score')).targets.q0;
    expect(run.targets.q0.status).toBe('calibrated');
    expect(Math.abs(values.xy_pulse_frequencies - truth.xy_pulse_frequencies)).toBeLessThan(50e3);
  });

  test.each([
    ['rabi', '', 'piAmplitude', 'x180_pulse_amplitudes', 0.01],
    ['rabi', ' --plotted', 'piAmplitude', 'x180_pulse_amplitudes', 0.01],
    ['t1', '', 't1', 't1', 0.2],
    ['resonator-spectroscopy', '', 'frequency', 'resonator_frequencies', 1e-4],
  ])('exports its %s scan%s for "tuneup fit"', async (node, option, name, variable, tolerance) => {
    await json(`datasets export ${await lastFit(node)} trace.csv${option}`);
    const fit = await json(`fit ${node} trace.csv`);
    expect(relativeError(fit.values[name].value, values[variable])).toBeLessThan(tolerance);
  });

  test('refits to the stored value, plots, and names the dataset behind a value', async () => {
    const id = await lastFit('rabi');
    const { targets } = await json(`datasets refit ${id}`);
    expect(targets.q0.values.x180_pulse_amplitudes.value).toBe(values.x180_pulse_amplitudes);
    await json(`datasets plot ${id} rabi.svg`);
    expect(read('rabi.svg')).toContain('x180_pulse_amplitudes =');
    const [change] = (await json('values history q0.x180_pulse_amplitudes')).changes;
    expect(change).toMatchObject({ runId: 'run-1', fit: id });
    expect((await json(`datasets export ${change.datasets.at(-1)} bins.csv`)).rows).toBe(41);
    expect(await tuneupRefusal(['datasets', 'plot', '1.99.q0', 'x.svg'], { cwd })).toContain('no fit "1.99.q0"');
  });

  test('shows what a change by hand has made stale', async () => {
    const { revision } = await json('values set q0.xy_pulse_durations=32ns');
    expect((await json('values show')).stale.q0.x180_pulse_amplitudes).toContain('xy_pulse_durations');
    await json(`values rollback ${revision - 1}`);
  });

  test('runs the custom experiment, whose square pulse has the area of the Gaussian one', async () => {
    copyFileSync(example('custom-experiment/square-rabi.ts'), join(cwd, 'square-rabi.ts'));
    writeFileSync(
      join(cwd, 'tuneup.json'),
      JSON.stringify({ ...JSON.parse(read('tuneup.json')), modules: ['square-rabi.ts'] }),
    );
    await json(`values set q0.square_amplitudes=${values.x180_pulse_amplitudes / 10}`);
    await json('run square-rabi');
    const gaussianArea = (values.xy_pulse_durations / 8) * Math.sqrt(2 * Math.PI);
    expect(relativeError((await json('values show')).targets.q0.square_durations, 10 * gaussianArea)).toBeLessThan(
      0.05,
    );
  });

  test('passes doctor, until its settings are wrong', async () => {
    expect((await json('doctor')).findings.map(({ check }) => check)).toContain('virtual chip');
    writeFileSync(join(cwd, 'tuneup.json'), read('tuneup.json').replace('"kind":"virtual"', '"kind":"virtaul"'));
    const { findings } = await tuneupJson(['doctor'], { cwd, exitCode: 1 });
    expect(findings.at(-1)).toMatchObject({
      status: 'failed',
      detail: expect.stringContaining('did you mean "virtual"'),
    });
  });
});

test('the Python backend is brought up to its own truth', async () => {
  const command = `python3 "${example('process-backend/backend.py')}"`;
  await json('init python --process', command, '--values', example('process-backend/values.json'));
  await json('run --lab python');
  const { targets } = await json('values show --lab python');
  const chip = { q0: [5.083e9, 110e6, 70e-6, 55e-6], q1: [5.171e9, 150e6, 45e-6, 60e-6] };
  const area = 5e-9 * Math.sqrt(2 * Math.PI) * 0.998;
  for (const [qubit, [frequency, rabiRate, t1, t2]] of Object.entries(chip)) {
    expect(Math.abs(targets[qubit].xy_pulse_frequencies - frequency)).toBeLessThan(20e3);
    expect(relativeError(targets[qubit].x180_pulse_amplitudes, 0.5 / (rabiRate * area))).toBeLessThan(0.005);
    expect(relativeError(targets[qubit].t1, t1)).toBeLessThan(0.15);
    expect(relativeError(targets[qubit].t2_echo, t2)).toBeLessThan(0.15);
  }
  const { findings } = await json('doctor --lab python');
  expect(findings).toContainEqual(expect.objectContaining({ check: 'phase convention', status: 'ok' }));
});

test('the Qblox lab compiles a sweep to a loop', async () => {
  const files = ['--qblox', example('qblox-lab/hardware.json'), '--values', example('qblox-lab/values.json')];
  expect(await json('init qblox --address dummy', ...files)).toMatchObject({ qubits: ['q0', 'q1'], warnings: [] });
  const { stdout } = await execaNode(example('qblox-lab/compile-rabi.mjs'), [join(cwd, 'qblox')]);
  expect(stdout).toMatch(/# q0:mw.*play.*# q0:res.*acquire/s);
  expect(stdout.split('\n').length).toBeLessThan(150);
});
