// The baseline, as a lab module: Tergite Autocalibration's default sweeps, shots and waits, analysed with our fits.
// No qubit is scanned twice. A fit that fails leaves its value as it was.
import { z } from 'zod';
import { fitDecay, fitQubitLine, fitRabi, fitRamsey, fitResonator } from '../../src/api/fitting.js';
import { type Estimate, linspace, mean, range } from '../../src/common/numbers.js';
import { leastBy } from '../../src/common/statistics.js';
import type { Readings } from '../../src/datasets/readings.js';
import type { Trace } from '../../src/datasets/trace.js';
import type { Graph } from '../../src/engine/graphs/graph.js';
import { accept, defineExperiment, type Experiment } from '../../src/experiments/experiment.js';
import type { TargetValues } from '../../src/experiments/target-values.js';
import { BOTH_STATES, fitClouds } from '../../src/experiments/toolkit/clouds.js';
import { around } from '../../src/experiments/toolkit/resonator.js';
import { signalOf } from '../../src/experiments/toolkit/signal.js';
import { measure, rxy, x, x90 } from '../../src/operations/gates.js';
import { driveClock, drivePort } from '../../src/operations/names.js';
import type { Operation } from '../../src/operations/operation.js';
import { idle, squarePulse } from '../../src/operations/pulses.js';
import { loop, over, type SweepAxis } from '../../src/schedule/schedule.js';

const RESET = 450e-6;
const DETUNINGS = linspace(-2.1e6, 2.1e6, 6);

interface FixedSweep {
  readonly writes: string;
  readonly wait?: number;
  readonly sweep: (values: TargetValues) => SweepAxis[];
  readonly pulses: (qubit: string) => Operation[];
  readonly singleShots?: boolean;
  readonly read: (readings: Readings, values: TargetValues) => Estimate | { value: number } | undefined;
}

function fixed(name: string, { writes, wait = RESET, sweep, pulses, singleShots, read }: FixedSweep): Experiment {
  return defineExperiment({
    name: `fixed-${name}`,
    reads: [],
    writes: [writes],
    options: z.object({ shots: z.int().default(1024) }),
    schedule: (qubit, values, { shots }) => {
      const body = [idle(wait), ...pulses(qubit), measure(qubit, { binMode: singleShots ? 'append' : 'average' })];
      return { name, shots, sections: [{ sweep: sweep(values), body }] };
    },
    analyse(readings, values) {
      const entry = read(readings, values);
      return accept(entry ? { [writes]: { value: entry.value } } : {});
    },
  });
}

function acceptedValues<Values>(
  fit: { status: 'accepted'; values: Values } | { status: 'refused' },
): Values | undefined {
  return fit.status === 'accepted' ? fit.values : undefined;
}

/** The rows of a two-dimensional sweep whose inner axis is `parameter`. */
function rowsOf(readings: Readings, parameter: string, rows: number): Required<Trace>[] {
  const trace = readings.trace(parameter);
  const width = trace.x.length / rows;
  const part = (values: number[], row: number): number[] => values.slice(row * width, (row + 1) * width);
  return range(rows).map((row) => ({ x: part(trace.x, row), i: part(trace.i, row), q: part(trace.q, row) }));
}

function meanRow(rows: readonly Required<Trace>[]): { x: number[]; i: number[]; q: number[] } {
  const average = (part: 'x' | 'i' | 'q'): number[] =>
    rows[0].x.map((_, point) => mean(rows.map((row) => row[part][point])));
  return { x: average('x'), i: average('i'), q: average('q') };
}

/** Where all the repeat counts agree: the top of a parabola through the point farthest from the mean. */
function commonExtremum(readings: Readings, values: TargetValues, parameter: string, rows: number): { value: number } {
  const row = meanRow(rowsOf(readings, parameter, rows));
  const heights = signalOf(row, readings.shots, values).y.map(Math.abs);
  const inner = heights.slice(1, -1);
  const top = 1 + inner.indexOf(Math.max(...inner));
  const [before, at, after] = heights.slice(top - 1, top + 2);
  return { value: row.x[top] + ((row.x[1] - row.x[0]) * (before - after)) / (2 * (before - 2 * at + after)) };
}

/** The offset whose V best fits the fringe frequencies at the deliberate detunings. */
function unfoldFringes(readings: Readings, values: TargetValues): { value: number } {
  const fringes = rowsOf(readings, 'delay', DETUNINGS.length).map((row) => acceptedValues(fitRamsey(row))?.frequency);
  const misfit = (offset: number): number =>
    fringes.reduce(
      (total, fringe, row) =>
        total + (fringe ? ((Math.abs(DETUNINGS[row] - offset) - fringe.value) / fringe.error) ** 2 : 0),
      0,
    );
  return { value: values.number('xy_pulse_frequencies') + (leastBy(linspace(-3e6, 3e6, 60_001), misfit) ?? 0) };
}

/** Denser at the start, on a grid of 8 ns. */
function delaysTo(longest: number, points: number): number[] {
  return linspace(0, 1, points).map((share) => Math.round((longest * share ** 2) / 8e-9) * 8e-9);
}

