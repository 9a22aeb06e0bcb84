// Workers and clients in processes of their own, on one server that none of them started.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { historyToJSON } from '@temporalio/common/proto-utils';
import { range } from '../../src/common/numbers.js';
import { connectClient, embeddedSettings } from '../../workers/connection.js';
import { EmbeddedServer } from '../../workers/embedded-server.js';
import { tuneup, tuneupJson } from '../support/cli.js';
import { scratchFolder } from '../support/shared.js';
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
  const toy = await newLab({ ...more, config: { chip, ...more.config }, env });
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
