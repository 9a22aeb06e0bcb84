import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { tuneup, tuneupJson, tuneupRefusal } from '../support/cli.js';
import { describeWithShared, scratchFolder, sharedPath } from '../support/shared.js';

const cwd = scratchFolder();
const json = (line: string, ...more: string[]) => tuneupJson([...line.split(' '), ...more], { cwd });
const refusal = (line: string) => tuneupRefusal(line.split(' '), { cwd });
const read = (name: string) => readFileSync(join(cwd, name), 'utf8');
const write = (name: string, data: unknown) => writeFileSync(join(cwd, name), JSON.stringify(data));

beforeAll(() => json('init lab --virtual 2'));

describe('init', () => {
  test.each([
    ['init new/lab', 'exactly one of'],
    ['init new/lab --virtual 0', 'from 1 to'],
    ['init new/lab --virtual missing.json', 'missing.json: no such file'],
    ['init new/lab --process x', 'needs --values'],
    ['init new/lab --process x --seed 1', '--seed goes with --virtual'],
    ['init new/lab --virtual 2 --values lab/tuneup.json', 'tuneup.json'],
  ])('%s is refused and leaves no folder', async (line, cause) => {
    expect(await refusal(line)).toContain(cause);
    expect(existsSync(join(cwd, 'new'))).toBe(false);
  });

  test('never overwrites a lab, and leaves other files alone', async () => {
    const before = read('lab/tuneup.json');
    expect(await refusal('init lab --virtual 3')).toContain('already a lab');
    expect(read('lab/tuneup.json')).toBe(before);
    mkdirSync(join(cwd, 'used'));
    write('used/notes', 'mine');
    await json('init used --virtual 1');
    expect(readdirSync(join(cwd, 'used'))).toContain('notes');
  });
});

describeWithShared("QCS's own file", () => {
  test('goes through a process lab, which is not started, with nothing lost', async () => {
    const sample = sharedPath('samples', 'qcs-values.qcs');
    const made = await json('init qcs --process', 'touch started', '--values', sample);
    expect(made.qubits).toEqual(['q0', 'q1', 'q2', 'q3']);
    await json('values export out.qcs --lab qcs');
    expect(JSON.parse(read('out.qcs'))).toEqual(JSON.parse(readFileSync(sample, 'utf8')));
    expect(existsSync(join(cwd, 'started'))).toBe(false);
  });
});

describeWithShared('Quantify files', () => {
  test('make a Qblox lab with values and couplings, and import into another', async () => {
    const [hardware, device] = ['hw-new-mixed.json', 'device-2q.json'].map((name) => sharedPath('qblox', name));
    await json('init wired --qblox', hardware, '--values', device);
    expect(JSON.parse(read('wired/tuneup.json')).backend.address).toBeNull();
    const { targets } = await json('values show --lab wired');
    expect(targets.q0.xy_pulse_frequencies).toBeGreaterThan(1e9);
    expect((await json('init bare --qblox', hardware)).warnings.join()).toContain('needs xy_pulse_frequencies');
    await json('values import --lab bare', device);
    expect((await json('values show --lab bare')).targets).toEqual(targets);
  });
});

test('set, history, diff and rollback', async () => {
  const first = await json('values show --lab lab');
  const { revision } = await json('values set q0.t1=77us qudits_1.ref_pts={"real":[1,2],"imag":[3,4]} --lab lab');
  const { targets } = await json('--lab lab values show');
  expect([targets.q0.t1, targets.q1.ref_pts]).toEqual([77e-6, { real: [1, 2], imag: [3, 4] }]);
  expect((await json(`values diff 1 ${revision} --lab lab`)).changes).toMatchObject([
    { target: 'q0', variable: 't1', before: { value: first.targets.q0.t1 }, after: { value: 77e-6, text: '77 µs' } },
    { target: 'q1', variable: 'ref_pts' },
  ]);
  await json('values rollback 1 --lab lab');
  expect(await json('values show --lab lab')).toEqual({ ...first, revision: revision + 1 });
  const { changes } = await json('values history q0.t1 --lab lab');
  expect(changes.map(({ kind }) => kind)).toEqual(['rollback', 'edit', 'init']);
});

test('every kind of export imports again, and restores what was changed since', async () => {
  await json('init round --virtual 2 --seed 3');
  const shown = await json('values show --lab round');
  write('shown.json', shown);
  await Promise.all([json('values export a.qcs --lab round'), json('values export b.json --format set --lab round')]);
  for (const file of ['shown.json', 'a.qcs', 'b.json']) {
    await json('values set q1.t1=1us --lab round');
    expect((await json(`values import ${file} --lab round`)).changes).toMatchObject([
      { target: 'q1', variable: 't1', after: { value: shown.targets.q1.t1 } },
    ]);
  }
});

test('bad input changes nothing', async () => {
  write('half.json', { qudits_0: { t1: 1e-5 }, qudits_1: { x180_pulse_amplitudes: 1.5 } });
  write('other.json', { qudits_0: { t1: 1e-5 }, qudits_7: { t1: 1e-5 } });
  const before = await json('values show --lab lab');
  const cases = {
    'values import half.json': 'half.json: qudits_1.x180_pulse_amplitudes: 1.5 is outside',
    'values import other.json': 'no qubit q7',
    'values set q0.t1=1us q0.t2_ecco=1us': 'did you mean "t2_echo"',
    'values set q0.t1=5GHz': 'cannot read "5GHz"',
    'values rollback 99': 'no revision 99',
    'values export lab/tuneup.db': 'belongs to the lab',
  };
  for (const [line, cause] of Object.entries(cases)) expect(await refusal(`${line} --lab lab`)).toContain(cause);
  expect(await json('values show --lab lab')).toEqual(before);
  expect((await json('values import other.json --targets q0 --lab lab')).changes).toHaveLength(1);
});

test("users' text stays text in the terminal and in spreadsheets", async () => {
  write('odd.json', { qudits_0: { '=1+1': '\u001b[2Jgone' } });
  const { stdout, stderr } = await tuneup(['values', 'import', 'odd.json', '--lab', 'lab'], { cwd });
  expect(stdout).toContain('gone');
  expect(stdout + stderr).not.toContain('\u001b');
  await json('values history q0 --csv history.csv --lab lab');
  expect(read('history.csv')).toContain(",'=1+1,");
});
