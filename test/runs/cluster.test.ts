// Workers and clients in processes of their own, on one server that none of them started.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { historyToJSON } from '@temporalio/common/proto-utils';
import { range } from '../../src/common/numbers.js';
import { connectClient, embeddedSettings } from '../../workers/connection.js';
import { EmbeddedServer } from '../../workers/embedded-server.js';
import { tuneup, tuneupJson } from '../support/cli.js';
import { scratchFolder } from '../support/shared.js';
import { stallingProxy } from './stalling-proxy.js';
import { OFFLINE, toyLabs, until } from './toy-lab.js';

const env = { ...OFFLINE };
let server: EmbeddedServer;
let client: Awaited<ReturnType<typeof connectClient>>;

afterAll(async () => {
  await client?.connection.close();
  await server?.leave();
});
const [serverFolder, elsewhere] = [scratchFolder(), scratchFolder()];
const newLab = toyLabs();

beforeAll(async () => {
  server = await EmbeddedServer.share(serverFolder, () => {});
  env.TEMPORAL_ADDRESS = (await server.ensureRunning()).address;
  client = await connectClient(embeddedSettings(env.TEMPORAL_ADDRESS));
});

const remote = (chip, args, exitCode = 0) => tuneupJson([...args, '--chip', chip], { cwd: elsewhere, env, exitCode });
const workflowOf = (toy, run) => client.workflow.getHandle(toy.lab.store.runs.get(run).workflowId);
const hasStatus = (toy, run, status) =>
  until(`the workflow is ${status}`, async () => (await workflowOf(toy, run).describe()).status.name === status);

const isAtRest = (toy, run) =>
  until('the run shows as paused, with nothing pending', async () => {
    const { memo, raw } = await workflowOf(toy, run).describe();
    return memo?.paused && raw.pendingActivities.length === 0 && !raw.pendingWorkflowTask;
  });

/** With TUNEUP_SAVE_HISTORIES=FOLDER, histories are saved for the replay test. */
async function historyOf(handle, name) {
  const history = await handle.fetchHistory();
  const folder = process.env.TUNEUP_SAVE_HISTORIES;
  if (folder)
    writeFileSync(
      join(folder, `${name}.json`),
      `${JSON.stringify(JSON.parse(historyToJSON(history)), (key, value) => (key === 'identity' || key === 'stackTrace' ? undefined : value))}\n`,
    );
  return history.events;
}

async function served(chip, more: any = {}) {
  const toy = await newLab({ ...more, config: { chip, ...more.config }, env: { ...env, ...more.env } });
  const worker = toy.start('worker');
  await new Promise((resolve) => worker.stdout.once('data', resolve));
  await until('the worker polls', async () => {
    const queue = { namespace: 'default', taskQueue: { name: `tuneup-${chip}` } };
    return (await client.workflowService.describeTaskQueue(queue)).pollers.length;
  });
  return { ...toy, worker };
}

test('two chips run side by side, driven by clients that have no lab', async () => {
  const [a, b] = await Promise.all([served('a', { script: { 'first/0/0/1': ['hold'] } }), served('b')]);
  const held = remote('a', ['run', 'toy'], 1);
  await a.reached('start 1:first/0/0/1');
  expect(await remote('b', ['run', 'toy'])).toMatchObject({ status: 'completed', jobs: 5 });
  const events = await historyOf(workflowOf(b, 1), 'completed');
  const activities = events.flatMap((event) => event.activityTaskScheduledEventAttributes?.activityType.name ?? []);
  expect(activities).toEqual(['together', 'apart', 'apart', 'together']);

  expect((await remote('b', ['run', 'tyo'], 2)).error).toContain('did you mean "toy"');
  expect((await remote('a', ['pause'])).status).toBe('paused');
  expect((await remote('a', ['cancel'])).status).toBe('cancelled');
  expect([(await held).status, a.log().at(-1)]).toEqual(['cancelled', 'stopped 1:first/0/0/1']);
  await hasStatus(a, 1, 'CANCELLED');
  await historyOf(workflowOf(a, 1), 'cancelled');

  b.worker.kill('SIGTERM');
  expect([(await b.worker).exitCode, await b.isServerUp()]).toEqual([0, false]);
  const { exitCode, stderr } = await tuneup(['status', '--chip', 'c'], { cwd: elsewhere, env });
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining('no worker serves the chip "c"')]);
});

test("Temporal's own cancel and terminate end a run, and a long run continues as new", async () => {
  const toy = await served('d', {
    script: { 'first/0/0/0': ['hold', 'hold'] },
    config: { batching: { mostTargets: 1 } },
  });
  for (const [index, action] of (['cancel', 'terminate'] as const).entries()) {
    const run = toy.json(['run', 'toy'], 1);
    await toy.reached(`start ${index + 1}:first/0/0/0`);
    await workflowOf(toy, index + 1)[action]();
    expect((await run).reason).toMatch(new RegExp(`its workflow was ${action}`));
    await toy.reached(`stopped ${index + 1}:first/0/0/0`);
  }

  const nodes = range(35).map((index) => ({ name: `n${index}`, experiment: 'together' }));
  const long = await toy.json(['run', toy.write('long.json', { nodes })]);
  expect([long.jobs, toy.lab.store.steps.ofRun(3).length]).toEqual([105, 105]);
  const events = await historyOf(workflowOf(toy, 3), 'continued');
  expect(events[0].workflowExecutionStartedEventAttributes.continuedExecutionRunId).toBeTruthy();
  expect(events.filter((event) => event.activityTaskScheduledEventAttributes)).toHaveLength(5);
});

