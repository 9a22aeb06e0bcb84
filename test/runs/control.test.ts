// The real command, worker and embedded server.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { toyLabs, until } from './toy-lab.js';

const newLab = toyLabs();
const HOLD = { 'first/0/0/1': ['hold'] };
const HELD = 'start 1:first/0/0/1';
let undisturbed: unknown;

test('a run reports its targets, leaves no server, and is not measured twice', async () => {
  const toy = await newLab();
  expect((await toy.start('resume')).stderr).toContain('no run yet');
  const { exitCode, stdout, stderr } = await toy.start('run', 'toy');
  expect([exitCode, await toy.isServerUp()]).toEqual([0, false]);
  expect(stdout).toMatch(/^q1 +calibrated +\d+\.\d ± 1\.0 µs +\d+\.\d ± 1\.0 µs$/m);
  expect(stderr).toMatch(/✓ second +3 accepted/);
  undisturbed = toy.record();
  const targets = ['q0', 'q1', 'q2'];
  const job = (job) => ['job started', 'job saved'].map((msg) => ({ msg, job, targets }));
  expect(toy.workerLog().filter(({ run, step }) => run === 1 && step === 1)).toMatchObject([
    { msg: 'step started', node: 'first', targets },
    ...job('1.1.0'),
    ...job('1.1.1'),
    ...['rescan', 'accept'].flatMap((verdict) => targets.map((target) => ({ msg: 'verdict', target, verdict }))),
    { msg: 'step committed', targets, revision: 2 },
  ]);

  const last = await toy.json(['resume']);
  expect(last).toMatchObject({
    runId: 'run-1',
    status: 'completed',
    jobs: 5,
    instrumentSeconds: 2.5,
    targets: { q2: { status: 'calibrated' } },
  });
  const { reset, pulses, jobOverhead } = last.timeSplit;
  expect([reset + pulses + jobOverhead, jobOverhead]).toEqual([expect.closeTo(2.5), 1.25]);
  expect((await toy.json(['run', 'toy', '--plan'])).nodes.flatMap(({ batches }) => batches)).toEqual([]);

  const dry = await toy.json(['run', 'together', '--targets', 'q1', '--option', 'scans=3', '--dry-run']);
  expect([dry.jobs, toy.record()]).toEqual([3, undisturbed]);
  await toy.json(['apply']);
  expect(toy.lab.store.revisions.read().entry('q1', 't1')).toEqual(dry.proposals[0].proposed);
});

test('Ctrl-C stops the instrument and says how to resume, and so does SIGKILL but for the saying', async () => {
  const toy = await newLab({ script: { ...HOLD, 'second/0/0/0': ['hold'] } });
  const first = toy.start('run', 'toy');
  await toy.reached(HELD);
  first.kill('SIGINT');
  const { exitCode, stderr } = await first;
  expect([exitCode, toy.log().at(-1), await toy.isServerUp()]).toEqual([130, 'stopped 1:first/0/0/1', false]);
  expect(stderr).toContain(`tuneup resume --lab '${toy.folder}'`);
  expect((await toy.start('run', 'together')).stderr).toContain('run-1 (toy) is still open');

  const second = toy.start('resume');
  await toy.reached('start 1:second/0/0/0');
  expect(await toy.json(['status'])).toMatchObject({ status: 'running', worker: { running: true } });
  second.kill('SIGKILL');
  await until('the server has gone with the command', async () => !(await toy.isServerUp()));
  expect(await toy.json(['status'])).toMatchObject({ status: 'interrupted', server: null });

  // The store is the record, so even the loss of Temporal's own database loses nothing.
  rmSync(join(toy.folder, '.tuneup'), { recursive: true });
  expect(await toy.json(['run', 'toy'])).toMatchObject({ runId: 'run-1', jobs: 5, instrumentSeconds: 2.5 });
  expect(toy.record()).toEqual(undisturbed);
  expect(toy.log().filter((line) => line.startsWith('end'))).toHaveLength(5);
});

