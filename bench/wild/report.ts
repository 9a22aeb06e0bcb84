import { CONDITIONS } from '../../src/backends/virtual/conditions.js';
import type { QubitScore } from '../../src/backends/virtual/score.js';
import { table } from '../../src/cli/table.js';
import { median } from '../../src/common/statistics.js';
import type { Judged } from '../../test/support/wrong-values.js';

const MOST_TRANSITIONS = 0.02;

interface QubitResult {
  readonly name: string;
  readonly score: QubitScore;
  readonly values: readonly Judged[];
  /** The node and its reason, unless the qubit is calibrated. */
  readonly refusal?: string;
}

export interface ChipResult {
  readonly seed: number;
  readonly seconds: number;
  readonly qubits: readonly QubitResult[];
}

const percent = (part: number, whole: number): string => (whole ? `${((100 * part) / whole).toFixed(1)}%` : '–');
const transitionsOf = ({ score }: QubitResult): number => score.truth.readout_transition_probabilities ?? 0;
const isDisturbed = (qubit: QubitResult): boolean => !qubit.refusal && transitionsOf(qubit) > MOST_TRANSITIONS;

export function describeConditions({ conditions = {} }: QubitScore): string {
  return Object.entries(conditions)
    .map(([name, size]) => `${name} ${Number(size.toPrecision(3))}`)
    .join(', ');
}

/** A line for each wrong value, each refusal of a healthy qubit, and each calibrated readout that disturbs its qubit. */
export function failuresOf({ seed, qubits }: ChipResult): string[] {
  return qubits.flatMap((qubit) => {
    const { name, score, values, refusal } = qubit;
    return [
      ...values.flatMap(({ wrong }) => (wrong ? `WRONG, ${refusal ? 'refused' : 'calibrated'}: ${wrong}` : [])),
      ...(refusal && score.healthy ? [`REFUSED ${refusal}`] : []),
      ...(isDisturbed(qubit) ? [`DISTURBED: the readout lifts ${percent(transitionsOf(qubit), 1)} of state 1`] : []),
    ].map((failure) => `seed ${seed} ${name} [${describeConditions(score)}] ${failure}`);
  });
}

function rowOf(label: string, chips: readonly ChipResult[], isCounted: (qubit: QubitResult) => boolean): string[] {
  const qubits = chips.flatMap((chip) => chip.qubits).filter(isCounted);
  const healthy = qubits.filter(({ score }) => score.healthy);
  const calibrated = healthy.filter(({ refusal }) => !refusal).length;
  const seconds = chips.filter((chip) => chip.qubits.some(isCounted)).map((chip) => chip.seconds);
  return [
    label,
    `${qubits.length}`,
    `${healthy.length}`,
    `${calibrated} (${percent(calibrated, healthy.length)})`,
    `${qubits.filter(({ values }) => values.some(({ wrong }) => wrong)).length}`,
    `${qubits.filter(isDisturbed).length}`,
    seconds.length ? median(seconds).toFixed(0) : '–',
  ];
}

/** A range is easier to hit than a point, so the quantities that switch are left out. */
function coverageOf(chips: readonly ChipResult[]): string {
  const stated = chips
    .flatMap(({ qubits }) => qubits)
    .flatMap(({ values, score }) => values.filter(({ variable, error }) => error && !score.ranges?.[variable]));
  const rows = [...new Set(stated.map(({ variable }) => variable))].map((name) => {
    const pulls = stated
      .filter(({ variable }) => variable === name)
      .map(({ value, truth, error }) => Math.abs(value - truth) / Number(error));
    const within = (errors: number): string => percent(pulls.filter((pull) => pull <= errors).length, pulls.length);
    return [name, pulls.length, within(1), within(3), Math.max(...pulls).toFixed(1)];
  });
  return table(['variable', 'values', 'within 1 error', 'within 3', 'worst'], rows);
}

export function summaryOf(chips: readonly ChipResult[]): string {
  const header = ['condition', 'qubits', 'healthy', 'of those calibrated', 'wrong', 'readout over 2%', 'median s'];
  const rows = Object.keys(CONDITIONS).map((name) =>
    rowOf(name, chips, ({ score }) => score.conditions?.[name] !== undefined),
  );
  return [
    table(header, [...rows, rowOf('all', chips, () => true)]),
    coverageOf(chips),
    'Bars: no wrong value, 97% calibrated, a median of 150 s of instrument time, and 60–76% within 1 error.',
  ].join('\n\n');
}
