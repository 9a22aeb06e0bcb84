import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { buildTruth } from '../../src/backends/virtual/build-truth.js';
import { advanceChip, createVirtualChip, readLedger, readTruth } from '../../src/backends/virtual/chip-folder.js';
import { designValues } from '../../src/backends/virtual/design.js';
import { kind } from '../../src/backends/virtual/index.js';
import { simulate } from '../../src/backends/virtual/simulate.js';
import { InputError } from '../../src/common/errors.js';
import { compile } from '../../src/compiler/compile.js';
import { measure, x } from '../../src/operations/gates.js';
import { idle, squarePulse } from '../../src/operations/pulses.js';
import { tuneup, tuneupJson, tuneupRefusal } from '../support/cli.js';
import { scratchFolder } from '../support/shared.js';
import { PLACE } from './rig.js';

const scratch = scratchFolder();
const truth = buildTruth(2, { seed: 8 });
const NEVER = new AbortController().signal;

function jobOf(shots, ...body) {
  return { program: compile({ name: 'job', shots, sections: [{ body }] }, designValues(truth)), place: PLACE };
}

const job = jobOf(100, idle(1e-4), x('q0'), measure('q0'));
const plain = (data) => [...data.q0.i, ...data.q0.q];

async function withBackend(name, settings, work) {
  const folder = join(scratch, name);
  createVirtualChip(folder, truth);
  const backend = await kind.open(settings, folder);
  try {
    await work(backend, folder);
  } finally {
    await backend.close();
  }
}

describe('the virtual backend', () => {
  test('gives the same data from a thread, and counts only what it played', () =>
    withBackend('thread', {}, async (backend, folder) => {
      const result = await backend.execute(job, NEVER);
      expect(plain(result.data)).toEqual(plain(simulate(truth, job.program, PLACE)));
      const flux = squarePulse({ port: 'q0:fl', clock: 'q0.01', duration: 1e-7, amplitude: 0.1 });
      await expect(backend.execute(jobOf(1, flux), NEVER)).rejects.toThrow(InputError);
      expect(readLedger(folder)).toEqual({ jobs: 1, instrumentSeconds: result.instrumentSeconds });
      expect(result.instrumentSeconds).toBeCloseTo(0.25 + 100 * 101.74e-6, 9);
    }));

  test('loses no job to a record that a crash cut short', () =>
    withBackend('torn', { inline: true }, async (backend, folder) => {
      await backend.execute(job, NEVER);
      appendFileSync(join(folder, 'virtual', 'jobs.jsonl'), '\n{"instrumentSec');
      await backend.execute(job, NEVER);
      expect(readLedger(folder).jobs).toBe(2);
    }));

  test('sees drift while open, which depends only on the total time', () =>
    withBackend('drift', { inline: true }, async (backend, folder) => {
      const before = plain((await backend.execute(job, NEVER)).data);
      for (const seconds of [900, 2700]) advanceChip(folder, seconds);
      expect(plain((await backend.execute(job, NEVER)).data)).not.toEqual(before);
      expect((await backend.describe()).advancedSeconds).toBe(3600);
      createVirtualChip(join(scratch, 'at-once'), truth);
      advanceChip(join(scratch, 'at-once'), 3600);
      expect(readTruth(folder)).toEqual(readTruth(join(scratch, 'at-once')));
    }));

  test('in real time takes the instrument’s time, and can be stopped', () =>
    withBackend('slow', { inline: true, realTime: true }, async (backend) => {
      const start = performance.now();
      await backend.execute(job, NEVER);
      expect(performance.now() - start).toBeGreaterThan(250);
      await expect(backend.execute(jobOf(1000, idle(1), measure('q0')), AbortSignal.timeout(50))).rejects.toThrow(
        /abort/,
      );
    }));

  test('refuses unknown settings, a folder with no chip and a later format', async () => {
    await expect(kind.open({ realtime: true }, scratch)).rejects.toThrow(/realtime/);
    await expect(kind.open({}, scratch)).rejects.toThrow(/no virtual chip/);
    createVirtualChip(join(scratch, 'future'), truth);
    const path = join(scratch, 'future', 'virtual', 'chip.json');
    writeFileSync(path, readFileSync(path, 'utf8').replace('"version": 1', '"version": 2'));
    await expect(kind.open({}, join(scratch, 'future'))).rejects.toThrow(/version/);
  });
});

test('tuneup virtual scores, advances and jumps, and changes nothing on bad input', async () => {
  const lab = ['--lab', join(scratch, 'lab')];
  await tuneupJson(['init', join(scratch, 'lab'), '--virtual', '2', '--seed', '8']);
  await tuneupJson(['virtual', 'jump', 'q1', '--by', '-5MHz', ...lab]);
  expect(await tuneupRefusal(['virtual', 'advance', 'soon', ...lab])).toMatch(/such as/);
  expect(await tuneupRefusal(['virtual', 'advance', '99999999w', ...lab])).toMatch(/100 years/);
  expect(await tuneupRefusal(['virtual', 'jump', 'q9', '--by', '1MHz', ...lab])).toMatch(/unknown qubit/);
  const { jobsExecuted, targets } = await tuneupJson(['virtual', 'score', ...lab]);
  expect(jobsExecuted).toBe(0);
  expect(targets.q0).toMatchObject({ healthy: true, truth: { t1: truth.qubits[0].t1 } });
  expect(targets.q1.truth.xy_pulse_frequencies).toBe(truth.qubits[1].frequency - 5e6);
  await tuneupJson(['virtual', 'advance', '90m', ...lab]);
  expect((await tuneup(['virtual', 'score', ...lab])).stdout).toMatch(/q1 +yes[\s\S]*drifted for 1\.5 h/);
});
