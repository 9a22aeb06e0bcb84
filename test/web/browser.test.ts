// One lab and one page go through these tests in order, as a user would.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import { type Browser, chromium, type Page } from 'playwright-core';
import { tuneup, tuneupJson } from '../support/cli.js';
import { scratchFolder } from '../support/shared.js';
import { chromiumPath, startUi } from './support.js';

const MARKUP = '<img src=x onerror=alert(1)>';
// As the lab's own bring-up, the short graph is all that a qubit needs to be calibrated.
const GRAPH = `export const graphs = ['short', 'bring-up'].map((name) => ({ name, nodes: [
  { experiment: 'resonator-spectroscopy' },
  { experiment: 'qubit-spectroscopy', after: ['resonator-spectroscopy'] },
  { experiment: 'rabi', after: ['qubit-spectroscopy'] },
  { experiment: 'picky', after: ['rabi'] },
] }));
import { defineExperiment, accept, refuse, measure, z } from 'qubit-tuneup';
import { existsSync } from 'node:fs';
// While a file named "hold" exists the run cannot end, so there is time to press its buttons.
function hold() {
  while (existsSync(new URL('hold', import.meta.url))) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
}
const markup = ${JSON.stringify(MARKUP)};
const axis = { label: markup, unit: 'none' };
const plots = [{ title: markup, x: axis, y: axis, series: [{ name: markup, style: 'points', x: [1], y: [2] }] }];
export const experiments = [defineExperiment({
  name: 'picky', reads: [], writes: [], options: z.object({}),
  schedule: (qubit) => ({ name: 'picky', shots: 1, sections: [{ body: [measure(qubit)] }] }),
  analyse: (_, { target }) => hold() ?? (target === 'q1' ? refuse(markup, { plots }) : accept({})),
})];`;

/** Runs in the browser. It counts the pixels in a heat map's green to yellow, in its dark end, and in the red of its points. */
function coloursIn(picture) {
  const { width, height } = picture;
  const context = new OffscreenCanvas(width, height).getContext('2d');
  context.drawImage(picture, 0, 0, width, height);
  const { data } = context.getImageData(0, 0, width, height);
  const count = (is) => data.filter((_, at) => at % 4 === 0 && is(...data.subarray(at, at + 3))).length;
  return {
    brightShare: count((_, green, blue) => green > 150 && blue < 135) / (width * height),
    dark: count((red, green, blue) => red > 55 && green < 60 && blue > 80),
    red: count((red, green, blue) => red > 220 && green < 80 && blue < 40),
  };
}

function expectMap({ brightShare, dark, red }) {
  expect(brightShare).toBeGreaterThan(0.25);
  expect(dark).toBeGreaterThan(20);
  expect(red).toBeGreaterThan(20);
}

