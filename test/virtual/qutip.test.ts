import { beforeAll, expect, test } from '@jest/globals';
import { execa } from 'execa';
import { rotationError } from '../../src/backends/virtual/gate-error.js';
import { Chip } from '../../src/backends/virtual/physics/chip.js';
import { diagonalStates } from '../../src/backends/virtual/physics/density.js';
import { productState } from '../../src/backends/virtual/physics/pair-state.js';
import { LeftoverPhotons } from '../../src/backends/virtual/physics/photons.js';
import { Playback } from '../../src/backends/virtual/physics/playback.js';
import { range } from '../../src/common/numbers.js';
import { packagePath } from '../../src/common/paths.js';
import { pythonEnvironment } from '../../src/common/python.js';
import { sampleEnvelope } from '../../src/operations/waveform.js';
import { INSTALL_TIMEOUT_MS } from '../support/qblox-python.js';
import { coldChip, largestGap } from './rig.js';

// QuTiP is given the master equation alone, without the slow and the correlated noise.
const markovian = (t1, t2) => ({ t1, t2Echo: t2, t2Star: t2, correlatedShare: 0, thermalPopulation: 0.03 });
const lone = coldChip(1, markovian(5e-6, 3e-6));
const coupled = coldChip(2, markovian(20e-6, 12e-6));
const [coupling] = coupled.couplings;
const chip = new Chip(coupled);
const [qubit, control, target] = [lone.qubits[0], chip.qubit(coupling.control), chip.qubit(coupling.target)];

const gaussian = (drag = 0) => ({ shape: 'gaussian', drag }) as const;
const SQUARE = { shape: 'square' } as const;
const TOP = { shape: 'flat-top', rise: 24 } as const;

/** `rabi` is the peak Rabi rate. */
function pulse(driven, start, duration, envelope, rabi, { frequency = driven.frequency, phase = 0 } = {}) {
  return { driven, start, duration, envelope, amplitude: rabi / driven.driveRate, frequency, phase };
}

const crossDrive = (start, sign) => [
  pulse(control, start, 200, TOP, sign * 30e6, { frequency: target.frequency, phase: 0.4 }),
  pulse(target, start, 200, TOP, sign * 0.5e6, { phase: 2 }),
];

const CASES = {
  'a detuned DRAG π pulse': [pulse(qubit, 0, 40, gaussian(0.1), 41e6, { frequency: qubit.frequency + 1e6 })],
  'a fast pulse that leaks': [pulse(qubit, 0, 10, gaussian(-0.2), 160e6)],
  'a Ramsey sequence through level 2': [
    pulse(qubit, 0, 40, gaussian(), 25e6, { phase: 1 }),
    pulse(qubit, 47, 60, gaussian(0.05), 12e6, { frequency: qubit.frequency + qubit.anharmonicity + 2e6 }),
    pulse(qubit, 300, 60, gaussian(), 9e6, { frequency: qubit.frequency + qubit.anharmonicity + 2e6, phase: 0.7 }),
    pulse(qubit, 400, 33, SQUARE, 8e6, { frequency: qubit.frequency - 3e6, phase: -2 }),
  ],
  'a two-photon drive': [pulse(qubit, 0, 400, SQUARE, 20e6, { frequency: qubit.frequency + qubit.anharmonicity / 2 })],
  'cross resonance with the control in 0': crossDrive(0, 1),
  'cross resonance with the control in 1': [pulse(control, 0, 40, gaussian(), 40e6), ...crossDrive(40, 1)],
  'an echoed gate on a superposition': [
    pulse(control, 0, 40, gaussian(), 20e6),
    ...crossDrive(40, 1),
    pulse(control, 240, 40, gaussian(), 40e6),
    ...crossDrive(280, -1),
    pulse(control, 480, 40, gaussian(), 20e6, { phase: 1 }),
    pulse(target, 480, 40, gaussian(), 20e6, { phase: 0.5 }),
  ],
};

const isLone = (pulses) => pulses[0].driven === qubit;
const lengthOf = (pulses) => Math.max(...pulses.map(({ start, duration }) => start + duration));

