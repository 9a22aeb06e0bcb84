// The ZX90s of manila-5 against the truth, over several seeds.
import { existsSync } from 'node:fs';
import { buildTruth } from '../src/backends/virtual/build-truth.js';
import { readChipTable } from '../src/backends/virtual/chip-table.js';
import { scorePairs } from '../src/backends/virtual/score.js';
import { table } from '../src/cli/table.js';
import { packagePath } from '../src/common/paths.js';
import { PairBench } from '../test/pairs/pair-bench.js';

const SEEDS = [11, 12, 13, 14, 15];

export default async function (): Promise<void> {
  const path = packagePath('..', 'shared', 'chips', 'manila-5.json');
  if (!existsSync(path)) return console.log(`Skipped: there is no ${path}.`);
  const rows: (string | number)[][] = [];
  for (const seed of SEEDS) {
    const bench = new PairBench(buildTruth(readChipTable(path), { seed }));
    await bench.tuneQubits();
    for (const pair of bench.pairs) {
      const before = bench.seconds;
      const refusal = await bench.calibrate(pair);
      const score = scorePairs(bench.truth, bench.set)[pair];
      const [error, limit, duration] = [score.zx90Error, score.zx90CoherenceLimit, score.zx90Duration].map(
        (figure) => figure ?? Number.NaN,
      );
      const measured = refusal ?? bench.number(pair, 'zx90_errors').toFixed(4);
      rows.push([
        seed,
        pair,
        Math.round(duration * 1e9),
        error.toFixed(4),
        (error / limit).toFixed(2),
        (bench.seconds - before).toFixed(1),
        measured,
      ]);
    }
  }
  console.log(
    'Bar: three of the four pairs with at most 700 ns and twice the coherence limit. All figures are simulated.',
  );
  console.log(table(['seed', 'pair', 'ns', 'true error', 'over limit', 'instrument s', 'benchmarked error'], rows));
}
