import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { CalibrationSet } from '../../src/calibration/calibration-set.js';
import { createLab, Lab } from '../../src/engine/lab/lab.js';
import { MIGRATIONS, migrate } from '../../src/store/migrations.js';
import { scratchFolder } from '../support/shared.js';

const scratch = scratchFolder();
const config = { backend: { kind: 'virtual' }, layout: { qubits: ['q0', 'q1'] } };
const set = CalibrationSet.of({ q0: { t1: 1e-4 } });

test('a new lab opens with its first revision, and takes from the backend what its layout leaves out', async () => {
  const folder = join(scratch, "new lab's");
  await createLab(folder, { config, set, addFiles: (staging) => writeFileSync(join(staging, 'chip.json'), '{}') });
  expect(readdirSync(folder).sort()).toEqual(['chip.json', 'tuneup.db', 'tuneup.json']);
  const lab = Lab.open(folder);
  expect(lab.store.revisions.read(1).get('q0', 't1')).toBe(1e-4);
  expect(lab.layout({ qubits: ['a'], feedlines: [['q0', 'q1', 'q9']] })).toEqual({
    qubits: ['q0', 'q1'],
    couplings: [],
    feedlines: [['q0', 'q1']],
  });
  await expect(createLab(folder, { config, set })).rejects.toThrow('already a lab');
});

test('a failed creation leaves nothing, and replaces nothing', async () => {
  const failing = () => Promise.reject(new Error('bad table'));
  await expect(createLab(join(scratch, 'a', 'b'), { config, set, addFiles: failing })).rejects.toThrow('bad table');
  expect(existsSync(join(scratch, 'a'))).toBe(false);

  const folder = join(scratch, 'used');
  mkdirSync(folder);
  writeFileSync(join(folder, 'tuneup.db'), 'mine');
  await expect(createLab(folder, { config, set })).rejects.toThrow('already exists');
  expect(readdirSync(folder)).toEqual(['tuneup.db']);
  expect(readFileSync(join(folder, 'tuneup.db'), 'utf8')).toBe('mine');
});

test('every fault of a layout is named with its path', async () => {
  const layout = { qubits: ['q0', 'q0'], couplings: [['q0', 'q7']] };
  await expect(createLab(join(scratch, 'bad'), { config: { ...config, layout }, set })).rejects.toThrow(
    /layout.qubits\[1\]: q0 is listed twice\n.*layout.couplings\[0\]: q7 is not in "qubits"/,
  );
});

test('an old store is migrated, all or nothing, and a newer or damaged one is refused', async () => {
  const folder = join(scratch, 'formats');
  await createLab(folder, { config, set });
  const { database } = Lab.open(folder).store;
  const next = [...MIGRATIONS, 'CREATE TABLE later (x)'];
  expect(() => migrate(database, 'store', [...next, 'NOT SQL'])).toThrow('syntax');
  migrate(database, 'store', next);
  expect(database.all('SELECT * FROM later')).toEqual([]);
  expect(() => Lab.open(folder)).toThrow(/newer than this Tuneup reads/);

  const damaged = join(scratch, 'damaged');
  await createLab(damaged, { config, set });
  writeFileSync(join(damaged, 'tuneup.db'), 'not a database, though long enough to look like one');
  expect(() => Lab.open(damaged)).toThrow(/cannot be opened as a Tuneup store/);
});
