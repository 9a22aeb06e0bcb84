import { existsSync } from 'node:fs';
import module from 'node:module';
import { pathToFileURL } from 'node:url';
import { InputError } from '../../common/errors.js';
import { packagePath } from '../../common/paths.js';
import { explain } from './bugs.js';

let areHooksRegistered = false;
let reloads = 0;

/** Later imports read the files anew. Node keeps a module for good under its URL, so they get new URLs. */
export function forgetUserModules(): void {
  reloads++;
}

/** Imports a user's JavaScript or TypeScript file. It can import `qubit-tuneup` and `zod` without installing them. */
export async function importUserModule(path: string): Promise<Record<string, unknown>> {
  if (!existsSync(path)) throw new InputError(`${path}: no such file`);
  if (!areHooksRegistered) {
    if (!module.register) throw new InputError(`${path}: loading a lab's own code needs Node 20.6 or newer`);
    module.register(pathToFileURL(packagePath('dist', 'src', 'engine', 'lab', 'user-module-hooks.js')));
    areHooksRegistered = true;
  }
  try {
    return await import(pathToFileURL(path).href + (reloads ? `?reload=${reloads}` : ''));
  } catch (error) {
    throw new InputError(`${path}: cannot be loaded: ${explain(error)}`);
  }
}
