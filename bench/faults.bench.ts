// Brings up the example process backend's chip again and again under seeded faults, beside one undisturbed run.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { range, sum } from '../src/common/numbers.js';
import { Random } from '../src/common/random.js';
import { type FaultRun, faultRun, randomFault } from './faults/fault-run.js';

const FAULTS = Number(process.env.FAULTS ?? 200);
const FAULTS_PER_RUN = 14;

export default async function (): Promise<void> {
  const scratch = mkdtempSync(join(tmpdir(), 'tuneup-faults-'));
  const random = new Random('faults', process.env.SEED ?? '0');
  const undisturbed = await faultRun(join(scratch, 'undisturbed'), 'bring-up', []);
  const runs: FaultRun[] = [];
  const struck = (): number => sum(runs.map((run) => run.struck));
  const isAlike = ({ record }: FaultRun): boolean => isDeepStrictEqual(record, undisturbed.record);
  while (struck() < FAULTS) {
    const faults = range(Math.min(FAULTS_PER_RUN, FAULTS - struck())).map(() => ({
      ...randomFault(random),
      skip: random.below(2),
    }));
    const run = await faultRun(join(scratch, `lab-${runs.length + 1}`), 'bring-up', faults);
    runs.push(run);
    console.log(`run ${runs.length}: ${run.struck} faults, ${isAlike(run) ? 'as undisturbed' : 'DIFFERENT'}`);
  }
  const restarts = runs.flatMap((run) => run.restartSeconds).sort((a, b) => a - b);
  const repeated = sum(runs.map((run) => run.jobsPlayed - undisturbed.jobsPlayed));
  const [median, longest] = [restarts[restarts.length >> 1], restarts.at(-1)].map((seconds) => seconds?.toFixed(1));
  console.log(`\nfaults struck: ${struck()}`);
  console.log(
    `runs with the values and revisions of the undisturbed one: ${runs.filter(isAlike).length} (bar: ${runs.length})`,
  );
  console.log(`overlapping jobs: ${sum(runs.map((run) => run.overlaps))} (bar: 0)`);
  console.log(`jobs played again: ${repeated} (bar: at most ${struck()})`);
  console.log(
    `from "resume" to work, over ${restarts.length} restarts: median ${median} s, longest ${longest} s (bar: 5 s)`,
  );
  if (runs.every(isAlike)) rmSync(scratch, { recursive: true, force: true });
  else console.log(`the labs are kept in ${scratch}`);
}
