// How long the light commands take from start to exit, beside a Node that does nothing.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { toCsv } from '../src/common/csv.js';
import { linspace, range } from '../src/common/numbers.js';
import { packagePath } from '../src/common/paths.js';
import { Random } from '../src/common/random.js';
import { median } from '../src/common/statistics.js';

const REPEATS = 11;
const BAR_SECONDS = 0.4;
const COMMAND = packagePath('bin', 'tuneup.js');

function secondsOf(args: readonly string[], cwd: string): number {
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  if (status !== 0) throw new Error(`${args.join(' ')} failed:\n${stderr}`);
  return (performance.now() - start) / 1000;
}

export default async function (): Promise<void> {
  const lab = mkdtempSync(join(tmpdir(), 'tuneup-bench-'));
  try {
    const random = new Random('start-up');
    const decay = linspace(0, 200e-6, 50).map((delay) => [delay, Math.exp(-delay / 50e-6) + 0.02 * random.normal()]);
    writeFileSync(join(lab, 't1.csv'), toCsv(['delay_s', 'signal'], decay));
    secondsOf([COMMAND, 'init', '.', '--virtual', '5'], lab);
    secondsOf([COMMAND, 'run'], lab);
    console.log(`Wall time of ${REPEATS} starts, in a lab of 5 qubits after bring-up. The bar is ${BAR_SECONDS} s.`);
    for (const line of ['', '--help', 'status', 'fit t1 t1.csv', 'values show']) {
      const times = range(REPEATS).map(() => secondsOf(line ? [COMMAND, ...line.split(' ')] : ['-e', ''], lab));
      const figures = `median ${median(times).toFixed(3)} s, least ${Math.min(...times).toFixed(3)} s`;
      console.log(`${(line ? `tuneup ${line}` : 'node alone').padEnd(22)} ${figures}`);
    }
  } finally {
    rmSync(lab, { recursive: true, force: true });
  }
}
