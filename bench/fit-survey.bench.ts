// The time and memory that `tuneup fit` takes to list the resonances of a long survey, from its start to its exit.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import type { ListedLine } from '../src/api/fitting.js';
import { table } from '../src/cli/table.js';
import { linspace } from '../src/common/numbers.js';
import { packagePath } from '../src/common/paths.js';
import { Random } from '../src/common/random.js';
import { combOf, scanOf } from './fitting/feedline.js';

const SIZES = [10_000, 100_000];
const [STEP, LINEWIDTH, POINTS_PER_RESONATOR] = [100e3, 500e3, 200];
const BAR_SECONDS = 2;
const REPORT_USAGE =
  'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

async function survey(folder: string, points: number) {
  const random = new Random('survey', points);
  const window: [number, number] = [4e9, 4e9 + points * STEP];
  const resonators = combOf(random, points / POINTS_PER_RESONATOR, window, LINEWIDTH);
  const feedline = {
    geometry: 'notch',
    resonators,
    delay: 50e-9,
    ripple: { size: 0.05, period: 90e6 },
    noise: 0.01,
  } as const;
  const { x, i, q } = scanOf(random, feedline, linspace(...window, points));
  const file = join(folder, `${points}.csv`);
  writeFileSync(file, ['frequency_hz,i,q', ...x.map((at, k) => `${at},${i[k]},${q[k]}`)].join('\n'));
  const command = [
    '--import',
    REPORT_USAGE,
    packagePath('bin', 'tuneup.js'),
    'fit',
    'resonator-spectroscopy',
    file,
    '--json',
  ];
  const { stdout, stderr } = await execa(process.execPath, command, { reject: false });
  const lines: ListedLine[] = JSON.parse(stdout).lines;
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr.slice(stderr.lastIndexOf('{')));
  const found = resonators.filter((own) =>
    lines.some(({ frequency }) => Math.abs(frequency.value - own.frequency) < LINEWIDTH / 10),
  );
  const isWhole = found.length === resonators.length && lines.length === found.length;
  const [seconds, megabytes] = [(userCPUTime + systemCPUTime) / 1e6, maxRSS / 1024];
  return {
    isWhole,
    seconds,
    megabytes,
    row: [
      points,
      resonators.length,
      found.length,
      lines.length - found.length,
      seconds.toFixed(2),
      megabytes.toFixed(0),
    ],
  };
}

export default async function (): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'tuneup-survey-'));
  try {
    const [small, large] = [await survey(folder, SIZES[0]), await survey(folder, SIZES[1])];
    console.log(
      table(['points', 'resonators', 'listed', 'false', 'processor time, s', 'memory, MB'], [small.row, large.row]),
    );
    const growth = SIZES[1] / SIZES[0];
    const bars = {
      'every resonance and no other': small.isWhole && large.isWhole,
      [`the first in ${BAR_SECONDS} s`]: small.seconds <= BAR_SECONDS,
      'the second in proportion':
        large.seconds <= growth * small.seconds && large.megabytes <= growth * small.megabytes,
    };
    for (const [bar, isMet] of Object.entries(bars)) console.log(`${bar}: ${isMet ? 'met' : 'NOT MET'}`);
    if (!Object.values(bars).every(Boolean)) process.exitCode = 1;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
