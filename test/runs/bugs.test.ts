// A mistake in a lab's own code, met by the real command and worker.
import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { isBug } from '../../src/common/errors.js';
import { packagePath } from '../../src/common/paths.js';
import { openLog } from '../../workers/log.js';
import { scratchFolder } from '../support/shared.js';
import { toyLabs } from './toy-lab.js';

const newLab = toyLabs();
const scratch = scratchFolder();

const MODULE = `
import { accept, defineExperiment, measure } from 'qubit-tuneup';
import { z } from 'zod';
import { lifetime } from './lifetime.js';

export const experiments = [
  defineExperiment({
    name: 'own',
    neighbours: 'together',
    reads: [],
    writes: ['t1'],
    options: z.object({ broken: z.boolean().default(false) }),
    schedule: (qubit: string, _: unknown, { broken }: any) => ({ name: 'own', shots: broken ? broken.a.b : 10, sections: [{ body: [measure(qubit)] }] }),
    analyse: () => accept({ t1: { value: lifetime(), error: 1e-6 } }),
  }),
];`;
// The types take up lines that the JavaScript lacks.
const helper = (expression) => `interface Fit {
  readonly decay?: { readonly time: number };
}

export function lifetime(fit: Fit = {}): number {
  return ${expression};
}`;

test('a TypeError names its line, refuses nobody, is not retried, and is mended under a running worker', async () => {
  const toy = await newLab({ config: { modules: [packagePath('test', 'runs', 'fixtures', 'toy.js'), 'own.ts'] } });
  const own = realpathSync(toy.write('own.ts', MODULE));
  const place = `${realpathSync(toy.write('lifetime.ts', helper('fit.decay!.time')))}:6`;
  const worker = toy.start('worker');
  await new Promise((resolve) => worker.stdout.once('data', resolve));

  const failed = await toy.json(['run', 'own'], 1);
  expect(failed).toMatchObject({ status: 'failed', jobs: 1, targets: {} });
  expect(failed.reason).toBe(`own: a bug at ${place}: TypeError: Cannot read properties of undefined (reading 'time')`);
  expect(toy.workerLog().filter(({ msg }) => msg === 'bug' || msg === 'verdict')).toMatchObject([
    { run: 1, targets: ['q0', 'q1', 'q2'], stack: expect.stringMatching(/lifetime\.ts:6:.*own\.ts:14:/s) },
  ]);
  expect((await toy.json(['run', 'own', '--option', 'broken=true', '--plan'], 1)).error).toContain(
    `${own}:13: TypeError`,
  );

  toy.write('lifetime.ts', helper('fit.decay?.time ?? 1e-4'));
  expect(await toy.json(['resume'])).toMatchObject({ runId: 'run-1', targets: { q0: { status: 'calibrated' } } });
  expect(toy.log()).toEqual(['start 1:own/0/0/0', 'end 1:own/0/0/0']);

  toy.write('lifetime.ts', helper('fit.decay!.time'));
  expect((await toy.json(['datasets', 'refit', '1.1'], 1)).error).toContain(`${place}: TypeError`);

  toy.write('script.json', { 'together/0/0/0': ['bug'] });
  expect((await toy.json(['run', 'together'], 1)).reason).toMatch(/^together: a bug at .*toy\.js:\d+: TypeError/);
});

test("a network fault in a lab's backend is no bug, though fetch calls it a TypeError", async () => {
  const server = createServer((socket) => socket.once('data', () => socket.destroy()));
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const error = await fetch(`http://127.0.0.1:${(server.address() as any).port}`).catch((error) => error);
  server.close();
  expect([error.name, isBug(error)]).toEqual(['TypeError', false]);
});

test('the log stays bounded while two workers write to it, and keeps the newest lines', async () => {
  const logs = [openLog(scratch, 2000), openLog(scratch, 2000)];
  for (let line = 0; line < 200; line++) await logs[line % 2].info({ line });
  const paths = ['worker.log.old', 'worker.log'].map((name) => join(scratch, '.tuneup', name)).filter(existsSync);
  expect(paths.map((path) => statSync(path).size < 2300)).toEqual([true, true]);
  const lines = paths
    .flatMap((path) => readFileSync(path, 'utf8').trim().split('\n'))
    .map((text) => JSON.parse(text).line);
  expect(lines).toEqual(lines.map((_, index) => 200 - lines.length + index));
});
