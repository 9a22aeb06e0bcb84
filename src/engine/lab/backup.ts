import { cpSync, readdirSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { InputError } from '../../common/errors.js';
import { STORE_FILE } from '../../store/lab-files.js';
import { RUNTIME_FOLDER } from '../../store/runtime-folder.js';
import { type Lab, stageLab } from './lab.js';

const LEFT_OUT = [RUNTIME_FOLDER, STORE_FILE, `${STORE_FILE}-wal`, `${STORE_FILE}-shm`, 'node_modules', '.git'];

/** Copies a lab to a new folder, which is itself a lab. A run may be under way. */
export async function backUp(lab: Lab, folder: string): Promise<void> {
  if (`${resolve(folder)}${sep}`.startsWith(`${lab.folder}${sep}`)) {
    throw new InputError(`${folder} is inside the lab; choose a folder elsewhere`);
  }
  await stageLab(folder, (staging) => {
    lab.store.copyTo(join(staging, STORE_FILE));
    for (const name of readdirSync(lab.folder).filter((entry) => !LEFT_OUT.includes(entry))) {
      cpSync(join(lab.folder, name), join(staging, name), { recursive: true });
    }
  });
}
