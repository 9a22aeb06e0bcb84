// Locks between processes, which the operating system frees when their holder dies. Node has none, but SQLite has.
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from './database.js';
import { runtimePath } from './runtime-folder.js';

export type LockName =
  | 'instrument'
  | 'worker'
  | 'worker-start'
  | 'background'
  | 'background-start'
  | 'server'
  | 'server-ready'
  | 'server-users'
  | 'alerts';
type Mode = 'exclusive' | 'shared';
export type Release = () => void;

const RETRY_MILLISECONDS = 20;
const BEGIN = { exclusive: 'BEGIN EXCLUSIVE', shared: 'BEGIN; SELECT count(*) FROM sqlite_master' };

/** Keeps a held lock from the garbage collector, which would close it. */
const held = new Set<unknown>();

export function tryLock(labFolder: string, name: LockName, mode: Mode = 'exclusive'): Release | undefined {
  const connection = connect(runtimePath(labFolder, `${name}.lock`));
  try {
    connection.exec(`PRAGMA journal_mode = OFF; ${BEGIN[mode]}`);
  } catch (error) {
    connection.close();
    if ((error as { code?: string }).code === 'SQLITE_BUSY') return undefined;
    throw error;
  }
  held.add(connection);
  return () => {
    if (held.delete(connection)) connection.close();
  };
}

export async function lock(labFolder: string, name: LockName, mode: Mode, signal?: AbortSignal): Promise<Release> {
  for (;;) {
    signal?.throwIfAborted();
    const release = tryLock(labFolder, name, mode);
    if (release) return release;
    await sleep(RETRY_MILLISECONDS);
  }
}

/** Another process that only looks holds the lock for an instant too, so one look may wrongly find it held. */
export function isLocked(labFolder: string, name: LockName, looks = 3): boolean {
  const release = tryLock(labFolder, name);
  release?.();
  if (release || looks === 1) return !release;
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
  return isLocked(labFolder, name, looks - 1);
}

/** Returns false if the lock is still held when the time is up. */
export async function waitUntilFree(labFolder: string, name: LockName, milliseconds: number): Promise<boolean> {
  const deadline = Date.now() + milliseconds;
  while (isLocked(labFolder, name, 1)) {
    if (Date.now() > deadline) return false;
    await sleep(RETRY_MILLISECONDS);
  }
  return true;
}