test('another command pauses, resumes and cancels a run', async () => {
  const toy = await newLab({ script: { ...HOLD, 'third/0/0/0': ['hang'] } });
  const run = toy.start('run', 'toy', '--json');
  await toy.reached(HELD);
  await toy.json(['pause']);
  toy.write('go', '');
  await until('the second node has started', () => toy.lab.store.steps.ofRun(1)[1]?.status === 'started');
  await sleep(500);
  expect(toy.log().at(-1)).toBe('end 1:first/0/0/1');

  const resumed = toy.start('resume', '--json');
  await toy.reached('start 1:third/0/0/0');
  await toy.json(['cancel']);
  for (const { exitCode, stdout } of await Promise.all([run, resumed])) {
    expect([exitCode, JSON.parse(stdout).status]).toEqual([1, 'cancelled']);
  }
  expect(toy.lab.store.revisions.head()).toBe(4);
  expect((await toy.start('pause')).stderr).toContain('nothing to pause');
  await until('the server has stopped', async () => !(await toy.isServerUp()));
});

test('two runs on one lab never interleave, and the second takes over the worker', async () => {
  const toy = await newLab({ script: HOLD });
  const first = toy.json(['run', 'toy']);
  await toy.reached(HELD);
  const second = toy.json(
    ['run', toy.write('dead.yaml', 'nodes: [{experiment: apart, targetOptions: {q1: {dead: true}}}]')],
    3,
  );
  await until('the second run waits', () => toy.lab.store.runs.open().length === 2);
  await sleep(1000);
  toy.write('go', '');
  await first;
  expect((await second).targets.q1).toEqual({ status: 'refused', reason: 'apart: no signal; check the line' });
  expect(
    toy
      .log()
      .map((line) => line.replace(/^(.)\w+ (\d).*/, '$1$2'))
      .join(''),
  ).toBe('s1e1'.repeat(5) + 's2e2'.repeat(2));
});

test('faults are retried within a bound, bad input never, and a failed run can be resumed', async () => {
  const script = { 'first/0/0/0': ['nan', 'hang'], 'second/0/1/0': ['unplayable'] };
  const toy = await newLab({ script, config: { timeouts: { job: '100ms' } } });
  expect(await toy.json(['run', 'toy'], 2)).toMatchObject({ status: 'failed', reason: 'second: no such port' });
  expect(toy.lab.store.steps.get({ run: 1, step: 1 })).toMatchObject({
    faults: 2,
    fault: expect.stringContaining('gave no answer'),
  });
  expect(await toy.json(['resume'])).toMatchObject({ runId: 'run-1', status: 'completed' });
  expect(toy.record()).toEqual(undisturbed);

  toy.write('script.json', { 'apart/0/0/0': ['fault', 'fault', 'fault'] });
  const graph = toy.write(
    'once.ts',
    "const retries: number = 1;\nexport default { retries, nodes: [{ experiment: 'apart' }] };",
  );
  expect((await toy.json(['run', graph], 1)).reason).toBe('apart: the cable fell out (tried 2 times)');
});

test('an analysis that never ends fails its step', async () => {
  const toy = await newLab({ config: { timeouts: { analysis: '2s' } } });
  const graph = toy.write('spin.yaml', 'nodes: [{experiment: together, retries: 0, options: {spin: true}}]');
  expect((await toy.json(['run', graph], 1)).reason).toContain('computed for over 2 s');
  expect(toy.lab.store.jobs.list({ run: 1 })).toHaveLength(1);
});

test("a graph's warnings come before its run begins, and with its plan", async () => {
  const toy = await newLab({ env: { TUNEUP_TEMPORAL_CLI: process.execPath } });
  const graph = toy.write('unordered.yaml', 'nodes: [{experiment: together}, {experiment: resonator-spectroscopy}]');
  for (const flags of [['--plan'], []]) {
    expect((await toy.start('run', graph, ...flags)).stderr).toMatch(/^warning: .*readout_frequencies/);
  }
});

test('bad input changes nothing and starts no server', async () => {
  const toy = await newLab();
  for (const args of [['tyo'], ['together', '--option', 'scans=many'], ['toy', '--option', 'scans'], ['absent.yaml']]) {
    const { exitCode, stderr } = await toy.start('run', ...args);
    expect([exitCode, /^\s+at /m.test(stderr)]).toEqual([2, false]);
  }
  expect([toy.lab.store.runs.list(), await toy.isServerUp()]).toEqual([[], false]);
});

test('a server that does not start is reported, and leaves no run open', async () => {
  const env = { TUNEUP_TEMPORAL_CLI: process.execPath };
  const toy = await newLab({ env });
  const { exitCode, stderr } = await toy.start('run', 'toy');
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining('the embedded Temporal server did not start')]);
  expect([toy.lab.store.runs.get(1).status, await toy.isServerUp()]).toEqual(['failed', false]);
});
