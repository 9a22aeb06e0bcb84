import { mkdirSync } from 'node:fs';
import { join } from 'node:path';

/** Locks, logs and the embedded server's database. Nothing in it is part of the record. */
export const RUNTIME_FOLDER = '.tuneup';

/** It never brings back a lab's folder that has been removed. */
export function runtimePath(labFolder: string, name: string): string {
  try {
    mkdirSync(join(labFolder, RUNTIME_FOLDER));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
  return join(labFolder, RUNTIME_FOLDER, name);
}
