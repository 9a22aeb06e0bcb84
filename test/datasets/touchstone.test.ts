import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readTrace } from '../../src/api/fitting.js';
import { range } from '../../src/common/numbers.js';
import { fitMeasured, measuredTraces } from '../fitting/measured.js';
import { describeWithShared, scratchFolder } from '../support/shared.js';

const folder = scratchFolder();

function read(name, content, options = {}) {
  writeFileSync(join(folder, name), content);
  return readTrace(join(folder, name), 'resonator-spectroscopy', options);
}

const UNITS = { Hz: 1, kHz: 1e3, MHz: 1e6, GHz: 1e9 };
const degrees = (i, q) => (Math.atan2(q, i) * 180) / Math.PI;
const FORMATS = {
  RI: (i, q) => [i, q],
  MA: (i, q) => [Math.hypot(i, q), degrees(i, q)],
  DB: (i, q) => [20 * Math.log10(Math.hypot(i, q)), degrees(i, q)],
};
/** The parameters on each line of a point, and the keywords of version 2. */
const LAYOUTS = [
  { ports: 1, lines: ['11'] },
  { ports: 2, lines: ['11 21 12 22'], noise: true },
  { ports: 3, lines: ['11 12 13', '21 22 23', '31 32 33'] },
  { ports: 5, lines: range(5).flatMap((row) => ['1 2 3 4', '5'].map((line) => line.replace(/\d/g, `${row + 1}$&`))) },
  { ports: 1, lines: ['11'], keywords: '[Reference] 50' },
  { ports: 2, lines: ['11 21', '12 22'], keywords: '[Two-Port Data Order] 21_12\n[Reference]\n50\n25', noise: true },
  { ports: 2, lines: ['11 12 21 22'], keywords: '[two-port data order] 12_21' },
  { ports: 3, lines: ['11', '21 22', '31 32 33'], keywords: '[Matrix Format] Lower' },
  { ports: 3, lines: ['11 21 31', '22 32', '33'], keywords: '[Matrix Format] Upper' },
];

/** S21, or a one-port's S11, is the trace. Each other parameter is that trace times its own number. */
function touchstone(
  { x, i, q },
  { ports, lines, keywords, noise },
  unit,
  format,
  optionLine = `# ${unit} S ${format} R 50`,
) {
  const pair = (name, k) => {
    const factor = name === '21' || ports === 1 ? 1 : Number(name);
    return FORMATS[format](factor * i[k], factor * (q?.[k] ?? 0));
  };
  const point = (k) =>
    lines
      .map((line) =>
        line
          .split(' ')
          .flatMap((name) => pair(name, k))
          .join(' '),
      )
      .join('\n  ');
  const points = x.map((frequency, k) => `${frequency / UNITS[unit]}\t${point(k)} ! point ${k}`).join('\n');
  const noiseData = noise ? `${keywords ? '[Noise Data]\n' : ''}${x[0] / UNITS[unit]} 0.7 0.64 69 0.38\n` : '';
  if (!keywords) return `! An analyser, 12:30\n${optionLine}\n!freq S11\n${points}\n${noiseData}`;
  const head = `[Number of Ports] ${ports}\n[Number of Frequencies] ${x.length}\n${keywords}`;
  const information = '[Begin Information]\n1 2 3\n[End Information]';
  return `[Version] 2.0\n${optionLine}\n${head}\n${information}\n[Network Data]\n${points}\n${noiseData}[End]\n`;
}

const clean = {
  x: range(6).map((k) => 6.5e9 + 1e5 * k),
  i: range(6).map(Math.cos),
  q: range(6).map((k) => 0.3 - 0.1 * k ** 2),
};

function isClose(found, wanted, factor = 1) {
  const scale = Math.max(...wanted.i.map(Math.abs), ...(wanted.q ?? []).map(Math.abs));
  const isNear = (part, k) =>
    Math.abs((found[part]?.[k] ?? 0) - factor * (wanted[part]?.[k] ?? 0)) < 1e-12 * factor * scale;
  const isSamePoint = (x, k) => Math.abs(found.x[k] - x) < 1e-5 && isNear('i', k) && isNear('q', k);
  return found.x.length === wanted.x.length && !found.q === !wanted.q && wanted.x.every(isSamePoint);
}

