// What a release left unfinished goes on today, from the histories in its own Temporal database.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from '@jest/globals';
import { scratchFolder } from '../support/shared.js';
import { commandOf, TODAY, until } from './command.js';
import { RELEASES, unpackLab } from './labs.js';
import { printedByRelease } from './printed.js';

const scratch = scratchFolder();
const { json, start } = commandOf(TODAY);

const QUBITS = ['q0', 'q1'];
const CALIBRATED = { q0: { status: 'calibrated' }, q1: { status: 'calibrated' } };

/** The accuracy of bring-up, as the largest distance from a true value. */
const GATES = { xy_pulse_frequencies: () => 20e3, x180_pulse_amplitudes: (truth) => 0.005 * truth };
const LIFETIMES = { t1: (truth) => 0.15 * truth, t2_echo: (truth) => 0.15 * truth, t2_star: (truth) => 0.3 * truth };

async function inaccurate(lab: string, accuracy: Record<string, (truth: number) => number>) {
  const [values, score] = [await json(lab, ['values', 'show']), await json(lab, ['virtual', 'score'])];
  return QUBITS.flatMap((qubit) => {
    const { truth, x180Error, bestX180Error } = score.targets[qubit];
    const isClose = (name: string) =>
      Math.abs(values.targets[qubit][name] - truth[name]) <= accuracy[name](truth[name]);
    const isGateGood = x180Error !== null && x180Error - bestX180Error < 1e-4;
    const wrong = [...Object.keys(accuracy).filter((name) => !isClose(name)), ...(isGateGood ? [] : ['x180Error'])];
    return wrong.map((name) => `${qubit}.${name}`);
  });
}

/** The virtual chip's own journal of the jobs of these nodes. */
const played = (lab: string, nodes: string[]) =>
  readFileSync(join(lab, 'virtual', 'jobs.jsonl'), 'utf8')
    .split('\n')
    .filter((line) => nodes.some((node) => line.includes(`"${node}/`)));

describe.each(RELEASES)('release %s', (release) => {
  test.each([
    ['paused', 'resume'],
    ['killed', 'resume'],
    ['killed', 'run'],
  ] as const)('the %s run is finished by "%s", which repeats no node that was done', async (name, command) => {
    const lab = unpackLab(name, scratch, release);
    const { nodes, workflowId } = printedByRelease(name, release).documents.status;
    const done = nodes.filter(({ status }) => status === 'done').map((node) => node.name);
    const before = played(lab, done);
    expect(before).not.toEqual([]);

    const report = await json(lab, [command]);
    expect(report).toMatchObject({ runId: 'run-1', workflowId, status: 'completed', targets: CALIBRATED });
    expect(await inaccurate(lab, { ...GATES, ...LIFETIMES })).toEqual([]);
    expect(played(lab, done)).toEqual(before);
  });

  test('the drift schedule fires again once a worker serves the lab, and corrects a jump', async () => {
    const lab = unpackLab('drifting', scratch, release);
    const { run, drift } = printedByRelease('drifting', release).documents.status;
    await json(lab, ['virtual', 'jump', 'q1', '--by', '400kHz']);
    const worker = start(lab, ['worker']);
    let status;
    try {
      await until('a drift run has ended', async () => {
        await sleep(1000);
        status = await json(lab, ['status']);
        return (status.run > run && status.endedAt) || worker.exitCode !== null;
      });
    } finally {
      worker.kill('SIGINT');
      await worker;
    }
    expect(status).toMatchObject({ kind: 'drift', status: 'completed', targets: CALIBRATED });
    expect(status.drift).toMatchObject({ scheduled: true, everySeconds: drift.everySeconds });
    expect(await inaccurate(lab, GATES)).toEqual([]);
  });

  test("the lab's own experiment refits, goes stale by its `reads`, and runs", async () => {
    const lab = unpackLab('own-module', scratch, release);
    const { documents, fits } = printedByRelease('own-module', release);
    const refit = await json(lab, ['datasets', 'refit', '2.1']);
    for (const qubit of QUBITS) {
      const { status, values, metrics } = refit.targets[qubit];
      const { shareOfEcho: _, ...readFromSchedules } = fits[`2.1.${qubit}.1`].metrics;
      expect({ status, metrics }).toMatchObject({ status: 'accepted', metrics: readFromSchedules });
      expect(values.square_durations.value / documents.values.targets[qubit].square_durations).toBeCloseTo(1, 3);
    }

    await json(lab, ['values', 'set', 'q0.t2_echo=2e-5']);
    const { stale } = await json(lab, ['values', 'show']);
    expect(QUBITS.filter((qubit) => stale[qubit]?.square_durations)).toEqual(['q0']);

    expect(await json(lab, ['run', 'square-rabi', '--force'])).toMatchObject({ runId: 'run-3', status: 'completed' });
    const listed = await json(lab, ['datasets', 'list', '--target', 'q0']);
    expect(listed.fits.map(({ verdict }) => verdict)).toEqual(['rescan', 'accept']);
    const after = await json(lab, ['values', 'show']);
    expect(after.targets.q0.square_durations / documents.values.targets.q0.square_durations).toBeCloseTo(1, 1);
    expect(after.stale.q0?.square_durations).toBeUndefined();
  });
});
