import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function findPackageRoot(folder: string): string {
  return existsSync(join(folder, 'package.json')) ? folder : findPackageRoot(dirname(folder));
}

/** A file that ships with the package, found alike from the source and from the build. */
export function packagePath(...parts: string[]): string {
  return join(findPackageRoot(dirname(fileURLToPath(import.meta.url))), ...parts);
}

/** A place in the user's cache, which holds the tools that Tuneup installs on first use. */
export function cachePath(...parts: string[]): string {
  const { TUNEUP_CACHE, XDG_CACHE_HOME } = process.env;
  return join(TUNEUP_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'qubit-tuneup'), ...parts);
}
