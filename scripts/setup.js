// Takes a fresh clone to a built one. It runs before anything is installed, so it uses Node alone.
import { spawnSync } from 'node:child_process';
import { isFresh, markFresh, root } from './stamp.js';

const INSTALL_STAMP = 'node_modules/.tuneup-installed';

/** @param {string} command @returns {void} */
function run(command) {
  const { status } = spawnSync(command, { cwd: root, shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 3)) {
  console.error(`Tuneup needs Node 20.3 or newer; this is ${process.versions.node}.`);
  process.exit(1);
}

if (!isFresh(INSTALL_STAMP, ['package-lock.json'])) {
  console.error('Installing packages…');
  run('npm ci --include=dev --ignore-scripts');
  markFresh(INSTALL_STAMP, ['package-lock.json']);
}
run('node scripts/build.js --if-stale');
