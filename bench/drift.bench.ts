// A bad day on kolkata-27, through the real command: tracked, left alone, and retuned in full each time.
import { rmSync } from 'node:fs';
import { advanceChip, jumpFrequency, readLedger, readTruth } from '../src/backends/virtual/chip-folder.js';
import { score } from '../src/backends/virtual/score.js';
import { Lab } from '../src/engine/lab/lab.js';
import type { RunReport } from '../src/engine/runs/run-report.js';
import { chipNamed, FIRST_SEED, VirtualLab } from './bring-up/virtual-lab.js';

const [DRIFT_RUNS, INTERVAL_SECONDS] = [96, 900];
const LARGEST_EXCESS = 1e-4;
export const TRACKING = ['drift', 'once'];
const JUMPS = { q3: 5e6, q14: -5e6, q22: 80e6 };

/** x180Error − bestX180Error of each of these qubits, or of all. */
function excesses({ folder }: VirtualLab, qubits?: readonly string[]): number[] {
  const lab = Lab.open(folder);
  const scores = score(readTruth(folder), lab.store.revisions.read());
  lab.close();
  return (qubits ?? Object.keys(scores)).map((name) => (scores[name].x180Error ?? 1) - scores[name].bestX180Error);
}

const percent = (share: number): string => `${(100 * share).toFixed(2)}%`;

/** Runs the command `args` every 15 minutes, then scores the qubits and calls `look`. */
export async function day(
  lab: VirtualLab,
  args?: readonly string[],
  qubits?: readonly string[],
  look?: () => unknown,
): Promise<string> {
  const before = readLedger(lab.folder);
  const all: number[] = [];
  let refusals = 0;
  for (let run = 0; run < DRIFT_RUNS; run++) {
    advanceChip(lab.folder, INTERVAL_SECONDS);
    const targets = args ? (await lab.command<RunReport>(...args)).targets : {};
    refusals += Object.values(targets).filter(({ status }) => status === 'refused').length;
    all.push(...excesses(lab, qubits));
    look?.();
  }
  const after = readLedger(lab.folder);
  return [
    `${percent(all.filter((excess) => excess <= LARGEST_EXCESS).length / all.length)} of ${all.length} within 1e-4`,
    `worst ${Math.max(...all).toExponential(1)}`,
    `${percent((after.instrumentSeconds - before.instrumentSeconds) / (DRIFT_RUNS * INTERVAL_SECONDS))} of the time`,
    `${((after.jobs - before.jobs) / DRIFT_RUNS).toFixed(1)} jobs each`,
    `${refusals} refused`,
  ].join(', ');
}

async function jumps(lab: VirtualLab): Promise<string> {
  for (const [qubit, hertz] of Object.entries(JUMPS)) jumpFrequency(lab.folder, qubit, hertz);
  const { instrumentSeconds } = await lab.command<RunReport>(...TRACKING);
  return `worst ${Math.max(...excesses(lab)).toExponential(1)} after one drift run of ${instrumentSeconds.toFixed(1)} s`;
}

/** Measures on a copy of the calibrated lab, served by one worker throughout. */
export async function report(
  name: string,
  calibrated: VirtualLab,
  measure: (lab: VirtualLab) => Promise<string>,
): Promise<void> {
  const lab = new VirtualLab();
  await calibrated.command('backup', lab.folder);
  try {
    await lab.command('worker', '--background');
    console.log(`${name.padEnd(26)}${await measure(lab)}`);
  } finally {
    await lab.command('worker', '--stop');
    rmSync(lab.folder, { recursive: true, force: true });
  }
}

export default async function (): Promise<void> {
  const { label, source } = chipNamed('kolkata-27');
  console.log(`${label}, seed ${FIRST_SEED}: 24 simulated hours, scored every 15 minutes.`);
  console.log('Bar: 99% of qubit-checks end with x180Error − bestX180Error ≤ 1e-4, for 2% of the instrument time.\n');
  await VirtualLab.with([source, '--seed', `${FIRST_SEED}`], async (calibrated) => {
    await calibrated.command('run');
    await report('drift once', calibrated, (lab) => day(lab, TRACKING));
    await report('no tracking', calibrated, (lab) => day(lab));
    await report('jumps of +5, −5, +80 MHz', calibrated, jumps);
    await report('run retune', calibrated, (lab) => day(lab, ['run', 'retune']));
  });
}
