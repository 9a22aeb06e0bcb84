// Tables whose names leave open what a column is.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { readTraces } from '../../src/api/fitting.js';
import { range } from '../../src/common/numbers.js';
import { scratchFolder } from '../support/shared.js';

const file = join(scratchFolder(), 'trace.txt');
const noise = (k) => 0.004 * Math.sin(k * k * 12.9898);

function notch(size, turn, depth = 0.7) {
  return range(101).map((k) => {
    const u = (k - 55) / 5;
    const [re, im] = [1 - depth / (1 + u * u) + noise(k), (depth * u) / (1 + u * u) + noise(k + 500)];
    const [magnitude, phase] = [size * Math.hypot(re, im), turn + Math.atan2(im, re)];
    return { f: 6.5e9 + 6e4 * k, magnitude, phase, i: magnitude * Math.cos(phase), q: magnitude * Math.sin(phase) };
  });
}

async function read(header, rows, kind = 'resonator-spectroscopy') {
  writeFileSync(file, [header, ...rows.map((row) => row.join(','))].join('\n'));
  return (await readTraces(file, kind)).traces;
}

const holding = (points) => {
  const near = (part) => points.map((point) => expect.closeTo(point[part], 8));
  return [{ trace: { x: points.map(({ f }) => f), i: near('i'), q: near('q') } }];
};

test.each([
  [0.5, 0.3],
  [1, 0],
  [3, 2.2],
])('an unnamed magnitude of %d beside a phase of %d radians is known by its circle', async (size, turn) => {
  const points = notch(size, turn);
  const traces = await read(
    '',
    points.map(({ f, magnitude, phase }) => [f, magnitude, phase]),
  );
  expect(traces).toMatchObject(holding(points));
  expect(traces[0].notes[0]).toMatch(/read as a magnitude and a phase in rad/);
});

test.each([
  [1, 0, 0.7],
  [0.12, -1.4, 0.12],
  [3, 0.5, 0.3],
])('unnamed I and Q of size %d, turned by %d, stay I and Q', async (size, turn, depth) => {
  const points = notch(size, turn, depth);
  expect(
    await read(
      '',
      points.map(({ f, i, q }) => [f, i, q]),
    ),
  ).toMatchObject(holding(points));
});

test.each([
  ['# frequency amplitude', []],
  ['# freq I Q', [-30]],
])('the short header "%s" is placed by its columns, with a warning', async (header, before) => {
  const points = notch(0.05, 1);
  const traces = await read(
    header,
    points.map(({ f, i, q }) => [...before, f, i, q]),
  );
  expect(traces).toMatchObject(holding(points));
  expect(traces[0].notes[0]).toMatch(/the header has \d names/);
});

test("a FieldFox's names and units are read from its comments", async () => {
  const header = '! FILETYPE CSV\n! DATA Freq,S21\n! FREQ UNIT MHz\n! DATA UNIT dB\nBEGIN';
  const [{ trace }] = await read(header, [...range(9).map((k) => [6500 + k, -20 * k]), ['END']]);
  expect([trace.x[1], trace.i[1]]).toEqual([6.501e9, expect.closeTo(0.1, 9)]);
});

test.each([
  ['rabi', 'Amplitude (V),Drive - Frequency (Hz),I,Q', 5],
  ['rabi', 'amp,drive_freq,I,Q', 5],
  ['t1', 'Spacing (s),Readout delay (s),I,Q', 2],
])('%s under "%s" is not swept along its second step', async (kind, header, steps) => {
  const x = range(20).map((k) => k / 1000);
  const rows = range(steps).flatMap((step) => x.map((at, k) => [at, step + 1, noise(k + step), noise(k + step + 99)]));
  expect((await read(header, rows, kind)).map(({ trace }) => trace.x)).toEqual(range(steps).map(() => x));
});
