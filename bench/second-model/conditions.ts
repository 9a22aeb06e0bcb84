// The ways in which an ordinary lab differs from the ordinary chip. Each changes a chip in place, so that they mix.
import { InputError } from '../../src/common/errors.js';
import { Random } from '../../src/common/random.js';
import { unknownName } from '../../src/common/suggest.js';
import { type Chip, ordinaryChip, type Transmon } from './chip.js';

type Condition = (chip: Chip, random: Random) => void;

const whole =
  (changes: Partial<Chip>): Condition =>
  (chip) =>
    Object.assign(chip, changes);

const each =
  (changes: (random: Random, qubit: Transmon, index: number) => Partial<Transmon>): Condition =>
  ({ qubits }, random) => {
    for (const [index, qubit] of qubits.entries()) Object.assign(qubit, changes(random, qubit, index));
  };

const all =
  (...conditions: Condition[]): Condition =>
  (chip, random) => {
    for (const condition of conditions) condition(chip, random);
  };

const sign = (random: Random): number => (random.uniform() < 0.5 ? -1 : 1);

const readoutPower =
  (decibels: number): Condition =>
  (chip) => {
    chip.photons *= 10 ** (decibels / 10);
  };

const drivePower = (decibels: number): Condition =>
  each((_, { piAmplitude }) => ({ piAmplitude: piAmplitude / 10 ** (decibels / 20) }));

const lifetimes = (low: number, high: number): Condition => each((random) => ({ t1: random.between(low, high) }));

const transitions = (low: number, high = low): Condition =>
  each((random) => ({ transitionPhotons: random.between(low, high) }));

const resonators = (widths: [number, number], shifts: [number, number]): Condition =>
  each((random) => ({ linewidth: random.between(...widths), chi: random.between(...shifts) }));

const comb =
  (low: number, high: number): Condition =>
  ({ qubits }, random) => {
    const offset = sign(random) * random.between(low, high);
    for (const qubit of qubits) qubit.resonator += offset;
  };

const twoTones = (weight: number): Condition =>
  each((random) => {
    const offset = (sign(random) * random.between(50e3, 300e3)) / 2;
    const other = { offset: -offset, weight: 1 - weight };
    return { tones: [{ offset, weight }, other] };
  });

const hot = each((random) => ({ thermalPopulation: random.between(0.05, 0.1) }));

/** In the order in which they are applied: those that set a quantity come before those that scale or shift it. */
export const CONDITIONS: Readonly<Record<string, Condition>> = {
  ordinary: all(),

  'strong-drive': each((random) => ({ piAmplitude: random.between(0.03, 0.06) })),
  'weak-drive': each((random) => ({ piAmplitude: random.between(1.3, 2.2) })),
  'drive-9x-weak': each((random) => ({ piAmplitude: random.between(0.8, 0.95) })),
  'drive-25db-strong': drivePower(25),
  'drive-25db-weak': drivePower(-25),
  image: whole({ image: 10 ** (-24 / 20) }),
  'lo-leakage': whole({ loLeakage: 0.005 }),
  crosstalk: (chip) => {
    const [{ frequency, designFrequency }] = chip.qubits;
    for (const [index, qubit] of chip.qubits.entries()) {
      Object.assign(qubit, { frequency: frequency + 25e6 * index, designFrequency: designFrequency + 25e6 * index });
    }
    chip.crosstalk = 0.1;
  },
  'qubits-600mhz-off': (chip, random) => {
    const offset = sign(random) * 600e6 - (chip.qubits[0].frequency - chip.qubits[0].designFrequency);
    const apart = (qubit: Transmon): number => qubit.designFrequency + sign(random) * random.between(550e6, 600e6);
    for (const qubit of chip.qubits) qubit.frequency = chip.crosstalk ? qubit.frequency + offset : apart(qubit);
  },

  'readout-12db-strong': all(readoutPower(12), transitions(60)),
  'readout-20db-strong': readoutPower(20),
  'readout-25db-strong': readoutPower(25),
  'readout-10x-weak': readoutPower(-10),
  'readout-25db-weak': readoutPower(-25),
  'punch-out-1mhz': each(() => ({ punchOutShift: 1e6 })),
  'punch-out-2mhz': each(() => ({ punchOutShift: 2e6 })),
  'punch-out-3mhz': each(() => ({ punchOutShift: 3e6 })),
  'punch-out-10mhz': each(() => ({ punchOutShift: 10e6 })),
  'gradual-punch-out': whole({ punchesOutGradually: true }),
  transitions: transitions(12, 20),
  'transitions-from-60': transitions(60),
  'ground-lifts-to-1': whole({ groundLiftsTo: 1 }),
  'fragile-readout': all(transitions(12, 20), lifetimes(30e-6, 60e-6), whole({ efficiency: 0.08 })),
  'short-lived': all(transitions(40), lifetimes(8e-6, 25e-6), whole({ efficiency: 0.03 })),

  'shifted-comb': comb(60e6, 100e6),
  'comb-150mhz-off': comb(150e6, 150e6),
  'missing-resonator': ({ qubits }, random) => {
    qubits[random.below(qubits.length)].hasResonator = false;
  },
  'narrow-resonators': resonators([0.25e6, 0.4e6], [0.15e6, 0.25e6]),
  'kappa-200khz': resonators([0.2e6, 0.2e6], [0.1e6, 0.25e6]),
  'kappa-10mhz': resonators([10e6, 10e6], [0.6e6, 2e6]),
  reflection: whole({ geometry: 'reflection' }),
  transmission: whole({ geometry: 'transmission' }),
  'cable-delay': whole({ cableDelay: 300e-9 }),
  'purcell-filter': whole({ hasPurcellFilter: true }),
  'phase-walk': whole({ phaseWalk: (12 * Math.PI) / 180 }),
  'no-paramp': all(whole({ efficiency: 0.03 }), hot),
  hot,
  'no-feedback': whole({ hasFeedback: false }),

  'charge-parity': twoTones(0.5),
  defect: twoTones(0.7),
  'gaussian-decay': each((random) => ({
    dephasing: 0,
    gaussian: { ramsey: random.between(5e-6, 12e-6), echo: random.between(25e-6, 50e-6) },
  })),
  'switching-t1': each(() => ({ t1Switch: 2.5 })),
  't1-5us': lifetimes(5e-6, 6e-6),
  't1-500us': lifetimes(420e-6, 500e-6),
};

/** The chip of a mixture such as `hot+reflection`. One seed gives the same chip but for what the conditions change. */
export function drawChip(mixture: string, seed: number): Chip {
  const [asked, known] = [mixture.split('+'), Object.keys(CONDITIONS)];
  const unknown = asked.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new InputError(unknownName('condition', unknown, known));
  const chip = ordinaryChip(seed, new Random('second model', seed));
  for (const name of known) if (asked.includes(name)) CONDITIONS[name](chip, new Random(name, seed));
  return chip;
}
