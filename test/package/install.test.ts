import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import { packagePath } from '../../src/common/paths.js';
import { installWithoutCompiler, pack } from '../support/install.js';
import { scratchFolder } from '../support/shared.js';

const folder = scratchFolder();
let project: Awaited<ReturnType<typeof installWithoutCompiler>>;

beforeAll(async () => {
  project = await installWithoutCompiler(folder, await pack(folder));
  await project.run('tuneup', 'init', 'lab', '--virtual', '2');
}, 600_000);

test("the packed library has types, and runs its page's examples as a user's own modules", async () => {
  const { cwd, run } = project;
  const examples = [...readFileSync(packagePath('docs', 'library.md'), 'utf8').matchAll(/^```ts\n(.*?)^```/gms)];
  const files = examples.map(([, code], index) => {
    writeFileSync(join(cwd, `example${index}.ts`), code);
    return `example${index}`;
  });
  writeFileSync(join(cwd, 'own.ts'), readFileSync(packagePath('examples', 'custom-experiment', 'square-rabi.ts')));
  const tsc = [
    packagePath('node_modules', 'typescript', 'bin', 'tsc'),
    '--strict',
    '--skipLibCheck',
    '--module',
    'nodenext',
  ];
  await run(process.execPath, ...tsc, 'own.ts', ...files.map((file) => `${file}.ts`));
  const printed = [];
  for (const file of files) printed.push((await run(process.execPath, `${file}.js`)).stdout);
  expect(printed).toEqual(['100000000', 'calibrated']);
}, 300_000);

test('the packed command runs with a TypeScript module, and reports', async () => {
  const { cwd, run } = project;
  const config = join(cwd, 'lab', 'tuneup.json');
  writeFileSync(config, JSON.stringify({ ...JSON.parse(readFileSync(config, 'utf8')), modules: ['../own.ts'] }));
  const { stdout } = await run('tuneup', 'run', 'resonator-spectroscopy', '--targets', 'q1', '--lab', 'lab', '--json');
  expect(JSON.parse(stdout).targets).toEqual({ q1: { status: 'calibrated' } });
  await run('tuneup', 'report', '--lab', 'lab', '--out', 'report.html');
  expect(readFileSync(join(cwd, 'report.html'), 'utf8')).toContain('<svg');
}, 300_000);
