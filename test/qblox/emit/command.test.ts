import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { exportQcs } from '../../../src/calibration/files/qcs-file.js';
import { heterodyneSpectroscopy, rabi } from '../../../src/schedule/library/index.js';
import { writeSchedule } from '../../../src/schedule/schedule-file.js';
import { tuneupJson, tuneupRefusal } from '../../support/cli.js';
import { librarySet } from '../../support/library-cases.js';
import { READOUT, rackFile } from './rack.js';

const cwd = mkdtempSync(join(tmpdir(), 'tuneup-compile-'));
const read = (...path: string[]) => readFileSync(join(cwd, ...path), 'utf8');
const command = (schedule: string, out: string) => [
  'compile',
  schedule,
  '--values',
  'values.qcs',
  '--hardware',
  'hardware.json',
  '--out',
  out,
];

beforeAll(() => {
  const readout = {
    ...READOUT,
    frequency: [7e9, 7.1e9],
    amplitude: 0.1,
    duration: 1e-6,
    acquisitionDelay: 0,
    integrationTime: 1e-6,
  };
  writeSchedule(join(cwd, 'scan.json'), heterodyneSpectroscopy({ readout }));
  writeSchedule(
    join(cwd, 'rabi.json'),
    rabi({ qubit: 'q0', amplitudes: [0.1, 0.2], durations: 40e-9, frequency: 5e9 }),
  );
  writeSchedule(
    join(cwd, 'far.json'),
    rabi({ qubit: 'q0', amplitudes: [0.1, 0.2], durations: 40e-9, frequency: 25e9 }),
  );
  writeFileSync(join(cwd, 'values.qcs'), JSON.stringify(exportQcs(librarySet())));
  writeFileSync(join(cwd, 'hardware.json'), JSON.stringify(rackFile()));
});

afterAll(() => rmSync(cwd, { recursive: true }));

test('writes programs, settings and diagrams, and removes only what an earlier compilation left', async () => {
  expect((await tuneupJson(command('scan.json', 'out'), { cwd })).jobs).toBe(2);
  writeFileSync(join(cwd, 'out', 'notes.txt'), 'mine');
  const { jobs, sequencers, files } = await tuneupJson([...command('rabi.json', 'out'), '--point', '1'], { cwd });
  expect([jobs, sequencers.map(({ port }) => port)]).toEqual([1, ['q0:mw', 'q0:res']]);
  expect(files).toEqual(
    expect.arrayContaining(['timing.txt', 'circuit.svg', 'pulses.svg', 'waveforms.svg', 'passes.svg']),
  );
  expect([existsSync(join(cwd, 'out', 'job-1')), read('out', 'notes.txt')]).toEqual([false, 'mine']);

  const [module] = JSON.parse(read('out', 'compiled.json')).jobs[0].modules;
  const [{ settings, sequence }] = module.sequencers;
  expect(module.settings.out0_lo_freq + settings.nco_freq).toBe(5e9);
  expect(JSON.parse(read('out', sequence)).program).toBe(read('out', sequence.replace('.json', '.q1asm')));
});

test('a schedule that cannot be played is refused, and nothing is written', async () => {
  expect(await tuneupRefusal(command('far.json', 'far'), { cwd })).toMatch(
    /far.json: q0:mw-q0.01: frequency: needs 25 GHz/,
  );
  expect(await tuneupRefusal([...command('rabi.json', 'far'), '--point', '2'], { cwd })).toMatch(/no point 2/);
  expect(existsSync(join(cwd, 'far'))).toBe(false);
});

test('another program’s compiled.json is not written over', async () => {
  writeFileSync(join(cwd, 'compiled.json'), '{"files": ["rabi.json"]}');
  expect(await tuneupRefusal(command('rabi.json', '.'), { cwd })).toMatch(/was not written by "tuneup compile"/);
});
