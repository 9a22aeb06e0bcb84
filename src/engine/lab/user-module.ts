import { existsSync } from 'node:fs';
import module from 'node:module';
import { pathToFileURL } from 'node:url';
import { InputError, messageOf } from '../../common/errors.js';
import { packagePath } from '../../common/paths.js';

let areHooksRegistered = false;

/** Imports a user's JavaScript or TypeScript file. It can import `qubit-tuneup` and `zod` without installing them. */
export async function importUserModule(path: string): Promise<Record<string, unknown>> {
  if (!existsSync(path)) throw new InputError(`${path}: no such file`);
  if (!areHooksRegistered) {
    if (!module.register) throw new InputError(`${path}: loading a lab's own code needs Node 20.6 or newer`);
    module.register(pathToFileURL(packagePath('dist', 'src', 'engine', 'lab', 'user-module-hooks.js')));
    areHooksRegistered = true;
  }
  try {
    return await import(pathToFileURL(path).href);
  } catch (error) {
    throw new InputError(`${path}: cannot be loaded: ${messageOf(error)}`);
  }
}
