// How long the instrument waits for the host, between the first job and the last.
import { join } from 'node:path';
import { sum } from '../src/common/numbers.js';
import { packagePath } from '../src/common/paths.js';
import { readText } from '../src/common/text-file.js';
import { STOPWATCH_FILE } from './bring-up/stopwatch-backend.js';
import { chipNamed, FIRST_SEED, VirtualLab } from './bring-up/virtual-lab.js';

export default async function (): Promise<void> {
  const { label, source } = chipNamed('kolkata-27');
  await VirtualLab.with([source, '--seed', `${FIRST_SEED}`], async (lab) => {
    lab.configure({
      backend: { kind: 'stopwatch' },
      modules: [packagePath('bench', 'bring-up', 'stopwatch-backend.ts')],
    });
    await lab.run();
    const lines = readText(join(lab.folder, STOPWATCH_FILE)).trim().split('\n');
    const jobs: { start: number; end: number; busy: number }[] = lines.map((line) => JSON.parse(line));
    const gaps = jobs.slice(1).map(({ start }, index) => start - jobs[index].end);
    const overruns = jobs.map(({ start, end, busy }) => end - start - busy);
    const perJob = (milliseconds: number): string => (milliseconds / 1000 / jobs.length).toFixed(3);
    console.log(
      `${label}, simulated in real time: ${jobs.length} jobs, idle ${perJob(sum(gaps) + sum(overruns))} s a job (bar: 0.15 s)`,
    );
    console.log(
      `  ${perJob(sum(gaps))} s between jobs, ${perJob(sum(overruns))} s where the simulation outlasted its job`,
    );
    console.log(`  gaps in ms: ${gaps.join(' ')}`);
  });
}
