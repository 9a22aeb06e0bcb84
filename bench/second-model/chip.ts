// The second model's chip: three transmons on one feedline. Times are in seconds, and frequencies and widths in Hz.
import type { Random } from '../../src/common/random.js';

/** The lab's defaults, for which the powers below are stated. */
export const DEFAULT_READOUT_AMPLITUDE = 0.05;
export const DEFAULT_PULSE_AREA = (Math.sqrt(2 * Math.PI) * 40e-9) / 8;

export interface Transmon {
  readonly name: string;
  designFrequency: number;
  readonly designResonator: number;
  frequency: number;
  anharmonicity: number;
  /** About the amplitude of a π pulse of the default shape and length. */
  piAmplitude: number;
  t1: number;
  /** T1 switches between `t1` and `t1` over this. */
  t1Switch: number;
  /** The rate of white dephasing, in units of 1 / `t1`. */
  dephasing: number;
  /** The 1/e times of Gaussian dephasing alone. */
  gaussian?: { readonly ramsey: number; readonly echo: number };
  /** The frequencies between which it jumps from shot to shot. */
  tones: readonly { readonly offset: number; readonly weight: number }[];
  thermalPopulation: number;
  hasResonator: boolean;
  /** At low power, with the qubit in 0. */
  resonator: number;
  linewidth: number;
  /** Half the resonator's shift from state 0 to 1, which is downwards. */
  chi: number;
  /** How far the resonator falls when it punches out. */
  punchOutShift: number;
  /** n₀: the readout lifts level 1 to level 2 at (n / n₀)⁴ per µs, and level 0 at a tenth of that. */
  transitionPhotons: number;
}

export interface Chip {
  readonly seed: number;
  readonly qubits: readonly Transmon[];
  geometry: 'notch' | 'reflection' | 'transmission';
  /** In a resonator of the chip's mean width, on resonance, at the default amplitude. */
  photons: number;
  /** Whether the resonator moves from the first photon on, as in the Jaynes–Cummings model, and not in a step. */
  punchesOutGradually: boolean;
  /** The level to which the readout lifts level 0. */
  groundLiftsTo: 1 | 2;
  efficiency: number;
  cableDelay: number;
  hasPurcellFilter: boolean;
  /** The standard deviation of the step that the readout's phase takes between jobs, in radians. */
  phaseWalk: number;
  /** The amplitude of the mixer's image over that of the pulse. */
  image: number;
  /** As a fraction of full scale. */
  loLeakage: number;
  /** The share of a drive's amplitude that reaches each neighbour. */
  crosstalk: number;
  hasFeedback: boolean;
}

export function ordinaryChip(seed: number, random: Random): Chip {
  const qubits = [4.9e9, 5.1e9, 5.0e9].map((designFrequency, index): Transmon => {
    const designResonator = 7e9 + 90e6 * index;
    return {
      name: `q${index}`,
      designFrequency,
      designResonator,
      frequency: designFrequency + random.between(-120e6, 120e6),
      anharmonicity: random.between(-335e6, -325e6),
      piAmplitude: random.between(0.2, 0.45),
      t1: random.between(70e-6, 160e-6),
      t1Switch: 1,
      dephasing: random.between(0.2, 1),
      tones: [{ offset: 0, weight: 1 }],
      thermalPopulation: random.between(0.005, 0.02),
      hasResonator: true,
      resonator: designResonator + random.between(-10e6, 10e6),
      linewidth: random.between(2e6, 4e6),
      chi: random.between(0.6e6, 1.1e6),
      punchOutShift: 10 ** random.between(6, 7),
      transitionPhotons: Infinity,
    };
  });
  return {
    seed,
    qubits,
    geometry: 'notch',
    photons: 5.7,
    punchesOutGradually: false,
    groundLiftsTo: 2,
    efficiency: 0.3,
    cableDelay: 20e-9,
    hasPurcellFilter: false,
    phaseWalk: 0,
    image: 0,
    loLeakage: 0,
    crosstalk: 0,
    hasFeedback: true,
  };
}

/** All that a new lab is told. */
export function designValues({ qubits }: Chip): Record<string, Record<string, number>> {
  return Object.fromEntries(
    qubits.map(({ name, designFrequency, designResonator }) => [
      name,
      { xy_pulse_frequencies: designFrequency, readout_frequencies: designResonator },
    ]),
  );
}