function playbackOf(pulses) {
  const events = pulses.map(({ driven, frequency, ...rest }) => ({
    kind: 'pulse',
    port: `${driven.name}:mw`,
    clock: `${frequency}`,
    ...rest,
  }));
  const clocks = Object.fromEntries(pulses.map(({ frequency }) => [frequency, frequency]));
  const segment = { shape: [], softwareAxes: 0, clocks, duration: lengthOf(pulses), events };
  return new Playback(isLone(pulses) ? new Chip(lone) : chip, { name: 'case', shots: 1, segments: [segment] });
}

function populationsOf(pulses) {
  const playback = playbackOf(pulses);
  const ground = diagonalStates([1]);
  if (isLone(pulses)) {
    const { evolution, drive, shotLength } = playback.track('q0');
    return evolution.run(ground, drive, 0, shotLength).slice(0, 3);
  }
  const state = productState(ground, ground);
  playback.pair(control.name, target.name).run(state, 0, playback.shotLength);
  return range(9).map((index) => state[9 * Math.floor(index / 3) + (index % 3)]);
}

function forQutip(pulses) {
  const qubits = isLone(pulses) ? [qubit] : [control, target];
  return {
    frame: pulses[0].frequency / 1e9,
    duration: lengthOf(pulses),
    strength: coupling.strength / 1e9,
    qubits: qubits.map((one, side) => ({
      frequency: one.frequency / 1e9,
      anharmonicity: one.anharmonicity / 1e9,
      driveRate: one.driveRate / 1e9,
      compression: one.compression,
      t1: one.t1 * 1e9,
      t2: one.t2Echo * 1e9,
      thermal: one.thermalPopulation,
      crosstalk: side ? coupling.ontoControl : coupling.ontoTarget,
    })),
    pulses: pulses.map(({ driven, start, duration, envelope, amplitude, frequency, phase }) => {
      const { i, q } = sampleEnvelope(envelope, duration);
      const scaled = (samples) => Array.from(samples, (sample: number) => amplitude * sample);
      return { side: qubits.indexOf(driven), start, i: scaled(i), q: scaled(q), frequency: frequency / 1e9, phase };
    }),
  };
}

const RING_DOWN = {
  photons: 3,
  linewidth: 0.4e-3,
  dispersiveShift: -0.25e-3,
  duration: 1500,
  times: [0, 100, 500, 4000],
};

let references: { populations: number[]; x180Error: number; factors: number[] }[];

beforeAll(async () => {
  const python = await pythonEnvironment(['qutip>=5.0,<6']);
  const input = JSON.stringify([...Object.values(CASES).map(forQutip), RING_DOWN]);
  references = JSON.parse(
    (await execa(python, [packagePath('test', 'virtual', 'qutip_reference.py')], { input })).stdout,
  );
}, INSTALL_TIMEOUT_MS);

test.each(Object.keys(CASES).map((name, index) => [name, index] as const))('%s agrees with QuTiP', (name, index) => {
  const pulses = CASES[name];
  expect(largestGap(populationsOf(pulses), references[index].populations)).toBeLessThan(isLone(pulses) ? 5e-5 : 5e-3);
});

test.each([0, 1])('the gate error of case %i agrees with QuTiP', (index) => {
  const playback = playbackOf(Object.values(CASES)[index]);
  const error = rotationError(qubit, playback.lane('q0').drive, playback.shotLength, Math.PI);
  expect(error / references[index].x180Error).toBeCloseTo(1, 2);
});

test('leftover photons shift and dephase as in QuTiP, which keeps the resonator', () => {
  const { photons, linewidth, dispersiveShift, duration, times } = RING_DOWN;
  const resonator = {
    ...qubit.resonator,
    linewidth: 1e9 * linewidth,
    dispersiveShift: 1e9 * dispersiveShift,
    photons: { atFullScale: 1e6 * photons, transitionsFrom: 100 },
  };
  const frequency = resonator.frequency + resonator.dispersiveShift;
  const tone = { start: 0, duration, amplitude: 1e-3, phase: 0, frequency };
  const ringDown = new LeftoverPhotons(resonator, [tone], 1e5).before(duration);
  const factors = times.map((time) => ringDown(duration, duration + time)).flatMap(({ real, imag }) => [real, imag]);
  expect(largestGap(factors, references.at(-1).factors)).toBeLessThan(1e-4);
});
