// Bring-up through the emitted Q1ASM, by the real command, scored against the virtual chip's truth.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../src/common/paths.js';
import { tuneup, tuneupJson } from '../test/support/cli.js';

const CASES = [
  { chip: 'manila-5', seeds: [1, 2, 3], wallBar: undefined },
  { chip: 'kolkata-27', seeds: [1], wallBar: 180 },
];

type Values = Record<string, number>;
type Score = { healthy: boolean; x180Error: number; bestX180Error: number; truth: Values };

const relative =
  (name: string) =>
  (values: Values, { truth }: Score): number =>
    Math.abs(values[name] / truth[name] - 1);

const BARS: [name: string, bar: number, error: (values: Values, score: Score) => number][] = [
  ['frequency (Hz)', 20e3, (values, { truth }) => Math.abs(values.xy_pulse_frequencies - truth.xy_pulse_frequencies)],
  ['π amplitude', 0.005, relative('x180_pulse_amplitudes')],
  ['T1', 0.15, relative('t1')],
  ['echo', 0.15, relative('t2_echo')],
  ['excess gate error', 5e-5, (_, score) => score.x180Error - score.bestX180Error],
];

const verdict = (figure: number, bar: number): string => `(bar ${bar}) ${figure <= bar ? 'met' : 'NOT MET'}`;

async function bringUp(table: string, seed: number, wallBar: number | undefined, lab: string): Promise<void> {
  await tuneupJson(['init', lab, '--virtual', table, '--seed', `${seed}`, '--via', 'qblox']);
  const start = performance.now();
  const { stdout, stderr } = await tuneup(['run', '--lab', lab, '--json'], { timeout: 3_600_000 });
  const wall = (performance.now() - start) / 1000;
  if (!stdout) throw new Error(stderr);
  const run = JSON.parse(stdout);
  const { targets: values } = await tuneupJson(['values', 'show', '--lab', lab]);
  const { targets: scores }: { targets: Record<string, Score> } = await tuneupJson(['virtual', 'score', '--lab', lab]);
  const healthy = Object.keys(run.targets).filter((qubit) => scores[qubit].healthy);
  const calibrated = healthy.filter((qubit) => run.targets[qubit].status === 'calibrated');
  console.log(`  ${calibrated.length} of ${healthy.length} healthy qubits calibrated`);
  console.log(`  ${run.jobs} jobs, ${run.instrumentSeconds.toFixed(1)} s of instrument time`);
  console.log(`  wall time ${wall.toFixed(1)} s ${wallBar ? verdict(wall, wallBar) : ''}`);
  for (const [name, bar, errorOf] of BARS) {
    const worst = Math.max(...calibrated.map((qubit) => errorOf(values[qubit], scores[qubit])));
    console.log(`  worst ${name}: ${worst.toPrecision(2)} ${verdict(worst, bar)}`);
  }
}

export default async function (): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), 'tuneup-bench-'));
  try {
    for (const { chip, seeds, wallBar } of CASES) {
      const table = packagePath('..', 'shared', 'chips', `${chip}.json`);
      for (const seed of existsSync(table) ? seeds : []) {
        console.log(`${chip}, seed ${seed}, --via qblox`);
        await bringUp(table, seed, wallBar, join(scratch, `${chip}-${seed}`));
      }
      if (!existsSync(table)) console.log(`${chip}: skipped, since ${table} is absent`);
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
