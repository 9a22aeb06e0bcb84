// Bring-up on a chip model that shares no physics code with the virtual chip, under the conditions of ordinary labs.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { CalibrationSet } from '../src/calibration/calibration-set.js';
import { table } from '../src/cli/table.js';
import { InputError } from '../src/common/errors.js';
import { range, sum } from '../src/common/numbers.js';
import { unknownName } from '../src/common/suggest.js';
import type { Graph } from '../src/engine/graphs/graph.js';
import { type Judged, judgeValues } from '../test/support/wrong-values.js';
import { BackendLab, someNodes } from './second-model/backend-lab.js';
import { childBackend, InProcessBackend } from './second-model/backends.js';
import { type Chip, designValues } from './second-model/chip.js';
import { CONDITIONS, drawChip } from './second-model/conditions.js';
import { describeValue } from './second-model/describe.js';
import { disturbanceOf, truthOf } from './second-model/truth.js';

/** The most that a readout may change the state, beyond T1. */
const MOST_DISTURBANCE = 0.02;

const OPTIONS = {
  /** Stop after this node. */
  until: { type: 'string' },
  /** Run only these nodes or experiments, from the true frequencies and π pulse. */
  nodes: { type: 'string' },
  /** Talk to the model as a child process. */
  child: { type: 'boolean' },
  /** Print the chip, every value and every step's metrics. */
  verbose: { type: 'boolean' },
} as const;

type Options = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'];

interface QubitResult {
  readonly hasResonator: boolean;
  readonly isCalibrated: boolean;
  readonly isDisturbed: boolean;
  readonly values: readonly Judged[];
}

interface ChipResult {
  readonly qubits: readonly QubitResult[];
  readonly seconds: number;
}

function trueValues(chip: Chip): Record<string, Record<string, number>> {
  const valuesOf = (qubit: Chip['qubits'][number]): Record<string, number> => {
    const { truth } = truthOf(chip, qubit, new CalibrationSet());
    const amplitude = truth.x180_pulse_amplitudes;
    if (amplitude > 1) throw new InputError(`${qubit.name} has no π pulse of the default length; use --until`);
    return {
      xy_pulse_frequencies: qubit.frequency,
      x180_pulse_amplitudes: amplitude,
      drag_coefficients: truth.drag_coefficients,
      readout_frequencies: qubit.resonator,
      resonator_frequencies: qubit.resonator,
      resonator_linewidths: qubit.linewidth,
    };
  };
  return Object.fromEntries(chip.qubits.map((qubit) => [qubit.name, valuesOf(qubit)]));
}

/** A part of the graph names no accuracy: it aims at that of bring-up, and refuses nothing that later nodes would refine. */
function partOf(whole: Graph, { until, nodes }: Options): Graph {
  const graph = { ...whole, accuracy: undefined };
  if (nodes) return someNodes(graph, nodes.split(','));
  if (!until) return whole;
  const names = graph.nodes.map((node) => node.name ?? node.experiment ?? '');
  if (!names.includes(until)) throw new InputError(unknownName('node', until, names));
  return { ...graph, nodes: graph.nodes.slice(0, names.indexOf(until) + 1) };
}

