// One lab through a day, with the real command, server and worker. Each test goes on from the one before.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { advanceChip, jumpFrequency, readTruth } from '../../src/backends/virtual/chip-folder.js';
import { score } from '../../src/backends/virtual/score.js';
import { packagePath } from '../../src/common/paths.js';
import { driftStatus } from '../../src/engine/drift/status.js';
import { Lab } from '../../src/engine/lab/lab.js';
import { Freshness } from '../../src/engine/status/freshness.js';
import { isLocked } from '../../src/store/file-lock.js';
import { backgroundWorker, stopBackgroundWorker } from '../../workers/background.js';
import { connectClient, embeddedSettings } from '../../workers/connection.js';
import { scheduleIdOf } from '../../workers/drift-schedule.js';
import { runningServer } from '../../workers/server-file.js';
import { until } from '../runs/toy-lab.js';
import { scratchFolder } from '../support/shared.js';
import { commandsOn, editJson, webhook } from './drift-lab.js';

let lab: Lab;
afterAll(async () => {
  await stopBackgroundWorker(folder);
  lab?.close();
});
const folder = join(scratchFolder(), 'lab');
const { json, text, refusal, configure } = commandsOn(folder);
const hook = await webhook();

const scores = () => Object.values(score(readTruth(folder), lab.store.revisions.read()));
const worstExcess = () => Math.max(...scores().map(({ x180Error, bestX180Error }) => x180Error - bestX180Error));
const ran = ({ nodes }) => nodes.filter(({ status }) => status === 'done').map(({ experiment }) => experiment);
const completedRuns = () =>
  lab.store.runs.list({ kind: 'drift' }).filter(({ status }) => status === 'completed').length;

beforeAll(async () => {
  await json(`init ${folder} --virtual 2 --seed 32`);
  lab = Lab.open(folder);
  configure({ drift: { webhook: hook.url } });
});

test('bad input is refused before anything starts', async () => {
  const cases: [string, RegExp][] = [
    ['drift once', /has been calibrated yet/],
    ['drift start', /has been calibrated yet/],
    ['drift start --every 0s', /--every 0s: expected a whole number of seconds/],
    ['drift once --targets q7', /unknown qubit "q7"/],
  ];
  for (const [line, message] of cases) expect(await refusal(line)).toMatch(message);
  expect(isLocked(folder, 'server')).toBe(false);
});

test('a drift run on a chip that has not drifted only checks', async () => {
  await json('worker --background');
  await json('run');
  const revision = lab.store.revisions.head();
  const report = await json('drift once');
  expect(report).toMatchObject({ status: 'completed', targets: { q0: { status: 'calibrated' } }, untracked: [] });
  expect(ran(report)).toEqual(['readout-check', 'gate-check']);
  expect(lab.store.revisions.head()).toBe(revision);
});

test('six hours of drift are corrected, T1 is measured again, and nothing goes stale', async () => {
  advanceChip(folder, 6 * 3600);
  expect(worstExcess()).toBeGreaterThan(1e-4);
  const report = await json('drift once');
  expect(ran(report)).toEqual(['readout-check', 't1', 'gate-check']);
  expect(report.changed.q0).toContain('t1');
  expect(worstExcess()).toBeLessThan(3e-5);
  expect(new Freshness(lab.store).staleSlots()).toEqual([]);
});

test('jumps of 5 and 90 MHz, with the readout rotated, are recovered in one drift run', async () => {
  jumpFrequency(folder, 'q0', 5e6);
  jumpFrequency(folder, 'q1', -90e6);
  editJson(join(folder, 'virtual', 'chip.json'), (chip) => (chip.feedlines[0].phase += 2.5));
  // The worker holds the chip as it was made.
  await stopBackgroundWorker(folder);
  const { changed } = await json('drift once');
  expect(worstExcess()).toBeLessThan(3e-5);
  expect(changed.q0).toEqual(expect.arrayContaining(['ref_pts', 'xy_pulse_frequencies']));
  expect(changed.q0).not.toContain('drag_coefficients');
  expect(changed.q1).toEqual(expect.arrayContaining(['drag_coefficients', 't2_echo']));
  expect(new Freshness(lab.store).whyStale('q0', 't2_echo')).toMatch(/xy_pulse_frequencies has changed/);
  expect(hook.bodies).toEqual([]);
});

test('the checks are a time series', async () => {
  const file = join(folder, 'checks.csv');
  const { checks } = await json('drift history --targets q0');
  const gates = checks.filter(({ experiment }) => experiment === 'gate-check');
  expect(gates.map(({ status }) => status)).toEqual(['passed', 'corrected', 'corrected']);
  expect(gates[1].clock - gates[0].clock).toBeGreaterThan(6 * 3600);
  expect(gates[2].metrics.detuning / 5e6).toBeCloseTo(1, 1);
  await json(`drift history --last 1 --csv ${file}`);
  expect(readFileSync(file, 'utf8')).toMatch(/^run,at,clock,target,.*detuning.*\n(.*\n)*.*q1,readout-check,refused/);
});

