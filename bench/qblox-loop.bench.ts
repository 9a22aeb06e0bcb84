// Bring-up through the emitted Q1ASM, by the real command, scored against the virtual chip's truth.
import { table } from '../src/cli/table.js';
import { chipNamed, FIRST_SEED, VirtualLab, worstMiss } from './bring-up/virtual-lab.js';

const CASES = [
  { chip: 'manila-5', seed: FIRST_SEED, bars: 'all accurate' },
  { chip: 'manila-5', seed: FIRST_SEED + 1, bars: 'all accurate' },
  { chip: 'kolkata-27', seed: FIRST_SEED, bars: 'all accurate, 180 s wall' },
];

export default async function (): Promise<void> {
  const rows: string[][] = [];
  for (const { chip, seed, bars } of CASES) {
    const { label, source } = chipNamed(chip);
    await VirtualLab.with([source, '--seed', `${seed}`, '--via', 'qblox'], async (lab) => {
      const report = await lab.run();
      const healthy = (await lab.results(report)).filter(({ isHealthy }) => isHealthy);
      const accurate = healthy.filter((qubit) => qubit.isCalibrated && worstMiss(qubit) <= 1);
      const costs = [report.instrumentSeconds.toFixed(1), `${report.jobs}`, report.seconds.toFixed(1)];
      const worst = Math.max(...healthy.map(worstMiss)).toFixed(2);
      rows.push([label, `${seed}`, ...costs, `${accurate.length}/${healthy.length}`, worst, bars]);
    });
  }
  console.log(table(['chip', 'seed', 'instrument s', 'jobs', 'wall s', 'accurate', 'worst/bar', 'bars'], rows));
}
