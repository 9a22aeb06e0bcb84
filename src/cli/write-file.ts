import { existsSync, mkdirSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError, messageOf } from '../common/errors.js';
import { writeAtomically } from '../common/json-file.js';
import { CONFIG_FILE, isLab, STORE_FILE } from '../store/lab-files.js';

const NOT_THE_USERS_FAULT = ['ENOSPC', 'EDQUOT', 'EIO'];

function isPartOfLab(path: string): boolean {
  const name = basename(path);
  return isLab(dirname(path)) && (name === CONFIG_FILE || name.startsWith(STORE_FILE));
}

/** Writes a file that the user named, whole or not at all, and never over a lab's own. */
export function writeOutputFile(path: string, content: string): void {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new Error('it is a folder');
    // A device or a pipe must be written to, not replaced.
    if (existing && !existing.isFile()) writeFileSync(path, content);
    else {
      mkdirSync(dirname(path), { recursive: true });
      const real = existsSync(path) ? realpathSync(path) : join(realpathSync(dirname(path)), basename(path));
      if (isPartOfLab(real)) throw new Error('it belongs to the lab; choose another name');
      writeAtomically(real, content);
    }
  } catch (error) {
    const Failure = NOT_THE_USERS_FAULT.includes((error as NodeJS.ErrnoException).code ?? '') ? Error : InputError;
    throw new Failure(`cannot write ${path}: ${messageOf(error)}`);
  }
}
