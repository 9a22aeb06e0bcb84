// A worker that is left running on purpose. With the embedded server, it keeps that running too.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../src/common/errors.js';
import { writeJson } from '../src/common/json-file.js';
import { packagePath } from '../src/common/paths.js';
import { isLocked, lock, type Release, waitUntilFree } from '../src/store/file-lock.js';
import { runtimePath } from '../src/store/runtime-folder.js';
import { endOfLog, hasExited, spawnDetached } from './helper-process.js';

const STOP_MILLISECONDS = 20_000;
const POLL_MILLISECONDS = 30;

/** The process id of the lab's background worker, if it has one. */
export function backgroundWorker(labFolder: string): number | undefined {
  if (!isLocked(labFolder, 'background')) return undefined;
  return JSON.parse(readFileSync(runtimePath(labFolder, 'background.json'), 'utf8')).pid;
}

/** Called by the worker itself, once it serves the lab. */
export function announceBackgroundWorker(labFolder: string): Promise<Release> {
  writeJson(runtimePath(labFolder, 'background.json'), { pid: process.pid });
  return lock(labFolder, 'background', 'shared');
}

/** Returns its process id once it serves the lab. There is at most one. */
export async function startBackgroundWorker(labFolder: string): Promise<number> {
  const release = await lock(labFolder, 'background-start', 'exclusive');
  try {
    const running = backgroundWorker(labFolder);
    if (running !== undefined) return running;
    const log = runtimePath(labFolder, 'background.log');
    const child = spawnDetached([packagePath('bin', 'tuneup.js'), 'worker', '--lab', labFolder, '--detached'], log);
    while (!hasExited(child)) {
      const pid = backgroundWorker(labFolder);
      if (pid !== undefined) return pid;
      await sleep(POLL_MILLISECONDS);
    }
    const message = `the worker did not start: ${endOfLog(log).replace(/^error: /, '')}`;
    throw child.exitCode === 2 ? new InputError(message) : new Error(message);
  } finally {
    release();
  }
}

/** Returns whether there was one. */
export async function stopBackgroundWorker(labFolder: string): Promise<boolean> {
  const pid = backgroundWorker(labFolder);
  if (pid === undefined) return false;
  for (const signal of ['SIGTERM', 'SIGKILL']) {
    process.kill(pid, signal);
    if (await waitUntilFree(labFolder, 'background', STOP_MILLISECONDS)) break;
  }
  return true;
}
