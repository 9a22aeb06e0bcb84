import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { deliverAlerts } from '../../activities/alerts.js';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { raiseFailure } from '../../src/engine/drift/conclude.js';
import { driftSettingsSchema } from '../../src/engine/drift/settings.js';
import { accountForDriftRun } from '../../src/engine/drift/status.js';
import { DriftLog } from '../../src/store/drift-log.js';
import { Store } from '../../src/store/store.js';
import { scratchFolder } from '../support/shared.js';
import { webhook } from './drift-lab.js';

const folder = scratchFolder();
const hook = await webhook();
const AWKWARD = '$(touch ran) `touch ran`; "quoted" \'too\'\n<b>µ</b>';

function labWith(...messages: string[]) {
  const store = Store.inMemory(CalibrationSet.of({}));
  const log = new DriftLog(store.database);
  for (const message of messages) log.raise(message, { kind: 'missed', message });
  return { lab: { folder, config: { chip: 'fridge' }, store } as any, log };
}

test('text reaches the command and the webhook as it is, once each, and a failed one is tried again', async () => {
  const { lab, log } = labWith(AWKWARD, 'second');
  const append = 'fs.appendFileSync("heard", process.argv[1] + fs.readFileSync(0))';
  const settings = {
    webhook: hook.url.replace('//', '//lab:p%40ss@'),
    command: [process.execPath, '-e', append, '$HOME;'],
  };
  for (const status of [503, 302]) {
    hook.status = status;
    const problems = await deliverAlerts(lab, settings);
    expect(problems).toEqual([`an alert did not reach the webhook: it answered with HTTP status ${status}`]);
  }
  expect(log.alerts()[1].deliveries).toMatchObject({ command: { sent: true }, webhook: { sent: false } });
  hook.status = 200;
  expect(await Promise.all([deliverAlerts(lab, settings), deliverAlerts(lab, settings)])).toEqual([[], []]);

  expect(hook.bodies.map(({ text }) => text)).toEqual([`fridge: ${AWKWARD}`, 'fridge: second']);
  expect(hook.headers.authorization).toBe(`Basic ${btoa('lab:p@ss')}`);
  const lines = hook.bodies.map((body) => `$HOME;${JSON.stringify(body)}\n`);
  expect(readFileSync(join(folder, 'heard'), 'utf8')).toBe(lines.join(''));
  expect(existsSync(join(folder, 'ran'))).toBe(false);
});

test.each([
  [['./no-such-program'], /no-such-program ended with ENOENT/],
  [[process.execPath, '-e', 'process.exit(4)'], /ended with status 4/],
])('the command %j is reported as failed', async (command, problem) => {
  expect((await deliverAlerts(labWith('one').lab, { command }))[0]).toMatch(problem);
});

test('a fault that repeats is one alert', () => {
  const { log } = labWith();
  for (const reason of ['no answer', 'no answer', 'disk full']) raiseFailure(log, reason);
  expect(log.alerts().map(({ message }) => message)).toEqual([
    'a drift run failed: disk full',
    'a drift run failed: no answer',
  ]);
});

test('every drift run that was due is counted as begun or missed, however late or often it begins', () => {
  const beginnings = fc.array(fc.record({ tick: fc.integer({ min: 1, max: 40 }), late: fc.nat(899_999) }), {
    minLength: 1,
  });
  const property = fc.property(beginnings, (begun) => {
    const { log } = labWith();
    log.setSchedule({ everySeconds: 900, startedAt: '', lastTick: 0, missed: 0 });
    for (const { tick, late } of begun.toSorted((a, b) => a.tick - b.tick))
      accountForDriftRun(log, log.schedule(), tick * 900_000 + late);
    const ticks = new Set(begun.map(({ tick }) => tick));
    expect(log.schedule().missed).toBe(Math.max(...ticks) - ticks.size);
    expect(log.alerts()).toHaveLength([...ticks].filter((tick) => tick > 1 && !ticks.has(tick - 1)).length);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test.each([
  { webhook: 'file:///etc/hosts' },
  { command: 'notify me' },
  { tolerances: { amplitude: 3 } },
  { t1every: '1h' },
])('the settings %j are refused', (settings) => expect(driftSettingsSchema.safeParse(settings).success).toBe(false));