const together: Experiment[] = [
  fixed('resonator', {
    writes: 'readout_frequencies',
    wait: 60e-6,
    sweep: (values) => over({ readout_frequencies: around(values.number('readout_frequencies'), 4e6, 91) }),
    pulses: () => [],
    read: (readings) => acceptedValues(fitResonator(readings.trace('readout_frequencies')))?.frequency,
  }),
  fixed('qubit', {
    writes: 'xy_pulse_frequencies',
    wait: 200e-6,
    sweep: (values) =>
      over(
        { drive: linspace(1e-3, 5e-3, 5) },
        { xy_pulse_frequencies: around(values.number('xy_pulse_frequencies'), 7e6, 81) },
      ),
    pulses: (qubit) => [
      squarePulse({ port: drivePort(qubit), clock: driveClock(qubit), duration: 20e-6, amplitude: 'drive' }),
    ],
    read: (readings) => acceptedValues(fitQubitLine(meanRow(rowsOf(readings, 'xy_pulse_frequencies', 5))))?.frequency,
  }),
  fixed('rabi', {
    writes: 'x180_pulse_amplitudes',
    sweep: () => over({ x180_pulse_amplitudes: linspace(0.002, 0.9, 61) }),
    pulses: (qubit) => [x(qubit)],
    read: (readings) =>
      acceptedValues(fitRabi(readings.trace('x180_pulse_amplitudes'), { interleaved: true }))?.piAmplitude,
  }),
  fixed('ramsey', {
    writes: 'xy_pulse_frequencies',
    sweep: (values) =>
      over(
        { xy_pulse_frequencies: DETUNINGS.map((detuning) => values.number('xy_pulse_frequencies') + detuning) },
        { delay: range(32).map((step) => 4e-9 + 64e-9 * step) },
      ),
    pulses: (qubit) => [x90(qubit), idle('delay'), x90(qubit)],
    read: unfoldFringes,
  }),
  fixed('drag', {
    writes: 'drag_coefficients',
    sweep: () => over({ count: [1, 7, 13] }, { drag_coefficients: linspace(-0.4, 0.1, 40) }),
    pulses: (qubit) => [loop('count', x(qubit), rxy(qubit, Math.PI, Math.PI))],
    read: (readings, values) => commonExtremum(readings, values, 'drag_coefficients', 3),
  }),
  fixed('amplification', {
    writes: 'x180_pulse_amplitudes',
    sweep: (values) =>
      over(
        { count: [1, 7, 13, 19] },
        { x180_pulse_amplitudes: around(values.number('x180_pulse_amplitudes'), 0.09, 30) },
      ),
    pulses: (qubit) => [loop('count', x(qubit))],
    read: (readings, values) => commonExtremum(readings, values, 'x180_pulse_amplitudes', 4),
  }),
  fixed('single-shot', {
    writes: 'assignment_fidelities',
    singleShots: true,
    sweep: () => over(BOTH_STATES),
    pulses: (qubit) => [rxy(qubit, 'pi * prepared_state')],
    read: (readings) => acceptedValues(fitClouds(readings.bins()[0], readings.bins()[1]))?.assignmentFidelity,
  }),
  fixed('t1', {
    writes: 't1',
    sweep: () => over({ repeat: range(5) }, { delay: delaysTo(360e-6, 29) }),
    pulses: (qubit) => [x(qubit), idle('delay')],
    read: (readings) =>
      acceptedValues(fitDecay(readings.trace('delay'), 't1', { interleaved: true, largestError: 1 }))?.t1,
  }),
  fixed('t2-star', {
    writes: 't2_star',
    sweep: () => over({ delay: linspace(0, 145e-6, 30) }),
    pulses: (qubit) => [x90(qubit), idle('delay'), rxy(qubit, Math.PI / 2, '2 * pi * 40e3 * delay')],
    read: (readings) => acceptedValues(fitRamsey(readings.trace('delay'), { interleaved: true }))?.t2Star,
  }),
  fixed('echo', {
    writes: 't2_echo',
    sweep: () => over({ delay: delaysTo(1.3e-3, 21) }),
    pulses: (qubit) => [x90(qubit), idle('delay / 2'), x(qubit), idle('delay / 2'), x90(qubit)],
    read: (readings) =>
      acceptedValues(fitDecay(readings.trace('delay'), 't2Echo', { interleaved: true, largestError: 1 }))?.t2Echo,
  }),
];

/** With all qubits in one program, ZZ shifts the Ramsey fringe and spoils the echo. */
const apart = together.map(
  (experiment): Experiment =>
    /ramsey|t2-star|echo/.test(experiment.name)
      ? { ...experiment, name: `${experiment.name}-apart`, neighbours: 'apart' }
      : experiment,
);

export const experiments: Experiment[] = [...new Set([...together, ...apart])];

export function fixedSweeps(shots: number, neighbours: 'together' | 'apart'): Graph {
  const names = (neighbours === 'apart' ? apart : together).map(({ name }) => name);
  const nodes = names.map((experiment, index) => ({
    experiment,
    after: index ? [names[index - 1]] : [],
    options: { shots },
  }));
  return { name: 'fixed-sweeps', accuracy: {}, nodes };
}

export const graphs: Graph[] = [fixedSweeps(1024, 'together')];
