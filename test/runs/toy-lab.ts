import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach } from '@jest/globals';
import { execa } from 'execa';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { packagePath } from '../../src/common/paths.js';
import { createLab, Lab } from '../../src/engine/lab/lab.js';
import { isLocked } from '../../src/store/file-lock.js';
import { tuneup, tuneupJson } from '../support/cli.js';
import { scratchFolder } from '../support/shared.js';

/** A developer's own cluster must never be reached from a test. */
export const OFFLINE = {
  TEMPORAL_ADDRESS: '',
  TEMPORAL_CONFIG_FILE: join(packagePath('test'), 'no-such-file'),
  TEMPORAL_PROFILE: undefined,
  TEMPORAL_NAMESPACE: undefined,
  TEMPORAL_API_KEY: undefined,
  TEMPORAL_TLS: undefined,
};

export async function until(what: string, isTrue: () => unknown) {
  const deadline = Date.now() + 90_000;
  while (!(await isTrue())) {
    if (Date.now() > deadline) throw new Error(`gave up waiting until ${what}`);
    await sleep(30);
  }
}

/** Call it at the top of a test file. Whatever a test leaves running is ended after it. */
export function toyLabs() {
  const scratch = scratchFolder();
  const started = [];
  let count = 0;
  afterEach(async () => {
    for (const child of started.splice(0)) child.kill('SIGKILL');
  });

  return async ({ script = {}, config = {}, env = {} } = {}) => {
    const folder = join(scratch, `lab ${++count}`);
    const layout = {
      qubits: ['q0', 'q1', 'q2'],
      couplings: [
        ['q0', 'q1'],
        ['q1', 'q2'],
      ] as const,
    };
    const modules = [packagePath('test', 'runs', 'fixtures', 'toy.js')];
    const set = CalibrationSet.of({ '*': { readout_frequencies: 7e9 } });
    await createLab(folder, { config: { backend: { kind: 'toy' }, layout, modules, ...config }, set });
    const write = (name, data) => {
      writeFileSync(join(folder, name), typeof data === 'string' ? data : JSON.stringify(data));
      return join(folder, name);
    };
    write('script.json', script);
    const lab = Lab.open(folder);
    const options = { env: { ...OFFLINE, ...env } };
    const log = () =>
      existsSync(join(folder, 'jobs.log')) ? readFileSync(join(folder, 'jobs.log'), 'utf8').trim().split('\n') : [];
    return {
      lab,
      folder,
      write,
      log,
      workerLog: () =>
        readFileSync(join(folder, '.tuneup', 'worker.log'), 'utf8')
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line)),
      start(...args) {
        const child = tuneup([...args, '--lab', folder], options);
        started.push(child);
        return child;
      },
      json: (args, exitCode = 0) => tuneupJson([...args, '--lab', folder], { ...options, exitCode }),
      reached: (line) => until(`the backend logs "${line}"`, () => log().includes(line)),
      /** Every change that was committed, without its time. */
      record: () => lab.store.revisions.history().map(({ at: _, ...change }) => change),
      async isServerUp() {
        const { stdout } = await execa('ps', ['-eww', '-o', 'args'], { reject: false });
        return isLocked(folder, 'server') || (stdout ?? '').includes(join(folder, '.tuneup', 'temporal.db'));
      },
    };
  };
}
