import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { NO_RIPPLE, scanOf } from '../../bench/fitting/feedline.js';
import { fitQubitLine, fitResonator } from '../../src/api/fitting.js';
import { linspace } from '../../src/common/numbers.js';
import { Random } from '../../src/common/random.js';
import { tuneup, tuneupJson, tuneupRefusal } from '../support/cli.js';
import { scratchFolder } from '../support/shared.js';
import { expectValues } from './expect-values.js';

const folder = scratchFolder();
const resonator = (frequency, coupling, more = {}) => ({ frequency, linewidth: 1e6, coupling, mismatch: 0.2, ...more });
const scan = (geometry, resonators, reach, points = 301) =>
  scanOf(
    new Random('spectra'),
    { geometry, resonators, delay: 40e-9, ripple: NO_RIPPLE, noise: 0.004 },
    linspace(7e9 - reach, 7e9 + reach, points),
  );
const megahertz = ({ lines }) => lines.map(({ frequency }) => Math.round(frequency.value / 1e6));

describe('a second line', () => {
  test.each([
    [20e6, 0.1],
    [2e6, 0.12],
  ])('a resonance %p Hz away and %p deep is listed, and refuses', (distance, depth) => {
    const fit = fitResonator(scan('notch', [resonator(7e9, 0.8), resonator(7e9 + distance, depth)], distance + 8e6));
    expect(fit).toMatchObject({ check: 'rival' });
    expect(megahertz(fit)).toEqual([7000, 7000 + distance / 1e6]);
  });

  const twoTone = (...lines) => {
    const [random, x] = [new Random('two-tone'), linspace(4.8e9, 5.1e9, 500)];
    const at = (f) =>
      lines.reduce((total, [centre, width, height]) => total + height / (1 + ((2 * (f - centre)) / width) ** 2), 0);
    return { x, i: x.map((f) => at(f) + 0.015 * random.normal()) };
  };

  test('a low, broad line beside a tall spur refuses, unless it is chosen', () => {
    const trace = twoTone([4.96e9, 2e6, 1], [5e9, 5e6, 0.2]);
    expect(fitQubitLine(trace)).toMatchObject({ check: 'rival', lines: { length: 2 } });
    expectValues(fitQubitLine(trace, { near: 4.99e9 }), { frequency: 5e9 });
  });

  test('a two-photon line and a weak side line are explained', () => {
    const fit = fitQubitLine(twoTone([4.88e9, 2e6, 0.6], [5e9, 6e6, 1], [5.04e9, 4e6, 0.25]));
    expect(fit.lines.map(({ role }) => role)).toEqual(['two-photon', 'fitted', 'weak']);
    expect(fit.warnings).toEqual([expect.stringMatching(/has more, at 5\.0[34]/)]);
  });

  test('the command lists both, and takes --near with a unit', async () => {
    const { x, i, q } = scan('notch', [resonator(6.99e9, 0.8), resonator(7.02e9, 0.3)], 30e6);
    const file = join(folder, 'two.csv');
    writeFileSync(file, ['frequency_hz,i,q', ...x.map((at, k) => `${at},${i[k]},${q[k]}`)].join('\n'));
    const command = ['fit', 'resonator-spectroscopy', file];
    expect((await tuneup(command)).stdout).toMatch(/--near.*\nline: 6\.9\d+ .*\nline: 7\.0\d+ /);
    const chosen = await tuneupJson([...command, '--near', '7018 MHz', '--variant', 'notch']);
    expectValues(chosen, { frequency: 7.02e9, couplingQ: 7020 / 0.3 });
    expect(chosen.lines.map(({ role }) => role)).toEqual([undefined, 'fitted']);
    expect(await tuneupRefusal([...command, '--near', '7.02'])).toMatch(/outside the sweep.*give it a unit/);
  });
});

test.each([
  ['notch', 0, 10e6],
  ['reflection', 12e6, 8e6],
  ['transmission', -6e6, 20e6],
])('a Purcell pair in %s, detuned by %p Hz, is one fit', (geometry, detuning, coupling) => {
  const behind = { frequency: 7e9 + detuning + 1, coupling };
  const fit = fitResonator(scan(geometry, [resonator(7e9, 0.9, { linewidth: 30e6, behind })], 70e6));
  expectValues(fit, { resonatorFrequency: behind.frequency, filterFrequency: 7e9, filterLinewidth: 30e6, coupling });
  const { frequency, secondFrequency } = fit.values;
  expect((frequency.value + secondFrequency.value - 14e9 - detuning) / 1e6).toBeCloseTo(0, 0);
  expect(fit.lines).toHaveLength(2);
});

