// Compiles the source and bundles the workflows. With --if-stale, does nothing when no input has changed.
import { isFresh, markFresh, root } from './stamp.js';

const BUILD_STAMP = 'dist/.built';
const INPUTS = ['src', 'workflows', 'activities', 'workers', 'scripts', 'tsconfig.json', 'package-lock.json'];

if (!(process.argv.includes('--if-stale') && isFresh(BUILD_STAMP, INPUTS))) {
  console.error('Building…');
  const { execaNode } = await import('execa');
  const options = /** @type {const} */ ({ cwd: root, stdio: ['ignore', 2, 2], reject: false });
  const tsc = 'node_modules/typescript/bin/tsc';
  for (const [script, ...args] of [[tsc], [tsc, '-p', 'src/web/client'], ['dist/workers/bundle.js']]) {
    if ((await execaNode(script, args, options)).failed) process.exit(1);
  }
  markFresh(BUILD_STAMP, INPUTS);
}