const FORMS = LAYOUTS.flatMap((layout) =>
  Object.keys(UNITS).flatMap((unit) => Object.keys(FORMATS).map((format) => [layout, unit, format])),
);

test('the options may come in any order and case, or be left to their defaults, whatever the file is called', async () => {
  const words = fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 });
  const property = fc.asyncProperty(fc.constantFrom(...FORMS), words, fc.boolean(), async (form, order, isTerse) => {
    const [{ ports }, unit, format] = form;
    const options = order.map((at) => [unit, 'S', format, 'R 50'][at]);
    const stated = isTerse ? options.filter((word) => !['GHz', 'S', 'MA', 'R 50'].includes(word)) : options;
    const content = touchstone(clean, ...form, `#${stated.join('  ').toLowerCase()}`);
    expect(isClose((await read(isTerse ? `a.S${ports}P` : 'a.txt', content)).trace, clean)).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

const twoPort = touchstone(clean, LAYOUTS[1], 'kHz', 'DB');
const version2 = touchstone(clean, LAYOUTS[6], 'Hz', 'RI');

test.each([
  [twoPort, ['S12'], 12],
  [twoPort, ['4', '5'], 1],
  [twoPort, ['8', '9'], 22],
  [version2, ['s11'], 11],
  [version2, ['4', '5'], 12],
  [gzipSync(touchstone(clean, LAYOUTS[3], 'MHz', 'MA')), ['S45'], 45],
])('another parameter is chosen by its name or its columns (%#)', async (content, signal, factor) => {
  expect(isClose((await read('a', content, { signal })).trace, clean, factor)).toBe(true);
});

test('says so if it fits a reflection for want of S21, or assumes the defaults', async () => {
  const points = clean.x.map((x, k) => `${x} ${clean.i[k]} ${clean.q[k]} 0 0 0 0 0 0`).join('\n');
  const { trace, notes } = await read('a.s2p', `# Hz S RI R 50\n${points}`);
  expect([isClose(trace, clean), notes]).toEqual([true, ['S21 holds no measurement, so S11 was fitted']]);
  const bare = await read('a.s1p', touchstone(clean, LAYOUTS[0], 'GHz', 'MA', ''));
  expect([isClose(bare.trace, clean), bare.notes]).toEqual([true, [expect.stringContaining('no option line')]]);
});

test.each([
  [twoPort.slice(0, twoPort.lastIndexOf('! point') - 50), /cut short: its last point has \d of 9 numbers/],
  [twoPort.replace(/\S+ ! point 2/, ''), /line 7: each point has 9 numbers/],
  [twoPort.replace('DB', 'BD'), /line 2: "bd" is not a Touchstone option/],
  [twoPort.replace('6500200', '65oo200'), /line 6: "65oo200" is not a number/],
  [version2.replace(/.* ! point 5\n/, ''), /5 points, and its \[Number of Frequencies\] is 6/],
  [version2.replace(/.*12_21\n/, ''), /needs a \[Two-Port Data Order\]/],
  [version2.replace('Ports] 2', 'Ports] 99999'), /more than 256 columns/],
  ['# Hz S RI R 50\n', /has no data/],
])('a damaged file is refused with its cause (%#)', (content, cause) =>
  expect(read('a.s2p', content)).rejects.toThrow(cause),
);

describeWithShared('measured resonators', () => {
  const resonators = () => measuredTraces().filter(({ kind }) => kind === 'resonator-spectroscopy');

  test('are the same trace in every layout, unit and format, and give the same result', async () => {
    for (const [place, entry] of resonators().entries()) {
      // The nine layouts and the twelve option lines are read apart, so each trace takes every one of both.
      const forms = range(12).map((at) => FORMS[12 * ((at + place) % LAYOUTS.length) + at]);
      const traces = [];
      for (const form of forms) traces.push((await read('a', touchstone(entry.trace, ...form))).trace);
      expect([entry.file, traces.map((trace) => isClose(trace, entry.trace))]).toEqual([
        entry.file,
        forms.map(() => true),
      ]);
      const [original, fit] = [fitMeasured(entry), fitMeasured(entry, traces[place % 12])];
      expect(fit.status).toBe(original.status);
      for (const [name, { value, error }] of Object.entries(original.values ?? {}))
        expect(Math.abs(fit.values[name].value - value)).toBeLessThan(0.01 * error);
    }
  });
});