test('a pause, by command or by signal, keeps the job in flight and leaves nothing pending', async () => {
  const [toy, calm] = await Promise.all([
    served('e', { script: { 'first/0/0/0': ['hold'], 'second/0/0/0': ['hold'] } }),
    newLab({ env }),
  ]);
  const [run, undisturbed] = [toy.json(['run', 'toy']), calm.json(['run', 'toy'])];
  await toy.reached('start 1:first/0/0/0');
  const handle = workflowOf(toy, 1);
  await until('a heartbeat names the job', async () => {
    const [payload] = (await handle.describe()).raw.pendingActivities[0].heartbeatDetails?.payloads ?? [];
    return payload && JSON.parse(Buffer.from(payload.data).toString()).job === '1.1.0';
  });
  await toy.json(['pause']);
  await until('the signal has come', async () => (await handle.query<any>('progress')).status === 'paused');
  toy.write('go', '');
  await isAtRest(toy, 1);
  expect(toy.log()).toEqual(['start 1:first/0/0/0', 'end 1:first/0/0/0']);
  expect(await handle.query('progress')).toMatchObject({ status: 'paused', running: ['first'], counts: { jobs: 1 } });

  rmSync(join(toy.folder, 'go'));
  await handle.signal('resume');
  await until('the second node plays', () => toy.log().at(-1).startsWith('start 1:second/0/0'));
  await handle.signal('pause');
  await until('the store has the pause', () => toy.lab.store.runs.get(1).status === 'paused');
  toy.write('go', '');
  await isAtRest(toy, 1);
  expect(toy.log().at(-1)).toBe('end 1:second/0/0/0');

  await Promise.all([toy.json(['resume']), run, undisturbed]);
  expect([toy.record(), toy.log().length]).toEqual([calm.record(), 10]);
  await historyOf(handle, 'paused');
});

test('a paused workflow learns of a cancel, and of a resume, that came while no worker was up', async () => {
  const toy = await newLab({ env, script: { 'first/0/0/0': ['hold', 'hold'] } });
  for (const run of [1, 2]) {
    const command = toy.start('run', 'toy');
    await toy.reached(`start ${run}:first/0/0/0`);
    // The worker of the second run has passed on the cancel of the first.
    if (run === 2) await hasStatus(toy, 1, 'CANCELLED');
    command.kill('SIGINT');
    await command;
    expect((await workflowOf(toy, run).describe()).raw.pendingActivities).toEqual([]);
    if (run === 1) await toy.json(['cancel']);
  }
  await workflowOf(toy, 2).signal('pause');
  expect(await toy.json(['resume'])).toMatchObject({ runId: 'run-2', status: 'completed' });
});

test('a watcher elsewhere follows by query, and a stalled network is not taken for a missing worker', async () => {
  const [near, far] = await Promise.all([0, 1].map(() => stallingProxy(env.TEMPORAL_ADDRESS)));
  const toy = await served('f', { script: { 'third/0/0/0': ['hold'] }, env: { TEMPORAL_ADDRESS: far.address } });
  const watcher = tuneup(['run', 'toy', '--chip', 'f', '--json'], {
    cwd: elsewhere,
    env: { ...env, TEMPORAL_ADDRESS: near.address },
  });
  let said = '';
  watcher.stderr.on('data', (text) => (said += text));
  try {
    await until('it has seen the third node begin', () => /third +running/.test(said));
    expect(said).toMatch(/✓ second +3 accepted/);
    near.stall();
    far.stall();
    const status = remote('f', ['status'], 1);
    await until('it says why it waits', () => said.includes('Waiting:'));
    expect(said).toContain('Waiting: the Temporal server does not answer');
    expect((await status).error).toContain('the network to it has stalled');
    near.stall(false);
    far.stall(false);
    toy.write('go', '');
    expect(JSON.parse((await watcher).stdout)).toMatchObject({ jobs: 5, targets: { q2: { status: 'calibrated' } } });
    expect(said).not.toContain('no worker');
    // One before the start, one at each end of the watch, and the one of `status`.
    const query = "WorkflowId STARTS_WITH 'f/report'";
    expect((await client.workflow.count(query)).count).toBeLessThanOrEqual(4);
  } finally {
    watcher.kill('SIGKILL');
    near.close();
    far.close();
  }
});

test('a worker is left in the background until it is told to stop', async () => {
  const toy = await newLab({ env });
  const { pid } = await toy.json(['worker', '--background']);
  try {
    expect((await toy.json(['status'])).worker).toEqual({ running: true, backgroundPid: pid });
    expect((await toy.json(['worker', '--background'])).pid).toBe(pid);
  } finally {
    expect(await toy.json(['worker', '--stop'])).toEqual({ stopped: true });
  }
  expect((await toy.json(['status'])).worker).toEqual({ running: false });
});
