import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import { execa } from 'execa';
import fc from 'fast-check';
import { readTrace, readTraces } from '../../src/api/fitting.js';
import { InputError } from '../../src/common/errors.js';
import { packagePath } from '../../src/common/paths.js';
import { loadHdf5, unlessStuck } from '../../src/datasets/files/hdf5.js';
import { arraysPython } from '../support/arrays-python.js';
import { tuneupJson, tuneupRefusal } from '../support/cli.js';
import { INSTALL_TIMEOUT_MS } from '../support/qblox-python.js';
import { scratchFolder } from '../support/shared.js';

const folder = scratchFolder();
const at = (file) => join(folder, file);
let cases = [];

beforeAll(async () => {
  const script = packagePath('test', 'datasets', 'write_lab_files.py');
  cases = JSON.parse((await execa(await arraysPython(), [script, folder])).stdout);
}, INSTALL_TIMEOUT_MS);

const sorted = ({ x, i, q }) => x.map((at, k) => [at, i[k], q?.[k] ?? 0]).sort((a, b) => a[0] - b[0] || a[1] - b[1]);

function isSame(read, written) {
  const [found, wanted] = [read, written].map((trace) => sorted(trace).flat());
  const isClose = (value, k) => Math.abs(value - wanted[k]) <= 1e-9 * Math.abs(wanted[k]) + 1e-13;
  return found.length === wanted.length && found.every(isClose);
}

test.each([
  ['QICK', /^(qick|slab)/],
  ['Labber', /^labber/],
  ['xarray', /^xarray|\.nc$/],
  ['any other HDF5', /^(?!qick|slab|xarray).*\.h5$/],
  ['MATLAB', /\.mat$/],
  ['numpy and Qibocal', /\.np[yz]$/],
  ['scikit-rf', /\.s\dp$/],
])('the files of %s give their traces, by name', async (_, pattern) => {
  const own = cases.filter(({ file }) => pattern.test(file));
  expect(own.length).toBeGreaterThan(3);
  for (const { file, kind, options, traces } of own) {
    const read = (await readTraces(at(file), kind, options)).traces;
    const found = read.map(({ name, trace }) => [name, traces.some((it) => it.name === name && isSame(trace, it))]);
    expect([file, found.sort()]).toEqual([file, traces.map(({ name }) => [name, true]).sort()]);
  }
});

test.each([
  ['pickled.npy', /pickle is never opened/],
  ['pickled.npz', /"data" is pickled/],
  ['bomb.mat', /unpacks to more than the limit/],
  ['bomb.npz', /unpacks to more than the limit/],
  ['bomb.h5', /more than 1,000,000 rows/],
  ['lzf.h5', /compressed with "lzf"/],
  ['square.h5', /--sweep delay:1 or --sweep delay:2/],
  ['qick.h5', /"x_pts" has no unit.*add --unit us or --unit ns/],
  ['clock.h5', /any of "times", "xpts": choose with --sweep/],
  ['uneven.h5', /"x_pts" has 19 points, and "avgi" has 1 × 1 × 21/],
  ['xarray-netcdf4.h5', /2 traces.*select one of q0; q1/],
])('%s is refused with its cause', (file, cause) => expect(readTrace(at(file), 't1')).rejects.toThrow(cause));

test('says what it assumed of two axes of length 2', async () => {
  expect((await readTrace(at('shots-two-states.npz'), 'iq-distribution')).notes[0]).toMatch(/last was read as I and Q/);
});

test.each([
  'sweep-v4.mat',
  'struct-v6.mat',
  'struct-v7.mat',
  'struct-v73.mat',
  'qibocal.npz',
  'xarray-scipy.h5',
  'labber.hdf5',
])('%s is bad input wherever it is cut', async (file) => {
  const { kind } = cases.find((entry) => entry.file === file);
  const bytes = readFileSync(at(file));
  const property = fc.asyncProperty(fc.integer({ min: 140, max: bytes.length - 30 }), async (length) => {
    writeFileSync(at('cut'), bytes.subarray(0, length));
    await expect(readTraces(at('cut'), kind)).rejects.toThrow(/damaged or cut short/);
  });
  await fc.assert(property, { seed: 1, numRuns: 10 });
});

test.each(['struct-array-v6.mat', 'qibocal.npz', 'shots-complex.npy', 'growing.nc'])(
  '%s with any byte changed is read, or is bad input',
  async (file) => {
    const { kind } = cases.find((entry) => entry.file === file);
    const bytes = readFileSync(at(file));
    const property = fc.asyncProperty(fc.nat(500), fc.nat(255), async (place, byte) => {
      writeFileSync(at('changed'), Buffer.from(bytes).fill(byte, place, place + 1));
      const outcome = await readTraces(at('changed'), kind).catch((error) => error);
      if (!(outcome instanceof InputError)) expect(outcome.traces[0].trace.x.every(Number.isFinite)).toBe(true);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  },
);

test('a damaged HDF5 file does not spoil the next read', async () => {
  const bytes = readFileSync(at('xarray-h5netcdf.h5'));
  // The list of an array's dimensions is kept in the global heap, and the library gives up on a bad signature.
  const heap = bytes.indexOf('GCOL');
  writeFileSync(at('mended.h5'), Buffer.from(bytes).fill(255, heap, heap + 4));
  await expect(readTraces(at('mended.h5'), 't1')).rejects.toThrow(/damaged/);
  const before = await loadHdf5();
  await expect(readTraces(at('mended.h5'), 't1')).rejects.toThrow(/damaged/);
  expect((await loadHdf5()).File).not.toBe(before.File);
  writeFileSync(at('mended.h5'), bytes);
  expect((await readTraces(at('mended.h5'), 't1')).traces).toHaveLength(2);
});

test('a read that never ends is bad input', () => {
  const forEver = () => {
    for (;;);
  };
  expect(() => unlessStuck(forEver, 20)).toThrow(InputError);
});

test('a changed number in an archive is found by its checksum', async () => {
  writeFileSync(at('changed'), readFileSync(at('qibocal.npz')).fill(7, 300, 304));
  await expect(readTraces(at('changed'), 't1')).rejects.toThrow(/checksum/);
});

test('the command fits and draws each trace, or the one that is selected', async () => {
  const near = (value, share) => ({ value: expect.closeTo(value, -Math.log10(2 * share * value)) });
  expect(await tuneupJson(['fit', 't1', at('xarray-h5netcdf.h5'), '--plot', at('t1.svg')])).toMatchObject({
    status: 'accepted',
    fits: [
      { fit: 'q0', labels: { qubit: 'q0' }, values: { t1: near(30e-6, 0.05) } },
      { fit: 'q1', values: { t1: near(50e-6, 0.05) } },
    ],
  });
  expect(readFileSync(at('t1-q1.svg'), 'utf8')).toContain('q1: ');
  const resonator = ['fit', 'resonator-spectroscopy', at('polar-v7.mat'), '--select'];
  const { values, fits } = await tuneupJson([...resonator, 'power=-30']);
  expect([values.frequency, fits]).toMatchObject([near(6.5004e9, 3e-6), undefined]);
  expect(await tuneupRefusal([...resonator, 'power=-35'])).toMatch(/it has power=-40; power=-30; power=-20/);
});
