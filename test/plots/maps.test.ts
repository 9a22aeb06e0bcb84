import { inflateSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { plotToSvg } from '../../src/api/fitting.js';
import { plotTable } from '../../src/cli/datasets/tables.js';
import { linspace, range } from '../../src/common/numbers.js';
import { Random } from '../../src/common/random.js';
import { PALETTE } from '../../src/plots/heat-map.js';
import { expectSound, textsOf } from './svg.js';

const plain = (label, more = {}) => ({ label, unit: 'none', ...more });
const mapOf = (map, more = {}) => ({
  title: 'Map',
  x: plain('X'),
  y: plain('Y'),
  series: [],
  map: { ...plain('Z'), ...map },
  ...more,
});
const TOP_SHADE = PALETTE.length - 1;

/** The shades of the picture's cells or of its colour bar, by rows from the top, and the box that they fill. */
function imageOf(svg, which = 0) {
  const pattern = /<image x="(\d+)" y="(\d+)" width="(\d+)" height="(\d+)"[^>]*base64,([^"]+)"/g;
  const [, left, top, width, height, encoded] = [...svg.matchAll(pattern)][which];
  const png = Buffer.from(encoded, 'base64');
  const stride = png.readUInt32BE(16) + 1;
  const bytes = inflateSync(png.subarray(png.indexOf('IDAT') + 4));
  const rows = range(bytes.length / stride).map((row) => [...bytes.subarray(row * stride + 1, (row + 1) * stride)]);
  return { rows, left: +left, top: +top, width: +width, height: +height };
}

/** Each stretch of one shade, with its share of the whole. */
function stretches(shades) {
  const starts = range(shades.length).filter((at) => shades[at] !== shades[at - 1]);
  return starts.map((start, k) => [shades[start], ((starts[k + 1] ?? shades.length) - start) / shades.length]);
}
const near = (share) => expect.closeTo(share, 2);

test('y rises upwards, and a missing cell is blank, also after the store has turned NaN into null', () => {
  const plot = mapOf({
    x: [0, 1],
    y: [0, 1],
    z: [
      [0, 1],
      [4, Number.NaN],
    ],
  });
  const svg = plotToSvg(plot);
  const { rows } = imageOf(svg);
  expect(stretches(rows.at(-1))).toEqual([
    [1, near(0.5)],
    [1 + TOP_SHADE / 4, near(0.5)],
  ]);
  expect(stretches(rows[0])).toEqual([
    [TOP_SHADE, near(0.5)],
    [0, near(0.5)],
  ]);
  expect(plotToSvg(JSON.parse(JSON.stringify(plot)))).toBe(svg);
});

test('cells meet half way between uneven centres, and on a log axis half way in ratio', () => {
  const widths = (x, axis) =>
    stretches(imageOf(plotToSvg(mapOf({ x, y: [0], z: [[1, 2, 3]] }, { x: axis }))).rows[0]).map(([, share]) => share);
  expect(widths([0, 1, 4], plain('X'))).toEqual([1 / 6, 2 / 6, 3 / 6].map(near));
  expect(widths([1, 10, 100], plain('X', { log: true }))).toEqual([1 / 3, 1 / 3, 1 / 3].map(near));
});

test('a point lies on its own cell, whatever the order, spacing and scale of the axes', () => {
  const centres = fc.uniqueArray(fc.integer({ min: 1, max: 20 }), { minLength: 2, maxLength: 8 });
  const property = fc.property(centres, centres, fc.boolean(), fc.boolean(), (x, y, logX, logY) => {
    const z = y.map((_, row) => x.map((_, column) => (row + column === 0 ? 1 : 0)));
    const series = [{ name: 'peak', style: 'points', x: [x[0]], y: [y[0]] }];
    const svg = plotToSvg(mapOf({ x, y, z }, { x: plain('X', { log: logX }), y: plain('Y', { log: logY }), series }));
    const [, across, down] = svg.match(/d="M([\d.]+) ([\d.]+)h\.01"/);
    const { rows, left, top } = imageOf(svg);
    expect(rows[Math.floor(down - top)][Math.floor(across - left)]).toBe(TOP_SHADE);
  });
  fc.assert(property, { seed: 1, numRuns: 15 });
});

test('the colour bar has the map’s unit, and its lightness rises evenly', () => {
  const svg = plotToSvg(mapOf({ label: 'Shift', unit: 'Hz', x: [0, 1], y: [0], z: [[-2e6, 4e6]] }));
  expect(textsOf(svg).join()).toContain('−2,−1,0,1,2,3,4,Shift (MHz)');
  const lightness = imageOf(svg, 1).rows.map(([shade]) => {
    const [red, green, blue] = PALETTE[shade].map((byte) => ((byte / 255 + 0.055) / 1.055) ** 2.4);
    return 116 * Math.cbrt(0.2126 * red + 0.7152 * green + 0.0722 * blue) - 16;
  });
  const even = linspace(lightness[0], lightness.at(-1), lightness.length);
  expect(lightness[0] - lightness.at(-1)).toBeGreaterThan(70);
  expect(Math.max(...lightness.map((own, k) => Math.abs(own - even[k])))).toBeLessThan(2);
});

test('colours can follow the logarithm', () => {
  const { rows } = imageOf(plotToSvg(mapOf({ log: true, x: [0, 1, 2, 3], y: [0], z: [[1, 10, 1e4, -1]] })));
  expect(stretches(rows[0]).map(([shade]) => shade)).toEqual([1, 1 + TOP_SHADE / 4, TOP_SHADE, 0]);
});

test('200 by 1000 cells of noise stay small, and a line one cell wide is never skipped', () => {
  const random = new Random('map');
  const [x, y] = [linspace(4e9, 5e9, 1000), linspace(0, 1, 200)];
  const noise = plotToSvg(mapOf({ x, y, z: y.map(() => x.map(() => random.normal())) }));
  expect(noise.length).toBeLessThan(150_000);
  const diagonal = y.map((_, row) => x.map((_, column) => (column === 300 + row ? 1 : 0)));
  const { rows } = imageOf(plotToSvg(mapOf({ x, y, z: diagonal })));
  expect(Math.min(...rows.map((row) => Math.max(...row)))).toBeGreaterThan(TOP_SHADE / 3);
});

test.each([
  ['no cells', { x: [], y: [], z: [] }],
  ['one cell', { x: [5e9], y: [0], z: [[3]] }],
  ['only missing cells', { x: [1, 2], y: [1], z: [[null, Infinity]] }],
  ['short rows', { x: [1, 2], y: [1, 2], z: [[1]] }],
  [
    'centres that repeat or cannot be shown',
    {
      x: [1, 1, null, 0],
      y: [Number.NaN, 2],
      z: [
        [1, 2, 3, 4],
        [1, 2, 3, 4],
      ],
    },
  ],
])('a map with %s is drawn', (_, map) => {
  for (const log of [false, true]) expectSound(plotToSvg(mapOf(map, { x: plain('X', { log }) })));
});

test('users’ text stays text, wherever it stands', () => {
  const name = `"'><script>a&b\u0000\u001b\ud800\uffff</script>`;
  const axis = { label: name, unit: name };
  const series = [{ name, style: 'points', x: [1], y: [1], residuals: [1] }];
  const plot = { title: name, x: axis, y: axis, series, marks: [{ label: name, x: 1 }] };
  for (const map of [undefined, { ...axis, x: [1, 2], y: [1], z: [[1, 2]] }]) {
    const svg = plotToSvg({ ...plot, map }, [name]);
    expectSound(svg);
    expect(textsOf(svg).filter((words) => words.includes('&#60;script&#62;a&#38;b'))).toHaveLength(map ? 8 : 7);
  }
});

test('a long legend goes on in further rows', () => {
  const series = range(20).map((k) => ({ name: `a long name ${k}`, style: 'line', x: [0, 1], y: [0, k] }));
  expectSound(plotToSvg({ title: '', x: plain('X'), y: plain('Y'), series }));
});

test('the table of a map has a row for each cell', () => {
  const plot = mapOf({
    unit: 'Hz',
    x: [1, 2],
    y: [7, 8],
    z: [
      [3, 4],
      [null, 6],
    ],
  });
  expect(plotTable(plot)).toEqual({
    header: ['X', 'Y', 'Z (Hz)'],
    rows: [
      [1, 7, 3],
      [2, 7, 4],
      [1, 8, undefined],
      [2, 8, 6],
    ],
  });
});
