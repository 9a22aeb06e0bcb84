import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, test } from '@jest/globals';
import { execa } from 'execa';
import { checkConformance } from '../../src/backends/process/conformance.js';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { packagePath } from '../../src/common/paths.js';
import { measure } from '../../src/operations/gates.js';
import { over } from '../../src/schedule/schedule.js';
import { scratchFolder } from '../support/shared.js';
import { EXAMPLE, isRunning, open, SCRIPTED, scripted, set } from './support.js';

const schedule = { name: 'test', shots: 2, sections: [{ sweep: over({ n: [1, 2] }), body: [measure('q0')] }] };
const QUICK = { jobTimeout: 1, stopTimeout: 0.5 };
const folder = scratchFolder();

const fault = (text: string, retryable: boolean) => ({
  name: 'InstrumentError',
  retryable,
  message: expect.stringContaining(text),
});

describe('a fault is named, and the next job gets good data', () => {
  test.each([
    ['crash', 'status 7. Its last output:\nRuntimeError: the LO is unlocked', true],
    ['hang', 'was silent for 1.0 s', true],
    ['deaf', 'was silent', true],
    ['busy', 'digitiser busy', true],
    ['refuses', 'out of waveform memory', false],
    ['nan', 'NaN', true],
    ['null', 'data[0][0].i', true],
    ['huge', 'data[0][0].i', true],
    ['cut', 'not valid JSON', true],
    ['short', 'expected 2 points, got 1', true],
    ['empty', 'data[0]: expected 1 readings', true],
    ['wrong-id', 'answered job 1 with the id 2', true],
  ])('%s', async (name, text, retryable) => {
    const { play, read } = scripted({ fault: name, once: true }, QUICK);
    await expect(play(schedule)).rejects.toMatchObject(fault(text, retryable));
    expect(isRunning(read('pid'))).toBe(name === 'busy' || name === 'refuses');
    expect([...(await play(schedule)).data.q0.i]).toEqual([0, 1]);
  });
});

test.each([
  [{ command: 'no-such-program-here' }, 'no-such-program-here', false],
  [{ command: [process.execPath, SCRIPTED, '{"fault":"mute"}'], startTimeout: 0.5 }, 'did not answer the hello', true],
  [{ command: [process.execPath, SCRIPTED, '{"hello":{"protocol":2}}'] }, 'speaks version 1', false],
])('a backend that cannot start is named: %j', async (settings, text, retryable) => {
  await expect(open(settings).backend.describe()).rejects.toMatchObject(fault(text, retryable));
});

test('stray output and stale answers are logged or dropped', async () => {
  const { play, read } = scripted({ fault: 'chatty' });
  expect([...(await play(schedule)).data.q0.i]).toEqual([0, 1]);
  expect(read('backend.log')).toContain("connected to {'rack': 1}");
});

test('progress extends the deadline', async () => {
  expect((await scripted({ fault: 'slow' }, QUICK).play(schedule)).instrumentSeconds).toBe(3);
});

test.each([
  ['cancellable', true],
  ['deaf', false],
])('a cancelled job on a %s backend has stopped before it rejects', async (name, survives) => {
  const { backend, play, read } = scripted({ fault: name, once: true }, { stopTimeout: 0.5 });
  await backend.describe();
  await expect(play(schedule, AbortSignal.timeout(100))).rejects.toMatchObject({ name: 'TimeoutError' });
  expect(isRunning(read('pid'))).toBe(survives);
  expect((await play(schedule)).jobs).toBe(1);
});

test('a busy backend does not outlive a worker that is killed', async () => {
  const script = `
    import { Session } from ${JSON.stringify(packagePath('dist/src/backends/process/session.js'))};
    const command = [process.execPath, ${JSON.stringify(SCRIPTED)}, '{"fault":"deaf"}'];
    const session = new Session({ command, directory: '.', startTimeout: 30, stopTimeout: 2 }, process.cwd());
    await session.greet();
    session.send({ type: 'job', id: 1, points: [] });
    setTimeout(() => process.kill(process.pid, 'SIGKILL'), 300);`;
  const worker = await execa(process.execPath, ['--input-type=module', '-e', script], { cwd: folder, reject: false });
  expect(worker.signal).toBe('SIGKILL');
  const pid = readFileSync(join(folder, 'pid'), 'utf8');
  for (let tries = 0; tries < 100 && isRunning(pid); tries++) await delay(100);
  expect(isRunning(pid)).toBe(false);
});

describe('conformance', () => {
  const troubles = async ({ backend }, values = set) =>
    Object.fromEntries(
      (await checkConformance(backend, values, 'q0'))
        .filter(({ status }) => status !== 'ok')
        .map(({ check, status, detail }) => [check, `${status}: ${detail}`]),
    );

  function editedExample(name: string, edit: (source: string) => string) {
    writeFileSync(join(folder, name), edit(readFileSync(EXAMPLE, 'utf8')));
    return open({ command: ['python3', join(folder, name)] });
  }

  test('the example passes', async () => {
    expect(await troubles(open({ command: ['python3', EXAMPLE] }))).toEqual({});
  });

  test('a reversed phase is caught', async () => {
    const mirrored = editedExample('mirrored.py', (source) => source.replaceAll('pulse["phase"]', '(-pulse["phase"])'));
    expect(await troubles(mirrored)).toEqual({ 'phase convention': expect.stringMatching(/^failed.*reversed/) });
  });

  test('a carrier that restarts with each pulse is caught', async () => {
    const restarted = editedExample('restarted.py', (source) =>
      source.replace('detuning * start', '0').replace('detuning * end', 'detuning * (end - start)'),
    );
    expect(await troubles(restarted)).toEqual({ 'phase convention': expect.stringMatching(/^failed.*start of the/) });
  });

  test('the phase is not judged on a qubit that is far from its stored frequency', async () => {
    const design = CalibrationSet.of({ q0: { xy_pulse_frequencies: 4.9e9, readout_frequencies: 7e9 } });
    expect(await troubles(open({ command: ['python3', EXAMPLE] }), design)).toEqual({
      'phase convention': expect.stringMatching(/^warning: not checked/),
    });
  });

  test.each([
    ['averages', 'single shots', /^failed.*expected a list of 20, got one number/],
    ['strict', 'unknown messages', /^failed/],
    ['chatty', 'standard output', /^warning.*connected to/],
    ['crash', 'averaged readings', /^failed.*status 7/],
  ])('a backend that is "%s" trips the check of %s', async (name, check, detail) => {
    expect((await troubles(scripted({ fault: name })))[check]).toMatch(detail);
  });
});
