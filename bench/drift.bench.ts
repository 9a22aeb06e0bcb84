// A bad day on kolkata-27, through the real command. TUNEUP_BENCH_SEEDS=1,2 chooses other chips and days.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { advanceChip, jumpFrequency, readLedger, readTruth } from '../src/backends/virtual/chip-folder.js';
import { score } from '../src/backends/virtual/score.js';
import { table } from '../src/cli/table.js';
import { packagePath } from '../src/common/paths.js';
import { Lab } from '../src/store/lab.js';
import { tuneup } from '../test/support/cli.js';

const CHIP = packagePath('..', 'shared', 'chips', 'kolkata-27.json');
const SEEDS = (process.env.TUNEUP_BENCH_SEEDS ?? '4101,4102').split(',');
const [FIRINGS, INTERVAL_SECONDS] = [96, 900];
const LARGEST_EXCESS = 1e-4;

const TRACKING = ['drift', 'once'];
const POLICIES: readonly (readonly [name: string, args?: readonly string[]])[] = [
  ['drift once', TRACKING],
  ['no tracking'],
  ['run retune', ['run', 'retune']],
];

/** Returns whether a qubit was refused. */
async function command(lab: string, args: readonly string[]): Promise<boolean> {
  const { exitCode, stderr } = await tuneup([...args, '--lab', lab], { timeout: 1_800_000 });
  if (exitCode !== 0 && exitCode !== 3) throw new Error(`tuneup ${args.join(' ')}: ${stderr}`);
  return exitCode === 3;
}

/** x180Error − bestX180Error of each qubit. */
function excesses(folder: string): number[] {
  const lab = Lab.open(folder);
  const scores = Object.values(score(readTruth(folder), lab.store.revisions.read()));
  lab.close();
  return scores.map(({ x180Error, bestX180Error }) => (x180Error ?? 1) - bestX180Error);
}

const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;

async function day(lab: string, args?: readonly string[]): Promise<(string | number)[]> {
  const before = readLedger(lab);
  const all: number[] = [];
  let refusals = 0;
  if (args) await command(lab, ['worker', '--background']);
  try {
    for (let firing = 0; firing < FIRINGS; firing++) {
      advanceChip(lab, INTERVAL_SECONDS);
      if (args && (await command(lab, args))) refusals++;
      all.push(...excesses(lab));
    }
  } finally {
    await command(lab, ['worker', '--stop']);
  }
  const after = readLedger(lab);
  return [
    percent(all.filter((excess) => excess <= LARGEST_EXCESS).length / all.length),
    Math.max(...all).toExponential(1),
    percent((after.instrumentSeconds - before.instrumentSeconds) / (FIRINGS * INTERVAL_SECONDS)),
    ((after.jobs - before.jobs) / FIRINGS).toFixed(1),
    refusals,
  ];
}

async function jumps(lab: string): Promise<string> {
  const before = readLedger(lab).instrumentSeconds;
  for (const [qubit, hertz] of Object.entries({ q3: 5e6, q14: -5e6, q22: 80e6 })) jumpFrequency(lab, qubit, hertz);
  await command(lab, TRACKING);
  const [worst, seconds] = [Math.max(...excesses(lab)), readLedger(lab).instrumentSeconds - before];
  return `One firing after jumps of +5, −5 and +80 MHz: worst excess ${worst.toExponential(1)}, in ${seconds.toFixed(1)} s.`;
}

export default async function (): Promise<void> {
  if (!existsSync(CHIP)) return console.log(`Skipped: there is no ${CHIP}.`);
  console.log('Bar: 99% of qubit-checks end with x180Error − bestX180Error ≤ 1e-4, for 2% of the instrument time.');
  const scratch = mkdtempSync(join(tmpdir(), 'tuneup-drift-'));
  try {
    for (const seed of SEEDS) {
      const calibrated = join(scratch, seed);
      await command(calibrated, ['init', calibrated, '--virtual', CHIP, '--seed', seed]);
      await command(calibrated, ['run']);
      const rows = [];
      for (const [index, [name, args]] of POLICIES.entries()) {
        await command(calibrated, ['backup', `${calibrated}-${index}`]);
        rows.push([name, ...(await day(`${calibrated}-${index}`, args))]);
        console.error(`done: ${rows[index].join(', ')}`);
      }
      const header = [
        `seed ${seed}`,
        'within 1e-4',
        'worst',
        'instrument time',
        'jobs a firing',
        'firings that refused',
      ];
      console.log(`\n${table(header, rows)}\n${await jumps(`${calibrated}-0`)}`);
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