(chromiumPath ? describe : describe.skip)('in Chromium', () => {
  // Hooks run in the order given, and the dashboard must stop writing before its folder is removed.
  afterAll(() => Promise.all([browser?.close(), ui?.stop()]));
  const lab = scratchFolder();
  const json = (...args: string[]) => tuneupJson([...args, '--lab', lab]);
  const troubles: string[] = [];
  let ui: Awaited<ReturnType<typeof startUi>>;
  let browser: Browser;
  let page: Page;

  const open = (name: string) => page.getByRole('navigation').getByRole('link', { name }).click();
  const press = (name: string) => page.getByRole('button', { name }).click();
  const heading = (name: string | RegExp) => page.getByRole('heading', { name }).waitFor();

  const release = () => rmSync(join(lab, 'hold'));

  async function startHeldRun() {
    writeFileSync(join(lab, 'hold'), '');
    await open('Runs');
    await page.getByRole('combobox', { name: 'Graph' }).selectOption('short');
    await page.getByRole('checkbox', { name: 'Measure fresh results again' }).check();
    await press('Start');
  }

  beforeAll(async () => {
    await json('init', '--virtual', '2', '--seed', '1');
    const config = JSON.parse(readFileSync(join(lab, 'tuneup.json'), 'utf8'));
    writeFileSync(join(lab, 'tuneup.json'), JSON.stringify({ ...config, modules: ['own.mjs'] }));
    writeFileSync(join(lab, 'own.mjs'), GRAPH);
    [ui, browser] = await Promise.all([startUi(lab), chromium.launch({ executablePath: chromiumPath })]);
    page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
    page.setDefaultTimeout(60_000);
    page.on('pageerror', (error) => troubles.push(error.message));
    page.on('console', (message) => message.type() === 'error' && troubles.push(message.text()));
    page.on(
      'request',
      (asked) => /^(file:|data:)/.test(asked.url()) || asked.url().startsWith(ui.origin) || troubles.push(asked.url()),
    );
    page.on('dialog', (dialog) => {
      if (dialog.type() !== 'confirm') troubles.push(dialog.message());
      return dialog.accept();
    });
  });
  afterEach(() => expect(troubles.splice(0)).toEqual([]));

  test('without the token it only shows', async () => {
    await page.goto(`${ui.origin}/#/runs`);
    expect(await page.getByRole('button', { name: 'Start' }).isDisabled()).toBe(true);
    await page.goto(ui.url);
    await heading('q0 uncalibrated');
    expect(page.url()).not.toContain(ui.token);
  });

  test('a run is started, paused and resumed, and its graph follows', async () => {
    await startHeldRun();
    await press('Pause');
    await heading('run-1: short paused');
    release();
    await press('Resume');
    await heading('run-1: short completed');
    expect(await page.locator('.node .count').allTextContents()).toEqual(['2 ok', '2 ok', '2 ok', '1 ok, 1 refused']);
  });

  test('refusals come first, and their text stays text', async () => {
    await open('Measurements');
    await heading('picky on q1');
    await page.locator('canvas').waitFor();
    expect(await page.locator('.reason').textContent()).toBe(MARKUP);
    expect(await page.locator('main img').count()).toBe(0);
  });

  test('the map is coloured by status or value, and moved through by keyboard', async () => {
    await open('Chip');
    await heading('q0 calibrated');
    const fill = () => page.locator('[data-key=q0] .body').evaluate((body) => getComputedStyle(body).fill);
    const byStatus = await fill();
    await page.getByRole('combobox', { name: 'Colour by' }).selectOption('t1');
    await page.locator('.legend', { hasText: 'None has been measured' }).waitFor();
    expect(await page.locator('[data-key=q0] title').textContent()).toMatch(/\(design\), not measured/);
    await page.getByRole('combobox', { name: 'Colour by' }).selectOption('xy_pulse_frequencies');
    await page.locator('.legend', { hasText: 'GHz' }).waitFor();
    expect(await fill()).not.toBe(byStatus);
    await page.getByRole('combobox', { name: 'Colour by' }).press('Tab');
    await page.keyboard.press('ArrowRight');
    await heading('q1 refused');
  });

  test('a value leads to its history and to the fit behind it, with residuals', async () => {
    await page.getByRole('link', { name: 'x180_pulse_amplitudes' }).click();
    await heading('History of q1.x180_pulse_amplitudes');
    await heading('rabi on q1');
    await page
      .getByRole('img', { name: /^Residuals/ })
      .locator('canvas')
      .waitFor();
    const canvas = page.getByRole('img', { name: /^Rabi/ }).locator('canvas');
    const fitPixels = await canvas.evaluate((drawn: HTMLCanvasElement) => {
      const { data } = drawn.getContext('2d')!.getImageData(0, 0, drawn.width, drawn.height);
      return data.filter((red, at) => at % 4 === 0 && red > 200 && data[at + 2] < 60).length;
    });
    expect(fitPixels).toBeGreaterThan(500);
  });

  test('it turns dark', async () => {
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await background();
    await press('Dark');
    await page.getByRole('button', { name: 'Light' }).waitFor();
    expect(await background()).not.toBe(light);
  });

  test("another process's change shows by itself, and is rolled back", async () => {
    const before = await json('values', 'show');
    await open('Revisions');
    const { revision } = await json('values', 'set', 'q0.t1=77us', '--note', MARKUP);
    await heading(`Revision ${revision} (current)`);
    await page.getByRole('cell', { name: `edit: ${MARKUP}` }).waitFor();
    await page.getByRole('cell', { name: '77 µs' }).waitFor();
    await page.getByRole('link', { name: `${before.revision}`, exact: true }).click();
    await press(`Roll back to ${before.revision}`);
    await heading(`Revision ${revision + 1} (current)`);
    expect((await json('values', 'show')).targets).toEqual(before.targets);
  });

  test('a run is cancelled', async () => {
    await startHeldRun();
    await press('Cancel');
    await heading('run-2: short cancelled');
    release();
  });

  test('drift checks are plotted', async () => {
    await json('run', 'iq-distribution', '--targets', 'q0');
    await tuneup(['drift', 'once', '--targets', 'q0', '--lab', lab]);
    await open('Drift');
    await page
      .getByRole('img', { name: /^Readout/ })
      .locator('canvas')
      .waitFor();
  });

  test('a map is painted under its points, in both themes and on a phone, and zooms', async () => {
    const { runId } = await json('run', 'punch-out', '--targets', 'q0');
    const { fits } = await (await fetch(`${ui.origin}/api/v1/fits?node=punch-out`)).json();
    await page.goto(`${ui.origin}/#/fits?fit=${fits[0].id}`);
    const canvas = page.getByRole('img', { name: /^Punch-out: a map of Relative magnitude/ }).locator('canvas');
    const look = () => canvas.evaluate(coloursIn);
    await page.setViewportSize({ width: 390, height: 800 });
    for (let theme = 0; theme < 2; theme++) {
      await page.getByRole('button', { name: /^(Light|Dark)$/ }).click();
      await page.locator('.colour-bar', { hasText: 'Relative magnitude' }).waitFor();
      await page.waitForFunction(() => document.querySelector('.chart canvas')?.clientWidth < 390);
      expectMap(await look());
      for (const part of [canvas, page.locator('.colour-bar > span').last()]) {
        const { x, width } = await part.boundingBox();
        expect(x + width).toBeLessThanOrEqual(390);
      }
    }
    await page.setViewportSize({ width: 1400, height: 900 });
    await page.waitForFunction(() => document.querySelector('.chart canvas')?.clientWidth > 390);
    const whole = await look();
    const frame = page.locator('.u-over');
    const { width } = await frame.boundingBox();
    await frame.dragTo(frame, { sourcePosition: { x: 5, y: 50 }, targetPosition: { x: width / 3, y: 50 } });
    const zoomed = await look();
    expectMap(zoomed);
    expect(zoomed.red).toBeLessThan(0.6 * whole.red);

    await page.goto(pathToFileURL((await json('report', runId)).file).href);
    await page.getByText('q0', { exact: true }).last().click();
    const shot = await page.locator('figure svg').first().screenshot();
    await page.goto(`data:image/png;base64,${shot.toString('base64')}`);
    expectMap(await page.locator('img').evaluate(coloursIn));
  });

  test('the report stands alone, with refusals first', async () => {
    const { file } = await json('report', 'run-1');
    await page.goto(pathToFileURL(file).href);
    expect(await page.locator('.reason').first().textContent()).toContain(MARKUP);
    expect(await page.locator('figure svg title').first().textContent()).toContain('picky on q1');
    expect(await page.locator('details svg').count()).toBeGreaterThanOrEqual(6);
    expect(await page.locator('img, script, link, [src]').count()).toBe(0);
  });
});
