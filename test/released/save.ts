// Saves a release as fixtures: npx tsx test/released/save.ts FOLDER_OF_A_BUILT_CLONE
// It keeps labs that are already saved, and only asks the release about them anew. It needs Linux.
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { brotliCompressSync } from 'node:zlib';
import { execa } from 'execa';
import { ARCHIVE, fixturePath, LABS, unpackLab } from './labs.js';
import { documentsOf, exportsOf, exportsToAsk, fitsOf, printedFile } from './printed.js';
import { saveLabs } from './save-labs.js';
import { commands, declaredExports, documentKeys, runtimeExports, served } from './surface.js';

const NEUTRAL_HOST = 'localhost';

async function savePrinted(root: string, work: string, release: string) {
  for (const name of LABS) {
    const lab = unpackLab(name, work, release);
    const documents = await documentsOf(root, lab);
    const listed = documents.datasets.fits;
    const exports = await exportsOf(root, lab, exportsToAsk(listed));
    const fits = await fitsOf(
      root,
      lab,
      listed.map(({ id }) => id),
    );
    const text = JSON.stringify({ documents, exports, fits });
    if (text.includes(work) || text.includes(root)) throw new Error(`what was printed for ${name} names a path`);
    writeFileSync(fixturePath(release, printedFile(name)), brotliCompressSync(text));
  }
}

async function save(root: string) {
  const release = (await execa('git', ['rev-parse', '--short=7', 'HEAD'], { cwd: root })).stdout;
  const work = mkdtempSync(join(tmpdir(), 'tuneup-'));
  mkdirSync(fixturePath(release), { recursive: true });
  try {
    if (!existsSync(fixturePath(release, ARCHIVE))) await saveLabs(root, work, fixturePath(release, ARCHIVE));
    const surface = {
      runtimeExports: await runtimeExports(root),
      declaredExports: declaredExports(root),
      commands: await commands(root),
      documentKeys: await documentKeys(root, work, release),
      ...(await served(root, work, release)),
    };
    writeFileSync(fixturePath(release, 'surface.json'), `${JSON.stringify(surface, null, 2)}\n`);
    await savePrinted(root, work, release);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

if (process.argv.length !== 3) throw new Error('name the folder of a built clone of the release');
if (hostname() === NEUTRAL_HOST) await save(resolve(process.argv[2]));
else {
  // Temporal writes the host's name into every history, so this starts again in a namespace with a name of its own.
  const again = ['sh', '-c', `hostname ${NEUTRAL_HOST} && exec "$@"`, 'sh', process.execPath, ...process.execArgv];
  await execa('unshare', ['--map-root-user', '--uts', ...again, ...process.argv.slice(1)], { stdio: 'inherit' });
}
