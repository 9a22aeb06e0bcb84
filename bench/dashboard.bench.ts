// The dashboard on a large chip, in a real browser. TUNEUP_BENCH_LAB names a lab to use instead of bringing one up.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium, type Page } from 'playwright-core';
import { tuneup } from '../test/support/cli.js';
import { chromiumPath, startUi } from '../test/web/support.js';

const QUBITS = 1000;

async function timed(what: string, work: () => Promise<unknown>): Promise<void> {
  const start = performance.now();
  await work();
  console.log(`${what.padEnd(28)} ${Math.round(performance.now() - start)} ms`);
}

async function visit(page: Page, url: string, origin: string): Promise<void> {
  const open = async (name: string, shown: string): Promise<void> => {
    await page.click(`nav a:text("${name}")`);
    await page.waitForSelector(shown);
  };
  await timed('first page, with its plots', () => page.goto(url).then(() => page.waitForSelector('canvas')));
  await timed('colouring by T1', () => page.selectOption('select', 't1').then(() => page.waitForSelector('.scale')));
  await timed('selecting a qubit', () =>
    page.click('[data-key=q20]').then(() => page.waitForSelector('h2:has-text("on q20")')),
  );
  await timed('the runs page', () => open('Runs', '.graph'));
  await timed('the measurements page', () => open('Measurements', 'canvas'));
  await timed('the revisions page', () => open('Revisions', 'th:text("Variable")'));
  await timed('a scrape of /metrics', async () => (await fetch(`${origin}/metrics`)).text());
}

export default async function (): Promise<void> {
  if (!chromiumPath) return console.log('Skipped: there is no Chromium on PATH or in TUNEUP_CHROMIUM.');
  const scratch = mkdtempSync(join(tmpdir(), 'tuneup-bench-'));
  const lab = process.env.TUNEUP_BENCH_LAB ?? scratch;
  const browser = await chromium.launch({ executablePath: chromiumPath });
  try {
    for (const args of lab === scratch ? [['init', '--virtual', `${QUBITS}`], ['run']] : []) {
      const { exitCode, stderr } = await tuneup([...args, '--lab', lab], { timeout: 0 });
      if (exitCode !== 0 && exitCode !== 3) throw new Error(stderr);
    }
    const ui = await startUi(lab);
    await visit(await browser.newPage({ viewport: { width: 1440, height: 960 } }), ui.url, ui.origin).finally(ui.stop);
  } finally {
    await browser.close();
    rmSync(scratch, { recursive: true, force: true });
  }
}
