import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { unpackLab } from '../released/labs.js';
import { tuneup, tuneupJson, tuneupRefusal } from '../support/cli.js';
import { scratchFolder } from '../support/shared.js';

const cwd = scratchFolder();
const lab = unpackLab('own-module', cwd);
const words = (line: string) => line.replace('LAB', `--lab ${lab}`).split(' ');
const json = (line: string, exitCode = 0) => tuneupJson(words(line), { cwd, exitCode });
const refusal = (line: string) => tuneupRefusal(words(line), { cwd });
const start = (file: string) => readFileSync(join(cwd, file), 'latin1').slice(0, 4);

test('the name gives the format, unless --format does', async () => {
  for (const file of ['a.NC', 'a.txt', 'b.nc --format csv']) await json(`datasets export 1.3.q0 ${file} LAB`);
  expect(['a.NC', 'a.txt', 'b.nc'].map(start)).toEqual(['\x89HDF', 'x180', 'x180']);
  await json('datasets export 1.3.q0 a.tsv LAB');
  expect(readFileSync(join(cwd, 'a.tsv'), 'utf8')).toMatch(/^x180_pulse_amplitudes\ti\tq\n/);
  expect(await refusal('datasets export 1.3.q0 c.xlsx LAB')).toContain('promises a spreadsheet');
  expect(await refusal('datasets export 1.3.q0 c.nc --plotted LAB')).toContain('for CSV only');
  expect(await refusal('datasets export run-1 c.csv LAB')).toContain('a CSV file holds one fit');
  expect(await refusal('datasets export 1.99 c.nc LAB')).toContain('1.99');
  expect(await refusal('datasets plot 1.3.q0 c.png LAB')).toContain('end the name with .svg');
  expect(await refusal('values export c.csv LAB')).toContain('end the name with .json');
  expect(readdirSync(cwd).filter((name) => /^(c\.|\.)/.test(name))).toEqual([]);
});

test('- is standard output, which gets nothing else', async () => {
  const piped = async (line: string) =>
    Buffer.from(
      (await tuneup(words(line), { cwd, encoding: 'buffer', stripFinalNewline: false } as any)).stdout as any,
    );
  expect((await piped('datasets export 1.3.q0 - LAB')).toString()).toMatch(
    /^x180_pulse_amplitudes,i,q\n([-\d.e,]+\n){36}$/,
  );
  expect((await piped('datasets plot 1.3.q0 - LAB')).toString()).toMatch(/^<.*<\/svg>\s*$/s);
  writeFileSync(join(cwd, 'piped'), await piped('datasets export 1.3.q0 - --format netcdf LAB'));
  const { values } = await json('fit rabi piped');
  expect(values.piAmplitude).toEqual(values.x180_pulse_amplitudes);
  expect(values.piAmplitude.value).toBeCloseTo(0.6, 1);
  expect(existsSync(join(cwd, '-'))).toBe(false);
});

test("a step's file gives each target's last scan, or the one that is chosen", async () => {
  expect(await json('datasets export 1.2 step.nc LAB')).toMatchObject({ fits: 4 });
  const fits = [{ fit: '1.2.q0.1' }, { fit: '1.2.q1.1' }];
  expect(await json('fit qubit-spectroscopy step.nc')).toMatchObject({ status: 'accepted', fits });
  const first = await json('fit qubit-spectroscopy step.nc --select 1.2.q1.0 --plot line.svg', 3);
  expect(first).toMatchObject({ status: 'refused', verdict: 'rescan', values: {} });
  expect(start('line.svg')).toMatch(/^</);
  expect(await refusal('fit qubit-spectroscopy step.nc --select q7')).toContain('such as q0');
  expect(await refusal('fit t1 step.nc')).toContain('holds scans of qubit-spectroscopy');
  writeFileSync(join(cwd, 'cut.nc'), readFileSync(join(cwd, 'step.nc')).subarray(0, 20_000));
  expect(await refusal('fit qubit-spectroscopy cut.nc')).toContain('damaged or cut short');
});

test("a lab's own experiment is fitted with its lab, and still reads its schedule", async () => {
  await json('datasets export 2.1.q0 own.nc LAB');
  expect(await refusal('fit square-rabi own.nc')).toContain('--lab');
  const { values, metrics } = (await json('datasets refit 2.1.q0 LAB')).targets.q0;
  expect(metrics).toMatchObject({ operations: 3, firstShots: 100 });
  expect(await json('fit square-rabi own.nc LAB')).toMatchObject({ status: 'accepted', values, metrics });
});