test('a recalibration that makes the gate worse is rolled back and reported, and then not tried at every drift run', async () => {
  const good = lab.store.revisions.read().get('q0', 'drag_coefficients') as number;
  const setDrag = (value) =>
    lab.store.revisions.update({ kind: 'edit', note: '' }, (set) => set.set('q0', 'drag_coefficients', value));
  setDrag(good + 0.02);
  const before = lab.store.revisions.data().values.q0;
  configure({ modules: [packagePath('test', 'drift', 'fixtures', 'bad-calibration.js')] });
  const report = await json('drift once --targets q0', 3);
  expect(report).toMatchObject({ rolledBack: ['q0'], targets: { q0: { reason: expect.stringMatching(/DRAG/) } } });
  expect(lab.store.revisions.data().values.q0).toEqual(before);
  expect(lab.store.revisions.list({ limit: 1 })[0].kind).toBe('rollback');
  expect(await text('status')).toMatch(/q0 is refused: .*DRAG.*alert .*the changes to q0 were rolled back/s);

  configure({ modules: [] });
  await json('worker --background');
  expect(ran(await json('drift once --targets q0', 3))).toEqual(['readout-check', 'gate-check']);
  setDrag(good);
  await json('drift once --targets q0');
  expect(hook.bodies.map(({ kind, targets }) => `${kind} ${targets}`)).toEqual([
    'refused q0',
    'rolled-back q0',
    'recovered q0',
  ]);
});

test('a Schedule starts runs, shares the chip with a manual run, survives a restart, and is stopped', async () => {
  const earlier = completedRuns();
  const { pid } = await json('drift start --every 2s --targets q0');
  const client = await connectClient(embeddedSettings(runningServer(folder).address));
  const described = await client.schedule.getHandle(scheduleIdOf(lab.config.chip)).describe();
  await client.connection.close();
  expect(described).toMatchObject({ policies: { overlap: 'SKIP', catchupWindow: 10_000 } });
  expect(described.action.workflowExecutionTimeout).toBe(3_600_000);
  await until('it has run', () => completedRuns() > earlier);
  await json('run ramsey');
  await until('no drift run is open', () => lab.store.runs.open().length === 0);

  process.kill(pid, 'SIGKILL');
  await until('the server is gone', () => !isLocked(folder, 'server'));
  expect(await text('status')).toMatch(
    /Drift: +every 2s on q0.*no worker serves the lab; go on with: tuneup drift start/s,
  );
  // Ten seconds ahead, to spare the wait for the grace that a late drift run gets.
  await until('two drift runs are overdue', () => driftStatus(lab.store, Date.now() + 10_000).overdueFirings >= 2);
  const [down, heard] = [completedRuns(), hook.bodies.length];
  await json('worker --background');
  await until('it has run again', () => completedRuns() > down + 1);
  await until('the missed drift runs are reported', () =>
    hook.bodies.slice(heard).some(({ kind }) => kind === 'missed'),
  );
  const status = await json('status');
  expect(status).toMatchObject({
    drift: { scheduled: true, everySeconds: 2 },
    worker: { backgroundPid: backgroundWorker(folder) },
  });
  expect(status.drift.missedFirings).toBeGreaterThan(0);

  expect(await json('drift stop')).toEqual({ stopped: true });
  expect([backgroundWorker(folder), runningServer(folder), lab.store.runs.open()]).toEqual([undefined, undefined, []]);
  expect(driftStatus(lab.store).scheduled).toBe(false);
  const order = lab.store.database.all<any>('SELECT run FROM datasets ORDER BY id').map(({ run }) => run);
  expect(order).toEqual(order.toSorted((a, b) => a - b));
}, 240_000);

test('a drift run behind a paused run times out, and that and bad settings are reported', async () => {
  const { id } = lab.store.runs.create('paused', 'manual', lab.store.runs.plan(1));
  lab.store.runs.setPaused(id, true);
  expect(await refusal('drift once')).toMatch(/is still open/);
  configure({ drift: { webhook: hook.url, timeout: '4s' } });
  const hears = (words) => until(`it hears "${words}"`, () => hook.bodies.some(({ text }) => text.includes(words)));
  await json('drift start --every 2s');
  await hears('drift.timeout');
  configure({ drift: { webhook: 7 } });
  await hears('drift.webhook');
  configure({ drift: {} });
  await json('drift stop');
  expect(lab.store.runs.open().map((run) => run.id)).toEqual([id]);
});
