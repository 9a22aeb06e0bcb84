import { table } from '../../src/cli/table.js';
import { mean, range } from '../../src/common/numbers.js';
import type { TimeSplit } from '../../src/engine/runs/run-report.js';
import { chipNamed, FIRST_SEED, type QubitResult, VirtualLab, worstMiss } from './virtual-lab.js';

export interface Case {
  readonly chip: string;
  readonly seeds: number;
  readonly isHard?: boolean;
  readonly isPassive?: boolean;
  readonly bars: string;
}

const SHARES: readonly (keyof TimeSplit)[] = [
  'reset',
  'pulses',
  'jobOverhead',
  'compile',
  'simulate',
  'fit',
  'store',
  'orchestration',
];

function spread(values: readonly number[], digits: number): string {
  const [low, high] = [Math.min(...values), Math.max(...values)].map((value) => value.toFixed(digits));
  return low === high ? low : `${low}–${high}`;
}

function accuracyCells(qubits: readonly QubitResult[]): string[] {
  const healthy = qubits.filter(({ isHealthy }) => isHealthy);
  const calibrated = qubits.filter(({ isCalibrated }) => isCalibrated);
  const accurate = healthy.filter((qubit) => qubit.isCalibrated && worstMiss(qubit) <= 1);
  return [
    `${accurate.length}/${healthy.length}`,
    `${calibrated.filter((qubit) => worstMiss(qubit) > 3).length}`,
    Math.max(...calibrated.map(worstMiss)).toFixed(2),
    `${healthy.filter(({ benchmarkMiss }) => benchmarkMiss <= 0.3).length}/${healthy.length}`,
  ];
}

/** Brings each case up from design values, and prints its cost, its accuracy and where the time went. */
export async function runCases(cases: readonly Case[]): Promise<void> {
  const [costs, splits]: string[][][] = [[], []];
  for (const { chip, seeds, isHard, isPassive, bars } of cases) {
    const { label, source } = chipNamed(chip);
    const name = `${label}${isHard ? ', hard' : ''}${isPassive ? ', passive reset' : ''}`;
    const runs = [];
    for (const seed of range(seeds).map((offset) => FIRST_SEED + offset)) {
      const run = await VirtualLab.with([source, '--seed', `${seed}`, ...(isHard ? ['--hard'] : [])], async (lab) => {
        lab.configure({ activeReset: !isPassive });
        const report = await lab.run();
        return { report, qubits: await lab.results(report), gigabytes: lab.peakBytes / 1e9 };
      });
      console.error(`${name}, seed ${seed}: ${run.report.seconds.toFixed(1)} s`);
      runs.push(run);
    }
    const reports = runs.map(({ report }) => report);
    costs.push([
      name,
      `${seeds}`,
      spread(
        reports.map((report) => report.instrumentSeconds),
        1,
      ),
      spread(
        reports.map((report) => report.jobs),
        0,
      ),
      spread(
        reports.map((report) => report.seconds),
        1,
      ),
      Math.max(...runs.map(({ gigabytes }) => gigabytes)).toFixed(2),
      ...accuracyCells(runs.flatMap(({ qubits }) => qubits)),
      bars,
    ]);
    splits.push([name, ...SHARES.map((share) => mean(reports.map(({ timeSplit }) => timeSplit[share])).toFixed(1))]);
  }
  const header = [
    'chip',
    'seeds',
    'instrument s',
    'jobs',
    'wall s',
    'GB',
    'accurate',
    'wrong',
    'worst/bar',
    'RB within 30%',
    'bars',
  ];
  console.log(`${table(header, costs)}\n\nMean seconds, simulated:\n${table(['chip', ...SHARES], splits)}`);
}