describe('quality factors', () => {
  test.each([
    ['notch', 0.4, 6e6, 201],
    ['notch', 0.97, 5e6, 1601],
    ['notch', 0.9, 0.7e6, 151],
    ['reflection', 0.3, 6e6, 201],
    ['reflection', 0.8, 0.7e6, 151],
  ])('of a %s with %p of its loss to the line, scanned %p Hz to each side', (variant, coupling, reach, points) => {
    const fit = fitResonator(scan(variant, [resonator(7e9, coupling)], reach, points), { variant });
    expectValues(fit, { frequency: 7e9, loadedQ: 7000, couplingQ: 7000 / coupling, internalQ: 7000 / (1 - coupling) });
  });

  test('those that the trace does not determine are left out, with the reason', () => {
    const { x, i, q } = scan('reflection', [resonator(7e9, 0.8)], 6e6);
    const fits = [
      fitResonator({ x, i: i.map((real, k) => Math.hypot(real, q[k])) }, { variant: 'reflection' }),
      fitResonator({ x, i, q }, { variant: 'notch' }),
      fitResonator(scan('notch', [resonator(7e9, 0.9995)], 6e6), { variant: 'notch' }),
    ];
    expect(fits.map(({ values }) => 'internalQ' in values)).toEqual([false, false, false]);
    expect(fits.map(({ warnings }) => warnings.join())).toEqual(
      [/change places/, /too large/, /internalQ/].map(expect.stringMatching),
    );
  });
});

describe('beside other features', () => {
  const filter = (linewidth, coupling) =>
    resonator(7e9, 1, { linewidth, mismatch: 0, behind: { frequency: 7e9, coupling } });

  test('a strong feature that fits no line is a rival, and is not passed over for a line far from --near', () => {
    for (const coupling of [1.8e6, 2.52e6]) {
      const { x, i, q } = scan('notch', [filter(6e6, coupling), resonator(7.04e9, 0.6)], 55e6, 601);
      const magnitude = { x, i: i.map((real, k) => Math.hypot(real, q[k])) };
      expect(fitResonator(magnitude)).toMatchObject({ check: 'rival' });
      expect(fitResonator(magnitude, { near: 7e9 })).toMatchObject({ check: 'shape' });
      expectValues(fitResonator(magnitude, { near: 7.04e9 }), { frequency: 7.04e9 });
    }
  });

  test('the steep flanks of a Purcell pair are no glitches', () => {
    const trace = scan('notch', [filter(4e6, 1.8e6), resonator(7.04e9, 0.6)], 55e6, 401);
    expectValues(fitResonator(trace, { near: 7.04e9 }), { frequency: 7.04e9 });
  });

  test('no standing wave is made up from what a poor subtraction leaves', () => {
    for (const coupling of [4.2e6, 4.4e6, 4.6e6]) {
      const fit = fitResonator(scan('reflection', [filter(17.5e6, coupling)], 67e6, 401));
      expectValues(fit, { coupling, filterLinewidth: 17.5e6 });
    }
  });

  test('the drawn curve holds the tail of a neighbour', () => {
    const { plot } = fitResonator(scan('notch', [resonator(7e9, 0.5), resonator(7.003e9, 0.8)], 10e6), { near: 7e9 });
    const curve = plot.series.find(({ style }) => style === 'line');
    const data = plot.series.find(({ name }) => name === 'data');
    // Both end where the fitted points do, on the neighbour's flank.
    expect(Math.abs(curve.y.at(-1) - data.y.at(-1))).toBeLessThan(0.012);
  });
});

test('an overcoupled reflection that fills most of its scan is accepted', () => {
  for (const [coupling, reach] of [0.55, 0.65, 0.8].flatMap((own) => [0.6e6, 0.7e6].map((half) => [own, half]))) {
    const fit = fitResonator(scan('reflection', [resonator(7e9, coupling, { mismatch: 0.24 })], reach, 101));
    expectValues(fit, { frequency: 7e9, linewidth: 1e6 });
  }
});
