// The conditions of ordinary labs. Each changes the truth, and its effects follow from the physics.
import type { Random } from '../../common/random.js';
import { DESIGN, driveRateFor } from './design.js';
import { withT1 } from './drift.js';
import { withFault } from './faults.js';
import { ANGULAR } from './physics/play.js';
import type { Coupling, Feedline, QubitTruth, Resonator } from './truth.js';

const { PI, abs, max, round, sign, sqrt } = Math;

/** That of a chain with a parametric amplifier. */
const USUAL_EFFICIENCY = 0.3;
const CROWDED_DETUNING = 25e6;

/** What a condition may use, and change in place, besides its qubit. */
export interface Setting {
  readonly size: number;
  readonly random: Random;
  readonly line: Feedline;
  readonly links: readonly { readonly coupling: Coupling; readonly neighbour: QubitTruth }[];
}

export interface Condition {
  /** Its size is drawn between these, evenly in the logarithm. */
  readonly sizes: readonly [number, number];
  /** The size may have either sign. */
  readonly isSigned?: true;
  /** Conditions of one group are not drawn together. */
  readonly group?: string;
  /** With this it holds for a whole feedline at one size. It runs once, before `qubit` does for each on the line. */
  readonly feedline?: (line: Feedline, size: number, random: Random, qubits: readonly QubitTruth[]) => void;
  readonly qubit?: (qubit: QubitTruth, setting: Setting) => void;
}

export const logBetween = (random: Random, low: number, high: number): number => low * (high / low) ** random.uniform();
const amplitudeRatio = (decibels: number): number => 10 ** (decibels / 20);

/** Gives a qubit the photon number that every wild one has. */
export function countPhotons({ resonator }: QubitTruth, random: Random): void {
  const atFullScale = random.between(4, 8) / DESIGN.readout_pulse_amplitudes ** 2;
  resonator.photons = { atFullScale, transitionsFrom: logBetween(random, 40, 120) };
  resonator.punchOutAmplitude = sqrt(random.between(150, 300) / atFullScale);
  resonator.punchOutSharpness = logBetween(random, 2, 8);
}

const photonsOf = ({ photons }: Resonator): NonNullable<Resonator['photons']> =>
  photons as NonNullable<Resonator['photons']>;

/** Fields α and β in the resonator lie √(2ηκT) · |α − β| standard deviations apart after a time T. */
function noiseAt(efficiency: number, { resonator }: QubitTruth, { gain }: Feedline): number {
  const signalOfOnePhoton = (gain * resonator.depth) / sqrt(photonsOf(resonator).atFullScale);
  return signalOfOnePhoton / sqrt(2 * efficiency * ANGULAR * resonator.linewidth);
}

function reshape(qubit: QubitTruth, line: Feedline, linewidth: number, pull: number): void {
  const { resonator } = qubit;
  resonator.lambShift *= pull / abs(resonator.dispersiveShift);
  Object.assign(resonator, { linewidth, dispersiveShift: -pull });
  qubit.readoutNoise = noiseAt(USUAL_EFFICIENCY, qubit, line);
}

function worsenAmplifier(qubit: QubitTruth, line: Feedline, efficiency: number): void {
  qubit.readoutNoise = max(qubit.readoutNoise, noiseAt(efficiency, qubit, line));
}

/** The size is the decibels by which the readout reaches the chip stronger (+1) or weaker (−1) than designed. */
const readoutPower = (direction: number): Condition => ({
  sizes: [10, 25],
  group: 'readout power',
  feedline(line, size) {
    line.gain *= amplitudeRatio(direction * size);
  },
  qubit({ resonator }, { size }) {
    photonsOf(resonator).atFullScale *= amplitudeRatio(direction * size) ** 2;
    resonator.punchOutAmplitude /= amplitudeRatio(direction * size);
  },
});

const drivePower = (direction: number): Condition => ({
  sizes: [10, 25],
  group: 'drive power',
  qubit(qubit, { size }) {
    qubit.driveRate = driveRateFor(DESIGN.x180_pulse_amplitudes / amplitudeRatio(direction * size));
  },
});

/** The size is T1. Its design value is then any guess. */
const lifetime = (...sizes: [number, number]): Condition => ({
  sizes,
  group: 'T1',
  qubit(qubit, { size, random }) {
    Object.assign(qubit, withT1(qubit, size));
    qubit.design.t1 = Number(logBetween(random, 5e-6, 500e-6).toPrecision(2));
  },
});

const wholeLine = (): void => undefined;

