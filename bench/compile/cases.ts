// The schedules of the compile benchmark, as data that the peers build theirs from too.
import { virtualHardware } from '../../dist/src/backends/qblox/virtual/virtual-hardware.js';
import { CalibrationSet } from '../../dist/src/calibration/calibration-set.js';
import { linspace, range } from '../../dist/src/common/numbers.js';
import { Random } from '../../dist/src/common/random.js';
import { measure, reset, rxy, x, x90 } from '../../dist/src/operations/gates.js';
import type { Operation } from '../../dist/src/operations/operation.js';
import { after, block, over, type Schedule, together } from '../../dist/src/schedule/schedule.js';

export interface Case {
  readonly name: string;
  readonly kind: 'rabi' | 'ramsey' | 'gates';
  readonly qubits: readonly string[];
  readonly shots: number;
  /** The amplitudes or delays of the sweep. */
  readonly values: readonly number[];
  /** Theta and phi in degrees. */
  readonly gates?: readonly (readonly [number, number])[];
}

const FIVE = range(5).map((index) => `q${index}`);
const SHOTS = 1000;

export const QUBITS = Object.fromEntries(
  FIVE.map((name, index) => [
    name,
    {
      xy_pulse_frequencies: 5e9 + index * 71e6,
      readout_frequencies: 7e9 + index * 53e6,
      reset_durations: 200e-6,
      x180_pulse_amplitudes: 0.3 + index * 0.01,
      drag_coefficients: 0.1,
      xy_pulse_durations: 40e-9,
      readout_pulse_amplitudes: 0.05,
      readout_pulse_durations: 2e-6,
      acquisition_delays: 200e-9,
      acquisition_duration: 2e-6,
    },
  ]),
);

export const SET = CalibrationSet.of(QUBITS);
export const HARDWARE_FILE = virtualHardware({ qubits: FIVE, couplings: [], feedlines: [FIVE] }, SET);

export function randomGates(count: number): Case {
  const random = new Random('gates', count);
  const gates = range(count).map(() => [[90, 180, -90][random.below(3)], 90 * random.below(4)] as const);
  return {
    name: `${count.toLocaleString('en')} random gates`,
    kind: 'gates',
    qubits: ['q0'],
    shots: SHOTS,
    values: [0],
    gates,
  };
}

const amplitudes = linspace(0, 0.6, 61);

export const RAMSEY: Case = {
  name: 'Ramsey 5 × 200',
  kind: 'ramsey',
  qubits: FIVE,
  shots: SHOTS,
  values: range(200).map((step) => (step + 1) * 100e-9),
};

export const CASES: readonly Case[] = [
  { name: 'Rabi 1 × 61', kind: 'rabi', qubits: ['q0'], shots: SHOTS, values: amplitudes },
  { name: 'Rabi 5 × 61', kind: 'rabi', qubits: FIVE, shots: SHOTS, values: amplitudes },
  RAMSEY,
  randomGates(1000),
];

export function scheduleOf({ name, kind, qubits, shots, values, gates = [] }: Case): Schedule {
  const degree = Math.PI / 180;
  const drive = (qubit: string): Operation[] => {
    if (kind === 'gates') return gates.map(([theta, phi]) => rxy(qubit, theta * degree, phi * degree));
    return kind === 'rabi' ? [x(qubit)] : [x90(qubit), after('delay', x90(qubit))];
  };
  const body = [together(...qubits.map((qubit) => block(reset(qubit), ...drive(qubit), measure(qubit))))];
  const sweep = kind === 'gates' ? [] : over({ [kind === 'rabi' ? 'x180_pulse_amplitudes' : 'delay']: values });
  return { name, shots, sections: [{ sweep, body }] };
}
