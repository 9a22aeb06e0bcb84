// Installs into an empty folder, from a tarball of the build and from the git URL of the last commit, and brings up a chip.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { packagePath } from '../src/common/paths.js';
import { installWithoutCompiler, pack } from '../test/support/install.js';

const SOURCES = { 'npm pack': pack, 'git URL': async () => `git+${pathToFileURL(packagePath())}` };

export default async function (): Promise<void> {
  for (const [name, sourceIn] of Object.entries(SOURCES)) {
    const folder = mkdtempSync(join(tmpdir(), 'tuneup-bench-'));
    try {
      const start = performance.now();
      const { run } = await installWithoutCompiler(folder, await sourceIn(folder));
      const seconds = Math.round((performance.now() - start) / 1000);
      await run('tuneup', 'init', 'lab', '--virtual', '2');
      const { status } = JSON.parse((await run('tuneup', 'run', '--lab', 'lab', '--json')).stdout);
      console.log(`${name}: installed in ${seconds} s with no compiler; bring-up ${status}`);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }
}
