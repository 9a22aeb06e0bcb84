import { statfsSync } from 'node:fs';
import { execa } from 'execa';
import { configuredCluster, connectClient } from '../../../workers/connection.js';
import { findTemporalCli } from '../../../workers/temporal-cli.js';
import type { Finding } from '../../backends/backend.js';
import { backendKindOf, openBackend } from '../../engine/lab/backends.js';
import { explain } from '../../engine/lab/bugs.js';
import { Lab, readLabConfig } from '../../engine/lab/lab.js';
import { loadLabModules } from '../../engine/lab/lab-modules.js';
import { isLocked, tryLock } from '../../store/file-lock.js';
import { runId } from '../../store/ids.js';
import { isLab } from '../../store/lab-files.js';
import { missingValues } from '../values/missing.js';

type Outcome = Omit<Finding, 'check'>;

const LEAST_FREE_BYTES = 2 ** 30;

const outcome = (status: Finding['status'], detail: string): Outcome => ({ status, detail });
const failure = (error: unknown): Outcome => outcome('failed', explain(error));

async function finding(check: string, look: () => Outcome | Promise<Outcome>): Promise<Finding> {
  return { check, ...(await Promise.resolve().then(look).catch(failure)) };
}

function node(): Outcome {
  const [major, minor] = process.versions.node.split('.').map(Number);
  const isNewEnough = major > 20 || (major === 20 && minor >= 3);
  return isNewEnough
    ? outcome('ok', process.version)
    : outcome('failed', `${process.version}; 20.3 or newer is needed`);
}

async function temporal(offline: boolean): Promise<Outcome> {
  const cluster = configuredCluster();
  if (cluster) {
    if (!offline) await (await connectClient(cluster)).connection.close();
    const where = `the namespace ${cluster.namespace} at ${cluster.connection.address}`;
    return offline ? outcome('warning', `not checked: ${where}`) : outcome('ok', where);
  }
  const cli = findTemporalCli();
  if (cli) {
    const { stdout } = await execa(cli, ['--version'], {
      timeout: 20_000,
      env: { TEMPORAL_VERSION_CHECK_DISABLED: '1' },
    });
    return outcome('ok', `${stdout.trim()} at ${cli}`);
  }
  if (process.platform !== 'win32' && !(await execa('python3', ['-m', 'pip', '--version'], { reject: false })).failed) {
    return outcome('warning', 'its CLI is not installed yet; the first run installs it with pip');
  }
  return outcome('failed', 'install the Temporal CLI and put it on PATH, or name it in TUNEUP_TEMPORAL_CLI');
}

function store({ store }: Lab): Outcome {
  const problems = store.database.all<{ quick_check: string }>('PRAGMA quick_check(5)').map((row) => row.quick_check);
  if (problems[0] !== 'ok') return outcome('failed', `${problems.join('\n')}\nRestore the lab from a backup`);
  return outcome('ok', `intact, at revision ${store.revisions.head()}`);
}

function disk({ folder }: Lab): Outcome {
  const { bavail, bsize } = statfsSync(folder);
  return outcome(
    bavail * bsize < LEAST_FREE_BYTES ? 'warning' : 'ok',
    `${((bavail * bsize) / 2 ** 30).toFixed(1)} GiB free`,
  );
}

function values(lab: Lab): Outcome {
  const { qubits } = lab.layout();
  const missing = qubits.length ? missingValues(lab.store.revisions.read(), qubits) : ['the layout has no qubits'];
  return missing.length ? outcome('warning', missing.join('\n')) : outcome('ok', 'every qubit has its frequencies');
}

async function modules(lab: Lab): Promise<Outcome> {
  const counts = Object.entries(await loadLabModules(lab)).filter(([, list]) => list.length > 0);
  return outcome('ok', counts.map(([what, list]) => `${what}: ${list.length}`).join(', '));
}

/** The checks hold the instrument's lock, and keep out of the way of a run. */
async function backend(lab: Lab, offline: boolean): Promise<Finding[]> {
  const { kind, ...settings } = lab.config.backend;
  const opened = await finding('backend', async () => {
    await (await openBackend(lab)).close();
    return outcome('ok', `the settings of "${kind}" are valid`);
  });
  if (opened.status === 'failed' || offline) return [opened];
  const running = lab.store.runs.open().find(({ status }) => status === 'running');
  const release = running && isLocked(lab.folder, 'worker') ? undefined : tryLock(lab.folder, 'instrument');
  const user = running ? runId(running.id) : 'another command';
  if (!release) return [opened, { check: kind, ...outcome('warning', `not checked: ${user} is using it`) }];
  try {
    const values = { qubits: lab.layout().qubits, set: lab.store.revisions.read() };
    return [opened, ...((await (await backendKindOf(lab)).diagnose?.(settings, lab.folder, values)) ?? [])];
  } catch (error) {
    return [opened, { check: kind, ...failure(error) }];
  } finally {
    release();
  }
}

async function examineLab(folder: string, offline: boolean): Promise<Finding[]> {
  const config = await finding('lab', () => outcome('ok', `${readLabConfig(folder).chip} in ${folder}`));
  if (config.status === 'failed') return [config];
  let lab: Lab;
  try {
    lab = Lab.open(folder);
  } catch (error) {
    return [config, { check: 'store', ...failure(error) }];
  }
  try {
    const checks = Object.entries({ store, disk, values, ...(lab.config.modules.length > 0 && { modules }) });
    const findings = await Promise.all(checks.map(([name, look]) => finding(name, () => look(lab))));
    return [config, ...findings, ...(await backend(lab, offline))];
  } finally {
    lab.close();
  }
}

/** Outside a lab, only the machine is checked, unless the folder was named as one. */
export async function examine(
  folder: string,
  { isNamed, offline }: { isNamed: boolean; offline: boolean },
): Promise<Finding[]> {
  if (isNamed && !isLab(folder)) readLabConfig(folder);
  const machine = [await finding('Node', node), await finding('Temporal', () => temporal(offline))];
  if (isLab(folder)) return [...machine, ...(await examineLab(folder, offline))];
  return [...machine, { check: 'lab', ...outcome('warning', 'this folder is none; name one with --lab DIR') }];
}
