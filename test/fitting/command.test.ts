import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { plotToSvg } from '../../src/api/fitting.js';
import { packagePath } from '../../src/common/paths.js';
import { tuneup, tuneupJson, tuneupRefusal } from '../support/cli.js';
import { scratchFolder } from '../support/shared.js';

const folder = scratchFolder();
const decay = packagePath('test', 'fitting', 'fixtures', 'quantify-polar.hdf5');

test('prints the value of a Quantify dataset, and draws it', async () => {
  const plot = join(folder, 't1.svg');
  const result = await tuneupJson(['fit', 't1', decay, '--plot', plot]);
  expect(result).toMatchObject({ status: 'accepted', points: 16, values: { t1: { value: expect.closeTo(20e-6, 9) } } });
  expect(readFileSync(plot, 'utf8')).toMatch(/^<svg.*Delay \(µs\).*t1 = 20/s);
});

test('exits with 3, the reason and no value on a refusal', async () => {
  const result = await tuneupJson(['fit', 'ramsey', decay], { exitCode: 3 });
  expect(result).toMatchObject({ status: 'refused', reason: expect.stringMatching(/oscillation/) });
  expect(result.values).toEqual({});
  expect(await tuneup(['fit', 'ramsey', decay])).toMatchObject({
    exitCode: 3,
    stdout: expect.stringMatching(/^refused/),
  });
});

test('warns of a magnitude alone, and not of a population', async () => {
  const rows = Array.from({ length: 30 }, (_, k) => `${4 * k},${1 + Math.exp(-k / 6) + 0.003 * Math.sin(k * k)}`);
  const [magnitude, population] = ['magnitude', 'population'].map((name) => {
    writeFileSync(join(folder, name), [`delay_us,${name}`, ...rows].join('\n'));
    return join(folder, name);
  });
  expect((await tuneup(['fit', 't1', magnitude])).stdout).toMatch(
    /^t1 = .*\nwarning: a magnitude alone.*distorts a decay/,
  );
  expect((await tuneupJson(['fit', 't1', population])).warnings).toEqual([]);
});

test.each([
  [['rabbi', decay], /did you mean "rabi"/],
  [['drag', decay, '--variant', 'minimun'], /did you mean "minimum"/],
  [['t1', 'absent.csv'], /absent.csv: no such file/],
  [['t1', decay, '--plot', decay], /would overwrite the trace/],
])('refuses %j as bad input', async (args, message) => {
  expect(await tuneupRefusal(['fit', ...args])).toMatch(message);
});

test('a named fit takes the colour of its points, and a short log axis has ticks at 1, 2 and 5', () => {
  const series = ['X', 'X, fit', 'Y', 'Y, fit'].map((name) => ({ name, style: 'line', x: [16, 450], y: [0, 1] }));
  const svg = plotToSvg({
    title: '',
    x: { label: '', unit: 'none', log: true },
    y: { label: '', unit: 'none' },
    series,
  });
  const [first, second, third, fourth] = [...svg.matchAll(/<path [^>]*fill="none" stroke="(#\w+)"/g)].map(
    ([, colour]) => colour,
  );
  expect([second, fourth, first === third]).toEqual([first, third, false]);
  expect(svg).toMatch(/>20<.*>50<.*>100<.*>200</s);
  expect(svg).not.toContain(', fit');
});

test('a plot keeps text as text, and survives points that its axes cannot show', () => {
  const axis = { label: '<b>', unit: 'none', log: true };
  const series = [{ name: '"&', style: 'line', x: [0, 1, 10, 1000], y: [1, 5, Number.NaN, 5] }];
  const svg = plotToSvg({ title: '<script>', x: axis, y: axis, series, marks: [{ label: '</svg>', x: 10 }] }, ['<i>']);
  expect(svg).not.toMatch(/<script|<b>|<i>|<\/svg>.|NaN|Infinity/);
  expect(svg).toContain('>100</text>');
  expect(plotToSvg({ title: '', x: axis, y: axis, series: [] })).not.toMatch(/NaN|Infinity/);
});

test('takes the dimension of benchmarking, and of nothing else', async () => {
  const file = join(folder, 'pair.csv');
  const rows = [1, 4, 8, 16, 24, 32, 48, 64, 128].map(
    (m) => `${m},${0.25 + 0.7 * 0.96 ** m + 0.002 * Math.sin(m * m)}`,
  );
  writeFileSync(file, ['depth,survival', ...rows].join('\n'));
  const { values } = await tuneupJson(['fit', 'randomized-benchmarking', file, '--dimension', '4']);
  expect(values.errorPerClifford.value).toBeCloseTo(0.03, 2.5);
  expect(await tuneup(['fit', 't1', decay, '--dimension', '4'])).toMatchObject({ exitCode: 2 });
});
