// Set-up steps leave a digest of their inputs, so that a second run can skip them.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** @param {string} path @returns {string[]} */
function filesUnder(path) {
  if (!existsSync(join(root, path))) return [];
  if (!statSync(join(root, path)).isDirectory()) return [path];
  return readdirSync(join(root, path))
    .sort()
    .flatMap((name) => filesUnder(join(path, name)));
}

/** @param {string[]} paths @returns {string} */
function digestOf(paths) {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(filesUnder)) hash.update(file).update(readFileSync(join(root, file)));
  return hash.digest('hex');
}

/** @param {string} stamp @param {string[]} inputs @returns {boolean} */
export function isFresh(stamp, inputs) {
  return existsSync(join(root, stamp)) && readFileSync(join(root, stamp), 'utf8') === digestOf(inputs);
}

/** @param {string} stamp @param {string[]} inputs @returns {void} */
export function markFresh(stamp, inputs) {
  writeFileSync(join(root, stamp), digestOf(inputs));
}
