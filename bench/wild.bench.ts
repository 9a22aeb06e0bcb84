// Bring-up of five-qubit wild chips, with every value judged against the truth.
import { parseArgs } from 'node:util';
import { InputError } from '../src/common/errors.js';
import { range } from '../src/common/numbers.js';
import type { Graph } from '../src/engine/graphs/graph.js';
import { BenchTop } from '../test/support/bench-top.js';
import { judgeValues } from '../test/support/wrong-values.js';
import { FIRST_SEED, VirtualLab } from './bring-up/virtual-lab.js';
import { type ChipResult, failuresOf, summaryOf } from './wild/report.js';

const QUBITS_ON_A_CHIP = 5;

const OPTIONS = {
  qubits: { type: 'string', default: '300' },
  seed: { type: 'string', default: `${FIRST_SEED}` },
  /** How many of the chips also go through the real command, for their wall time. */
  timed: { type: 'string', default: '3' },
} as const;

/** In this process, on the real planner. */
async function bringUp(seed: number): Promise<ChipResult> {
  const bench = BenchTop.wild(QUBITS_ON_A_CHIP, seed);
  const graph = bench.catalog.graphs.get('bring-up') as Graph;
  const { targets } = await bench.request({ graph });
  const qubits = Object.entries(bench.score()).map(([name, score]) => {
    const { status, reason } = targets[name];
    const isCalibrated = status === 'calibrated';
    const values = judgeValues(bench.set.entriesOf(name), score, isCalibrated, graph.accuracy);
    return { name, score, values, refusal: isCalibrated ? undefined : (reason ?? status) };
  });
  bench.store.close();
  return { seed, seconds: bench.seconds, qubits };
}

function wallSeconds(seed: number): Promise<number> {
  const init = [`${QUBITS_ON_A_CHIP}`, '--wild', '--seed', `${seed}`];
  return VirtualLab.with(init, async (lab) => (await lab.run()).seconds);
}

/** `[--qubits 300] [--seed FIRST] [--timed 3]` */
export default async function (words: readonly string[]): Promise<void> {
  const { values } = parseArgs({ args: [...words], options: OPTIONS });
  const whole = (name: keyof typeof OPTIONS, least: number): number => {
    if (/^\d+$/.test(values[name]) && Number(values[name]) >= least) return Number(values[name]);
    throw new InputError(`--${name} ${values[name]}: expected a whole number of at least ${least}`);
  };
  const [first, timed] = [whole('seed', 0), whole('timed', 0)];
  const seeds = range(Math.ceil(whole('qubits', 1) / QUBITS_ON_A_CHIP)).map((offset) => first + offset);
  console.log(`Seeds ${first} to ${seeds.at(-1)}, simulated. Each is: init DIR --virtual 5 --wild --seed SEED\n`);
  const chips: ChipResult[] = [];
  for (const seed of seeds) {
    const chip = await bringUp(seed);
    console.error(`seed ${seed}: ${chip.seconds.toFixed(0)} s of instrument time`);
    for (const failure of failuresOf(chip)) console.log(failure);
    chips.push(chip);
  }
  console.log(`\n${summaryOf(chips)}`);
  const walls: string[] = [];
  for (const seed of seeds.slice(0, timed)) walls.push((await wallSeconds(seed)).toFixed(1));
  if (timed) console.log(`\nWall time of the real command: ${walls.join(', ')} s (bar: 40 s)`);
}