/** They are applied in this order. */
export const CONDITIONS = {
  'loud-readout': readoutPower(1),
  'quiet-readout': readoutPower(-1),
  'strong-drive': drivePower(1),
  'weak-drive': drivePower(-1),
  'shifted-comb': {
    sizes: [60e6, 150e6],
    isSigned: true,
    feedline: wholeLine,
    qubit({ design }, { size }) {
      design.resonatorFrequency -= round(size / 1e6) * 1e6;
    },
  },
  crosstalk: {
    sizes: [0.05, 0.1],
    qubit(qubit, { size, links }) {
      if (links.length === 0) return;
      const [{ coupling, neighbour }, ...others] = links;
      coupling.ontoControl.amplitude = coupling.ontoTarget.amplitude = size;
      const frequency = neighbour.frequency + sign(qubit.frequency - neighbour.frequency) * CROWDED_DETUNING;
      if (others.some((other) => abs(other.neighbour.frequency - frequency) < CROWDED_DETUNING)) return;
      qubit.design.frequency += round((frequency - qubit.frequency) / 1e6) * 1e6;
      qubit.frequency = frequency;
    },
  },
  'far-qubit': {
    sizes: [300e6, 600e6],
    isSigned: true,
    qubit({ design, frequency }, { size }) {
      design.frequency = round((frequency - size) / 1e6) * 1e6;
    },
  },
  'narrow-resonator': {
    sizes: [0.2e6, 0.5e6],
    group: 'linewidth',
    qubit: (qubit, { size, random, line }) => reshape(qubit, line, size, random.between(0.15e6, 0.25e6)),
  },
  'wide-resonator': {
    sizes: [5e6, 10e6],
    group: 'linewidth',
    qubit: (qubit, { size, random, line }) => reshape(qubit, line, size, random.between(0.6e6, 2e6)),
  },
  reflection: {
    sizes: [0.8, 0.99],
    group: 'geometry',
    feedline: wholeLine,
    qubit(qubit, { size }) {
      if (qubit.resonator.depth === 0) return;
      // The size is the share of the loss that goes to the line. The signal grows, but tells no more of the qubit.
      qubit.readoutNoise *= (2 * size) / qubit.resonator.depth;
      Object.assign(qubit.resonator, { depth: 2 * size, asymmetry: qubit.resonator.asymmetry / 4 });
    },
  },
  transmission: {
    sizes: [0.003, 0.03],
    group: 'geometry',
    feedline(line, size) {
      line.bypass = size;
    },
  },
  'purcell-filter': {
    sizes: [1, 2],
    feedline(line, size, random, qubits) {
      const reach = max(...qubits.map(({ resonator }) => abs(resonator.frequency - line.centre)));
      const ripple = (amplitudeRatio(size) - 1) / (amplitudeRatio(size) + 1);
      const [period, phase] = [random.between(30e6, 80e6), random.between(-PI, PI)];
      line.filter = { bandwidth: 2 * reach + random.between(100e6, 300e6), ripple, period, phase };
    },
  },
  'cable-delay': {
    sizes: [150e-9, 300e-9],
    feedline(line, size) {
      line.timeOfFlight = round((line.timeOfFlight + size - line.cableDelay) * 1e9) / 1e9;
      line.cableDelay = size;
    },
  },
  'phase-walk': {
    sizes: [4, 12],
    feedline(line, size) {
      line.phaseStep = (size * PI) / 180;
    },
  },
  'poor-amplifier': {
    sizes: [0.05, 0.1],
    group: 'amplifier',
    feedline: wholeLine,
    qubit: (qubit, { size, line }) => worsenAmplifier(qubit, line, size),
  },
  'no-amplifier': {
    sizes: [0.02, 0.04],
    group: 'amplifier',
    feedline: wholeLine,
    qubit(qubit, { size, random, line }) {
      worsenAmplifier(qubit, line, size);
      qubit.thermalPopulation = random.between(0.05, 0.1);
    },
  },
  'fragile-readout': {
    sizes: [12, 20],
    qubit({ resonator }, { size }) {
      photonsOf(resonator).transitionsFrom = size;
    },
  },
  'gaussian-dephasing': {
    sizes: [25e-6, 50e-6],
    qubit(qubit, { size, random }) {
      qubit.t2Echo = Math.min(size, qubit.t1);
      qubit.t2Star = qubit.t2Echo * random.between(0.2, 0.25);
      qubit.gaussianShare = random.between(0.9, 1);
    },
  },
  'short-t1': lifetime(5e-6, 25e-6),
  'long-t1': lifetime(250e-6, 500e-6),
  'switching-t1': {
    sizes: [1.5, 2.5],
    group: 'T1',
    qubit(qubit, { size }) {
      qubit.t1Drop = size;
    },
  },
  'two-frequencies': {
    sizes: [50e3, 300e3],
    qubit(qubit, { size }) {
      qubit.splitting = size;
    },
  },
  spurs: {
    sizes: [24, 35],
    qubit(qubit, { size, random }) {
      const intermediateFrequency = (random.below(2) ? 1 : -1) * random.between(50e6, 150e6);
      qubit.mixer = { intermediateFrequency, image: amplitudeRatio(-size), leakage: logBetween(random, 1e-3, 5e-3) };
    },
  },
  'missing-resonator': {
    sizes: [1, 1],
    feedline(_line, _size, random, qubits) {
      const qubit = qubits[random.below(qubits.length)];
      if (!qubit.fault) Object.assign(qubit, withFault(qubit, 'no-resonator'));
    },
  },
} satisfies Record<string, Condition>;

export type ConditionName = keyof typeof CONDITIONS;