async function bringUp(mixture: string, seed: number, options: Options): Promise<ChipResult> {
  const before = process.cpuUsage();
  const chip = drawChip(mixture, seed);
  const values = options.nodes ? trueValues(chip) : designValues(chip);
  const folder = mkdtempSync(join(tmpdir(), 'tuneup-bench-'));
  const backend = options.child ? childBackend(mixture, seed, folder) : new InProcessBackend(chip);
  const lab = new BackendLab(backend, values);
  const whole = lab.catalog.graphs.get('bring-up') as Graph;
  const graph = partOf(whole, options);
  const verdicts = await lab.run(graph).finally(async () => {
    await backend.close();
    rmSync(folder, { recursive: true });
  });
  const { set } = lab;
  const cpuSeconds = sum(Object.values(process.cpuUsage(before))) / 1e6;
  console.log(`${mixture}, seed ${seed}: ${lab.describeSpending()}; ${cpuSeconds.toFixed(1)} s of CPU`);

  const qubits = chip.qubits.map((qubit): QubitResult => {
    const { name, hasResonator } = qubit;
    const { status, reason } = verdicts[name];
    const isCalibrated = status === 'calibrated';
    const values = judgeValues(set.entriesOf(name), truthOf(chip, qubit, set), isCalibrated && graph === whole);
    const { chance, photons } = disturbanceOf(chip, qubit, set);
    const readout = `readout of ${photons.toPrecision(3)} photons changes ${(100 * chance).toFixed(1)}% of states`;
    const verdict = isCalibrated ? (graph === whole ? status : 'accepted') : `${status} by ${reason}`;
    console.log(`  ${name} ${verdict} [${hasResonator ? readout : 'it has no resonator'}]`);
    if (options.verbose) console.log(`     ${JSON.stringify(qubit)}\n     ${JSON.stringify(set.entriesOf(name))}`);
    for (const outcome of lab.outcomes.filter(({ target }) => target === name)) {
      if (outcome.reason && !reason?.endsWith(outcome.reason))
        console.log(`     ${outcome.node} refused: ${outcome.reason}`);
      else if (options.verbose) console.log(`     ${outcome.node} ${JSON.stringify(outcome.metrics ?? {})}`);
    }
    for (const value of values.filter(({ wrong }) => wrong || options.verbose)) {
      console.log(`     ${describeValue(value)}`);
    }
    return { hasResonator, isCalibrated, isDisturbed: isCalibrated && chance > MOST_DISTURBANCE, values };
  });
  lab.store.close();
  return { qubits, seconds: lab.seconds };
}

function totals(label: string, chips: readonly ChipResult[]): (string | number)[] {
  const qubits = chips.flatMap((chip) => chip.qubits);
  const count = (test: (qubit: QubitResult) => boolean): number => qubits.filter(test).length;
  return [
    label,
    qubits.length,
    count(({ isCalibrated }) => isCalibrated),
    count(({ isCalibrated, hasResonator }) => !isCalibrated && hasResonator),
    count(({ values }) => values.some(({ wrong }) => wrong)),
    count(({ isDisturbed }) => isDisturbed),
    (sum(chips.map(({ seconds }) => seconds)) / chips.length).toFixed(0),
  ];
}

/** The share of each variable's values that lie within one stated error of the truth. */
function coverage(chips: readonly ChipResult[]): string {
  const values = chips.flatMap(({ qubits }) => qubits.flatMap((qubit) => qubit.values));
  const shares = [...new Set(values.map(({ variable }) => variable))].map((name) => {
    const named = values.filter((value) => value.variable === name);
    return `${name} ${named.filter(({ value, truth, error = 0 }) => Math.abs(value - truth) <= error).length}/${named.length}`;
  });
  return `Within one error of the truth: ${shares.join(', ')}`;
}

/** `[CONDITION[+CONDITION]…]… [SEEDS]`, where SEEDS is a count or a range such as 11-14. By default, each condition once. */
export default async function secondModel(words: readonly string[]): Promise<void> {
  const { values: options, positionals } = parseArgs({ args: [...words], options: OPTIONS, allowPositionals: true });
  const isSeeds = (word: string): boolean => /^(\d+-)?\d+$/.test(word);
  const [last, first = 1] = (positionals.find(isSeeds) ?? '1').split('-').map(Number).reverse();
  if (last < first) throw new InputError(`there is no seed from ${first} to ${last}`);
  const named = positionals.filter((word) => !isSeeds(word));
  for (const mixture of named) drawChip(mixture, first);

  const results = new Map<string, ChipResult[]>();
  for (const mixture of named.length ? named : Object.keys(CONDITIONS)) {
    const chips = [];
    for (const index of range(last - first + 1)) chips.push(await bringUp(mixture, first + index, options));
    results.set(mixture, chips);
  }
  const all = [...results.values()].flat();
  const header = ['condition', 'qubits', 'calibrated', 'refused needlessly', 'wrong', 'readout over 2%', 'mean s'];
  const rows = [...results].map(([mixture, chips]) => totals(mixture, chips));
  console.log(`\n${table(header, [...rows, totals('all', all)])}\n\n${coverage(all)}`);
}
