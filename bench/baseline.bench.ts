// Accuracy against instrument time: bring-up from design values, beside fixed sweeps from known frequencies.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { table } from '../src/cli/table.js';
import { writeJson } from '../src/common/json-file.js';
import { mean, range } from '../src/common/numbers.js';
import { packagePath } from '../src/common/paths.js';
import { Random } from '../src/common/random.js';
import { median } from '../src/common/statistics.js';
import type { Graph } from '../src/engine/graphs/graph.js';
import { NAMED_GRAPHS } from '../src/engine/graphs/named-graphs.js';
import { plotToSvg } from '../src/plots/fit-picture.js';
import type { PlotSeries } from '../src/plots/plot.js';
import { fixedSweeps } from './bring-up/fixed-sweeps.js';
import { chipNamed, FIRST_SEED, type QubitResult, VirtualLab, worstMiss } from './bring-up/virtual-lab.js';

const SEEDS = 2;
const chip = chipNamed('manila-5');

interface Point {
  readonly name: string;
  readonly seconds: number;
  readonly qubits: readonly QubitResult[];
}

/** As from a network analyser and an earlier cool-down. */
async function giveKnownFrequencies(lab: VirtualLab): Promise<void> {
  const random = new Random('known frequencies');
  const known = Object.entries(await lab.scores()).filter(([, score]) => 'x180Error' in score);
  const targets = known.map(([qubit, { truth }]) => [
    qubit,
    {
      readout_frequencies: truth.resonator_frequencies + random.between(-0.3e6, 0.3e6),
      xy_pulse_frequencies: truth.xy_pulse_frequencies + random.between(-1e6, 1e6),
    },
  ]);
  writeJson(join(lab.folder, 'known.json'), { revision: 0, targets: Object.fromEntries(targets) });
  await lab.command('values', 'import', join(lab.folder, 'known.json'));
  lab.configure({ modules: [packagePath('bench', 'bring-up', 'fixed-sweeps.ts')] });
}

async function measure(name: string, graph: Graph, prepare?: (lab: VirtualLab) => Promise<void>): Promise<Point> {
  const runs = [];
  for (const offset of range(SEEDS)) {
    const run = await VirtualLab.with([chip.source, '--seed', `${FIRST_SEED + offset}`], async (lab) => {
      await prepare?.(lab);
      writeJson(join(lab.folder, 'graph.json'), graph);
      const report = await lab.run(join(lab.folder, 'graph.json'));
      return { seconds: report.instrumentSeconds, qubits: await lab.results(report) };
    });
    runs.push(run);
  }
  return { name, seconds: mean(runs.map(({ seconds }) => seconds)), qubits: runs.flatMap(({ qubits }) => qubits) };
}

function bringUpWithin(factor: number): Graph {
  const bringUp = NAMED_GRAPHS.find(({ name }) => name === 'bring-up') as Graph;
  const accuracy = Object.entries(bringUp.accuracy ?? {}).map(([variable, { absolute, relative }]) => [
    variable,
    absolute ? { absolute: factor * absolute } : { relative: factor * (relative ?? 1) },
  ]);
  return { ...bringUp, name: 'scaled', accuracy: Object.fromEntries(accuracy) };
}

const typicalMiss = ({ qubits }: Point): number => median(qubits.map(worstMiss));

function seriesOf(name: string, points: readonly Point[]): PlotSeries {
  return { name, style: 'points', x: points.map(({ seconds }) => seconds), y: points.map(typicalMiss) };
}

export default async function (): Promise<void> {
  const [ours, theirs]: Point[][] = [[], []];
  for (const factor of [3, 1, 0.5]) ours.push(await measure(`bring-up, accuracy × ${factor}`, bringUpWithin(factor)));
  for (const shots of [32, 128, 1024]) {
    theirs.push(
      await measure(
        `fixed-sweeps, neighbours apart, ${shots} shots`,
        fixedSweeps(shots, 'apart'),
        giveKnownFrequencies,
      ),
    );
  }
  const defaults = await measure(
    'fixed-sweeps, all qubits at once',
    fixedSweeps(1024, 'together'),
    giveKnownFrequencies,
  );
  const quantities = ['frequency', 'amplitude', 't1', 'echo', 'gate'] as const;
  const rows = [...ours, ...theirs, defaults].map((point) => [
    point.name,
    point.seconds.toFixed(1),
    `${point.qubits.filter((qubit) => worstMiss(qubit) <= 1).length}/${point.qubits.length}`,
    ...quantities.map((quantity) => median(point.qubits.map(({ misses }) => misses[quantity])).toFixed(2)),
  ]);
  console.log(`${chip.label}, simulated. Median distance from the truth, in units of bring-up's accuracy:`);
  console.log(table(['graph', 'instrument s', 'accurate', ...quantities], rows));
  console.log(
    `The default fixed sweeps take ${(defaults.seconds / ours[1].seconds).toFixed(1)} times as long as bring-up.`,
  );

  const svg = plotToSvg({
    title: `Accuracy against instrument time (${chip.label}, simulated)`,
    x: { label: 'Instrument time', unit: 's', log: true },
    y: { label: 'Worst error of the median qubit / accuracy asked', unit: 'none', log: true },
    series: [
      seriesOf('bring-up', ours),
      seriesOf('fixed sweeps, neighbours apart', theirs),
      seriesOf('fixed sweeps, all at once', [defaults]),
    ],
  });
  mkdirSync(packagePath('bench', 'out'), { recursive: true });
  writeFileSync(packagePath('bench', 'out', 'accuracy-against-time.svg'), svg);
  console.log('The plot is in bench/out/accuracy-against-time.svg.');
}
