import { readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readTrace } from '../../src/api/fitting.js';
import { InputError } from '../../src/common/errors.js';
import { range } from '../../src/common/numbers.js';
import { packagePath } from '../../src/common/paths.js';
import { Random } from '../../src/common/random.js';
import { scratchFolder } from '../support/shared.js';

const folder = scratchFolder();
const FIXTURES = packagePath('test', 'fitting', 'fixtures');

const x = range(16).map((k) => k * 5e-6);
const i = x.map((delay) => 0.3 + 0.6 * Math.exp(-delay / 20e-6));
const q = x.map((delay) => 0.1 - 0.8 * Math.exp(-delay / 20e-6));
const size = i.map((real, k) => Math.hypot(real, q[k]));
const angle = i.map((real, k) => Math.atan2(q[k], real));
const times = (values, factor) => values.map((value) => value * factor);
const rows = (separator, ...columns) =>
  columns[0].map((_, k) => columns.map((column) => column[k]).join(separator)).join('\n');
const body = rows(',', x, i, q);

function read(content, options = {}, kind = 't1') {
  const path = join(folder, 'trace');
  writeFileSync(path, content);
  return readTrace(path, kind, options);
}

function expectClean({ trace }) {
  const close = (values, digits) => values.map((value) => expect.closeTo(value, digits));
  expect(trace).toEqual({ x: close(x, 12), i: close(i, 7), q: close(q, 7) });
}

describe('gives the clean trace from', () => {
  const written = readdirSync(FIXTURES).filter((name) => !['write.py', 'map.hdf5'].includes(name));
  test.each(written)('%s', async (name) => expectClean(await readTrace(join(FIXTURES, name), 't1')));

  test.each(
    Object.entries({
      'UTF-16 with tabs': Buffer.from(`\ufeffDelay (µs)\tI\tQ\r\n${rows('\t', times(x, 1e6), i, q)}`, 'utf16le'),
      'Windows-1252': Buffer.from(`Delay [µs],I,Q\n${rows(',', times(x, 1e6), i, q)}`, 'latin1'),
      'decimal commas': `sep=;\ndelay_s;i;q\n${rows(';', x, i, q).replaceAll('.', ',')}`,
      'decimal commas between spaces': `delay_s i q\n${rows(' ', x, i, q).replaceAll('.', ',')}`,
      'quoted decimal commas': `delay_s,i,q\n"${rows('";"', x, i, q).replaceAll('.', ',').replaceAll(';', ',').replaceAll('\n', '"\n"')}"`,
      'grouped thousands': `delay_ns;i;q\n${rows(
        ';',
        x.map((delay) => Math.round(delay * 1e9).toLocaleString('en')),
        i,
        q,
      )}`,
      'titles, settings and totals': `T1 of q3, run 12\nAverages,1024\n1,2\n\n# note\ndelay_s,i,q\n${body}\nTotal,1,2\nEnd of export`,
      'another order, case and units': `Q (mV),Remark,TAU_NS,I [V]\n${rows(
        ',',
        times(q, 1e3),
        x.map(() => '"ok, good"'),
        times(x, 1e9),
        i,
      )}`,
      'a row of units': `Time,Real,Imag\nms,V,V\n${rows(',', times(x, 1e3), i, q)}`,
      'units in the cells': `delay,i,q\n${rows(
        ',',
        x.map((delay) => `${delay * 1e6} us`),
        i,
        q,
      )}`,
      'spaced names between spaces': `Delay (us) I (V) Q (V)\n${rows('   ', times(x, 1e6), i, q)}`,
      'a commented header with its own separator': `# made today\n# delay_s, i, q\n${rows(' ', x, i, q)}`,
      'a Markdown table': `| delay_s | i | q |\n|---|---|---|\n| ${rows(' | ', x, i, q).replaceAll('\n', ' |\n| ')} |`,
      'magnitude and degrees': `delay_s,Amplitude,Phase (°)\n${rows(',', x, size, times(angle, 180 / Math.PI))}`,
      'decibels and radians': `phase_rad,S21 (dB),delay_s\n${rows(
        ',',
        angle,
        size.map((value) => 20 * Math.log10(value)),
        x,
      )}`,
      'errors and counters beside the signal': `shot,delay_s,i,i_err,q,q_err,temperature\n${rows(',', range(16), x, i, size, q, size, angle)}`,
      'the sweep in two units': `delay_s,delay_us,i,q\n${rows(',', x, times(x, 1e6), i, q)}`,
      'a header in another language': `Zeit (µs);Re;Im\n${rows(';', times(x, 1e6), i, q)}`,
      'rows with empty cells': `delay_s,i,q\n1e-6,,1\n${body}\n,1,1\n2e-6,NaN,n/a\n3e-6,1`,
    }),
  )('%s', async (_, content) => expectClean(await read(content)));

  test('an open file, once the options settle it', async () => {
    const content = `a,b,c,d\n${rows(',', size, i, times(x, 1e6), q)}`;
    expectClean(await read(content, { sweep: 'C', signal: ['b', '4'], unit: 'us' }));
  });
});

