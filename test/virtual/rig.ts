import { buildTruth } from '../../src/backends/virtual/build-truth.js';
import { designValues } from '../../src/backends/virtual/design.js';
import { bestPulse } from '../../src/backends/virtual/gate-error.js';
import { bestReadout } from '../../src/backends/virtual/readout-error.js';
import { simulate } from '../../src/backends/virtual/simulate.js';
import type { ChipTruth, QubitTruth } from '../../src/backends/virtual/truth.js';
import { compile } from '../../src/compiler/compile.js';
import { measure, reset, x } from '../../src/operations/gates.js';
import { idle } from '../../src/operations/pulses.js';
import { over } from '../../src/schedule/schedule.js';

export const PLACE = { run: 1, job: 'test' };
export const DRIVE = { port: 'q0:mw', clock: 'q0.01' };

/** So many that an average has no noise to speak of. */
export const ENDLESS_SHOTS = 1e13;

export const withQubits = (truth: ChipTruth, change: Partial<QubitTruth>) => ({
  ...truth,
  qubits: truth.qubits.map((qubit) => ({ ...qubit, ...change })),
});

export const coldChip = (count = 1, change: Partial<QubitTruth> = {}) =>
  withQubits(buildTruth(count, { seed: 3 }), { thermalPopulation: 0, ...change });

/** The values of a perfect bring-up. */
export function perfectValues(truth: ChipTruth) {
  const set = designValues(truth);
  for (const qubit of truth.qubits) {
    const line = truth.feedlines.find(({ qubits }) => qubits.includes(qubit.name))!;
    const onLine = truth.qubits.filter(({ name }) => line.qubits.includes(name));
    const [full, half] = [Math.PI, Math.PI / 2].map((angle) => bestPulse(qubit, 40, angle));
    const values = {
      xy_pulse_frequencies: qubit.frequency,
      anharmonicities: qubit.anharmonicity,
      x180_pulse_amplitudes: full.amplitude,
      x90_amplitude_ratios: half.amplitude / full.amplitude || 0.5,
      drag_coefficients: full.drag,
      readout_frequencies: bestReadout(qubit, line, onLine).frequency,
      acquisition_delays: line.timeOfFlight,
      t1: qubit.t1,
      t2_echo: qubit.t2Echo,
      reset_durations: 20 * qubit.t1,
    };
    for (const [name, value] of Object.entries(values)) set.set(qubit.name, name, value);
    const { i, q } = simulate(truth, { ...compile(references(qubit.name), set), shots: ENDLESS_SHOTS }, PLACE)[
      qubit.name
    ];
    set.set(
      qubit.name,
      'ref_pts',
      [0, 1].map((k) => ({ real: i[k], imag: q[k] })),
    );
  }
  return set;
}

function references(qubit: string) {
  const body = [reset(qubit), measure(qubit), reset(qubit), x(qubit), measure(qubit)];
  return { name: 'references', shots: 1, sections: [{ body }] };
}

/** A chip with perfect values, and ways to play on it. */
export function rig(truth: ChipTruth = coldChip()) {
  const set = perfectValues(truth);
  const play = (sections, shots = ENDLESS_SHOTS, place = PLACE) =>
    simulate(truth, { ...compile({ name: 'test', shots: 1, sections }, set), shots }, place);
  /** Where each bin lies between the references of 0 and 1. */
  const project = ({ i, q }, qubit = 'q0') => {
    const [a, b] = set.get(qubit, 'ref_pts') as { real: number; imag: number }[];
    const [di, dq] = [b.real - a.real, b.imag - a.imag];
    return Array.from(i, (_, k) => ((i[k] - a.real) * di + (q[k] - a.imag) * dq) / (di * di + dq * dq));
  };
  const excitation = (body, parameters?, { qubit = 'q0', ...section } = {} as Record<string, any>) => {
    const sweep = parameters && over(parameters);
    return project(play([{ ...section, sweep, body: [idle(0.01), ...body, measure(qubit)] }])[qubit], qubit);
  };
  return { truth, qubit: truth.qubits[0], set, play, project, excitation };
}

export const largestGap = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  a.length === b.length && a.length > 0 ? Math.max(...Array.from(a, (value, k) => Math.abs(value - b[k]))) : Infinity;
