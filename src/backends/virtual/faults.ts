// What a hard chip has wrong with it.
import { Random } from '../../common/random.js';
import { FAULTS, type Fault, type Feedline, type QubitTruth } from './truth.js';

const FAULTY_SHARE = 0.05;
const SHARE_WITH_A_MODE = 0.35;

const eitherSide = (random: Random, near: number, far: number): number =>
  (random.below(2) ? 1 : -1) * random.between(near, far);

/** The faults go to healthy qubits, each kind in turn. */
export function assignFaults(qubits: readonly QubitTruth[], seed: number): Map<string, Fault> {
  const random = new Random(seed, 'faults');
  const first = random.below(FAULTS.length);
  return new Map(
    qubits
      .filter(({ healthy }) => healthy)
      .map(({ name }) => ({ name, lot: random.uniform() }))
      .sort((a, b) => a.lot - b.lot)
      .slice(0, Math.ceil(FAULTY_SHARE * qubits.length))
      .map(({ name }, index) => [name, FAULTS[(first + index) % FAULTS.length]]),
  );
}

function damage({ resonator }: QubitTruth, fault: Fault): Partial<QubitTruth> {
  switch (fault) {
    case 'dead':
      return { driveRate: 0, thermalPopulation: 0, resonator: { ...resonator, dispersiveShift: 0, lambShift: 0 } };
    case 'no-resonator':
      return { resonator: { ...resonator, depth: 0 } };
    case 'defect':
      return { t1: 200e-9, t2Echo: 150e-9, t2Star: 120e-9 };
    case 'poor-readout':
      return { resonator: { ...resonator, dispersiveShift: resonator.dispersiveShift / 20 } };
  }
}

export function withFault(qubit: QubitTruth, fault: Fault): QubitTruth {
  return { ...qubit, ...damage(qubit, fault), fault, healthy: false };
}

export function addSpuriousMode(qubit: QubitTruth, seed: number): QubitTruth {
  const random = new Random(seed, 'spurious mode', qubit.name);
  if (random.uniform() > SHARE_WITH_A_MODE) return qubit;
  const spuriousMode = {
    frequency: qubit.frequency + eitherSide(random, 40e6, 300e6),
    linewidth: random.between(1e6, 4e6),
    saturation: random.between(0.3e6, 1e6),
    strength: random.between(0.5, 3),
  };
  return { ...qubit, spuriousMode };
}

/** They are broader and shallower than the resonators beside which they lie. */
export function addPackageModes(line: Feedline, qubits: readonly QubitTruth[], seed: number): Feedline {
  const modes = qubits.flatMap(({ name, resonator }) => {
    const random = new Random(seed, 'package mode', name);
    if (random.uniform() > SHARE_WITH_A_MODE) return [];
    return {
      frequency: resonator.frequency + eitherSide(random, 12e6, 25e6),
      linewidth: random.between(5e6, 12e6),
      depth: random.between(0.1, 0.35),
      asymmetry: random.between(-0.6, 0.6),
    };
  });
  return { ...line, modes };
}