test.each([
  ['degrees', 180 / Math.PI],
  ['radians', 1],
])('a phase with no unit is known by its noise to be in %s', async (_, factor) => {
  const random = new Random('phase');
  const frequencies = range(100).map((k) => 7e9 + 1e5 * k);
  const turns = frequencies.map((_, k) => -0.2 * k + 0.01 * random.normal());
  const sizes = frequencies.map(() => 1 + 0.01 * random.normal());
  const { trace } = await read(
    `f,mag,phase\n${rows(',', frequencies, sizes, times(turns, factor))}`,
    {},
    'resonator-spectroscopy',
  );
  expect(trace.i[60]).toBeCloseTo(sizes[60] * Math.cos(turns[60]), 9);
});

test('prepared states may be words, or have columns of their own', async () => {
  const expected = { x: [0, 1, 0, 1], i: [1, 3, 5, 7.5], q: [2, 4, 6, 8] };
  expect((await read('state,i,q\ng,1,2\ne,3,4\ng,5,6\ne,7.5,8', {}, 'iq-distribution')).trace).toEqual(expected);
  expect((await read('I_g,Q_g,I_e,Q_e\n1,2,3,4\n5,6,7.5,8', {}, 'iq-distribution')).trace).toEqual(expected);
});

test('says what it left out', async () => {
  expect((await read(`delay_s,i,q\n1e-6,,1\n${body}`)).notes).toEqual(['left out 1 of 17 rows, which lack a number']);
  expect((await readTrace(join(FIXTURES, 'quantify-polar.hdf5'), 't1')).notes[0]).toMatch(/references/);
});

describe('refuses, and names the cause of', () => {
  const fixture = (name) => readFileSync(join(FIXTURES, name));
  test.each([
    ['a delay with no unit', `delay,i,q\n${rows(',', times(x, 1e6), i, q)}`, /75 could be in µs or in ns/],
    ['an unknown unit', `delay (clocks),i,q\n${body}`, /unknown unit "clocks"/],
    ['a lost µ', `delay (?s),i,q\n${body}`, /unknown unit/],
    ['another kind of trace', `frequency_hz,i,q\n${body}`, /no column holds the delay/],
    ['a count of shots with no sweep', `shot,i,q\n${rows(',', range(16), i, q)}`, /no column holds the delay/],
    ['two signals', `delay_s,signal a,signal b\n${body}`, /"signal a", "signal b": choose with --signal/],
    [
      'two sweeps',
      `delay_a,delay_b,signal\n${rows(',', x, times(x, 2), i)}`,
      /"delay_a", "delay_b": choose with --sweep/,
    ],
    ['an unnamed polar pair', rows(',', x, times(size, 1e-3), times(angle, 57)), /I and Q, or magnitude and phase/],
    ['a comma with two meanings', 'delay_ns;signal\n1,000;5\n2,000;3\n3,000;2', /"1,000" could be 1.000 or 1000/],
    ['a word among numbers', `delay_s,i,q\n0,about 1,2\n${body}`, /line 2: "about 1" is not a number/],
    ['a row that is too long', `delay_s,i,q\n${body}\n1,2,3,4`, /line 18 has 4 cells/],
    ['a second table', `delay_s,i,q\n${body}\ndelay_us,mag,phase\n${body}`, /line 18 starts a second table/],
    [
      'several qubits',
      `delay_s,i,q,qubit\n${body.replaceAll(/$/gm, ',q0')}\n${body.replaceAll(/$/gm, ',q1')}`,
      /2 traces.*"qubit"/,
    ],
    ['a Quantify map', fixture('map.hdf5'), /2 traces.*Flux/],
    [
      'a lost quadrature',
      `delay_s,i,q\n${rows(
        ',',
        x,
        i,
        x.map(() => ''),
      )}`,
      /"q" holds no numbers/,
    ],
    ['a header alone', 'delay_s,i,q\n', /no rows of numbers/],
    ['an empty file', '', /empty/],
    ['a cut HDF5 file', fixture('quantify-polar.hdf5').subarray(0, 3000), /HDF5 file is damaged/],
    ['a cut numpy file', fixture('array.npy').subarray(0, 200), /numpy file is damaged/],
    ['too many rows', '1,2\n'.repeat(1_002_000), /more than 1,000,000 rows/],
    ['too many columns', `${'1,'.repeat(300)}1\n`.repeat(10), /more than 256 columns/],
  ])('%s', async (_, content, message) => {
    const reading = read(content);
    await expect(reading).rejects.toThrow(InputError);
    await expect(reading).rejects.toThrow(message);
  });

  test('one quadrature of a resonator', async () => {
    await expect(read('frequency_hz,i\n7e9,1\n8e9,2', {}, 'resonator-spectroscopy')).rejects.toThrow(/"i" alone/);
  });

  test('a file over the size limit, packed or not', async () => {
    await expect(read(gzipSync(Buffer.alloc(65 * 2 ** 20, '1'), { level: 1 }))).rejects.toThrow(/unpacks to more than/);
    truncateSync(join(folder, 'trace'), 65 * 2 ** 20);
    await expect(readTrace(join(folder, 'trace'), 't1')).rejects.toThrow(/over the limit of 64 MiB/);
  });
});

test('any text is read or refused as bad input', async () => {
  const piece = fc.constantFrom(
    ...'\n \n \n , , ; \t " # 1 2.5 1e-6 3,5 -4 (1+2j) nan delay_s i q (us) phase [ ] { } :'.split(' '),
    ' ',
  );
  const property = fc.asyncProperty(fc.array(piece, { maxLength: 60, size: 'max' }), async (pieces) => {
    const outcome = await read(pieces.join('')).catch((error) => error);
    if (!(outcome instanceof InputError)) expect(outcome.trace.x.every(Number.isFinite)).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});
