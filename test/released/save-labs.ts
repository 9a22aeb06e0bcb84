// Makes the labs of labs.ts with a release's own command, and packs them.
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync, constants } from 'node:zlib';
import { execa } from 'execa';
import Database from 'libsql';
import { commandOf, until } from './command.js';
import { LABS, type LabName } from './labs.js';

const LEAST_INTERVAL_SECONDS = 6 * 3600;

function editConfig(lab: string, change: object) {
  const path = join(lab, 'tuneup.json');
  writeFileSync(path, `${JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), ...change }, null, 2)}\n`);
}

/**
 * An interval whose next run is due in a minute or so. From then on one is always overdue, so a test need not wait.
 * It is long because Temporal walks through every drift run that was missed.
 */
function longIntervalDueSoon() {
  const now = Math.floor(Date.now() / 1000);
  for (let interval = LEAST_INTERVAL_SECONDS; ; interval++) {
    const wait = interval - (now % interval);
    if (wait >= 60 && wait <= 90) return interval;
  }
}

/** Leaves of `.tuneup` only Temporal's database, in one file: the rest names processes, ports and paths. */
function tidy(lab: string) {
  const runtime = join(lab, '.tuneup');
  const temporal = new Database(join(runtime, 'temporal.db'));
  temporal.exec('DELETE FROM cluster_membership; PRAGMA wal_checkpoint(TRUNCATE)');
  temporal.close();
  for (const file of readdirSync(runtime)) if (file !== 'temporal.db') rmSync(join(runtime, file), { recursive: true });
  rmSync(join(lab, 'tuneup.db-shm'), { force: true });
}

export async function saveLabs(root: string, work: string, archive: string) {
  const { start, json } = commandOf(root);
  const folder = (name: LabName) => join(work, name);
  const hasPlayed = (lab: string, job: string) => {
    const journal = join(lab, 'virtual', 'jobs.jsonl');
    return until(`${job} plays`, () => existsSync(journal) && readFileSync(journal, 'utf8').includes(`"${job}"`));
  };
  async function init(name: LabName) {
    await json(folder(name), ['init', folder(name), '--virtual', '2', '--seed', '7']);
    editConfig(folder(name), { $schema: 'file:///opt/qubit-tuneup/schemas/lab.json', chip: 'fridge' });
    return folder(name);
  }
  /** In real time a job lasts long enough to be caught playing. */
  async function interrupt(name: LabName, job: string, end: (run: ReturnType<typeof start>) => unknown) {
    const lab = await init(name);
    editConfig(lab, { backend: { kind: 'virtual', realTime: true } });
    const run = start(lab, ['run']);
    await hasPlayed(lab, job);
    await end(run);
    await run;
    editConfig(lab, { backend: { kind: 'virtual' } });
  }

  const finished = await init('finished');
  await json(finished, ['run']);
  const [drifting, own] = (['drifting', 'own-module'] as const).map((name) => {
    cpSync(finished, folder(name), { recursive: true });
    return folder(name);
  });

  cpSync(new URL('own-module.ts', import.meta.url), join(own, 'square-rabi.ts'));
  editConfig(own, { modules: ['square-rabi.ts'] });
  await json(own, ['run', 'square-rabi']);

  async function finish() {
    for (const args of [['characterize'], ['two-qubit'], ['rabi', '--dry-run']]) await json(finished, ['run', ...args]);
    const { revision } = await json(finished, ['values', 'show']);
    await json(finished, ['values', 'set', 'q0.x180_pulse_amplitudes=0.4']);
    await json(finished, ['values', 'rollback', `${revision}`]);
  }

  async function drift() {
    await json(drifting, ['drift', 'once']);
    await json(drifting, ['virtual', 'advance', '1h']);
    await json(drifting, ['virtual', 'jump', 'q0', '--by', '300kHz']);
    try {
      await json(drifting, ['drift', 'start', '--every', '10s']);
      const hasCompleted = async (run: number) => {
        const last = await json(drifting, ['status']);
        return last.run >= run && last.status === 'completed';
      };
      await until('two scheduled drift runs have completed', () => hasCompleted(4));
      await json(drifting, ['drift', 'start', '--every', `${longIntervalDueSoon()}s`]);
      await sleep(2000);
      await until('no drift run is open', () => hasCompleted(4));
    } finally {
      await json(drifting, ['worker', '--stop']);
    }
  }

  async function leaveOpen() {
    await interrupt('paused', 'ramsey/0/0/0', async (run) => {
      await json(folder('paused'), ['pause']);
      await sleep(4000);
      run.kill('SIGINT');
    });
    await interrupt('killed', 'rabi/0/0/1', (run) => run.kill('SIGKILL'));
  }

  await Promise.all([finish(), drift().then(leaveOpen)]);
  for (const name of LABS) {
    await until('the server has stopped', async () => (await json(folder(name), ['status'])).server === null);
  }
  await sleep(1000);
  await pack(root, work, archive);
}

async function pack(root: string, work: string, archive: string) {
  for (const name of LABS) tidy(join(work, name));
  const neutral = ['--sort=name', '--owner=0', '--group=0', '--numeric-owner', '--mtime=@0'];
  const { stdout } = await execa('tar', ['-cf', '-', ...neutral, ...LABS], {
    cwd: work,
    encoding: 'buffer',
    stripFinalNewline: false,
  });
  const tar = Buffer.from(stdout);
  // Temporal keeps stack traces and the path of its database. A filler of the same length leaves its records valid.
  for (const path of [root, work].map((text) => Buffer.from(text))) {
    for (let at = tar.indexOf(path); at >= 0; at = tar.indexOf(path, at)) tar.fill('x', at + 1, at + path.length);
  }
  if (tar.includes(`${homedir()}/`)) throw new Error('a lab names the home folder');

  const params = { [constants.BROTLI_PARAM_QUALITY]: 9, [constants.BROTLI_PARAM_LGWIN]: 24 };
  writeFileSync(archive, brotliCompressSync(tar, { params }));
}
