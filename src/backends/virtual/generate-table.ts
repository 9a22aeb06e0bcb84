// A chip table for any number of qubits: a heavy-hexagon lattice with a frequency plan.
import { InputError } from '../../common/errors.js';
import { range } from '../../common/numbers.js';
import { Random } from '../../common/random.js';
import { type ChipTable, MOST_QUBITS } from './chip-table.js';

const ANHARMONICITY = -330e6;
const PLAN_ATTEMPTS = 500;

/** Each qubit's neighbours. Rows are joined by a bridge qubit at every fourth column. */
function heavyHexagon(count: number): number[][] {
  const width = 4 * Math.ceil(Math.sqrt(count) / 4) + 3;
  const neighbours: number[][] = [];
  const add = (...earlier: (number | undefined)[]): number => {
    const joined = earlier.filter((qubit) => qubit !== undefined);
    for (const qubit of joined) neighbours[qubit].push(neighbours.length);
    return neighbours.push(joined) - 1;
  };
  let bridges: (number | undefined)[] = [];
  while (neighbours.length < count) {
    // Rows snake, so that each starts at a bridge and a chip of any size is connected.
    const row: number[] = [];
    for (const column of range(width)) row.push(add(row[column - 1], bridges[column]));
    bridges = row.reverse().map((qubit, column) => (column % 4 === 0 ? add(qubit) : undefined));
  }
  return neighbours.slice(0, count).map((list) => list.filter((qubit) => qubit < count));
}

/** Neighbours straddle each other's 0→1 and 1→2 lines and miss the two-photon one; next neighbours differ. */
function planFrequencies(neighbours: readonly number[][], random: Random): number[] {
  const frequencies: number[] = [];
  for (const near of neighbours) {
    const placed = (qubits: number[]): number[] => qubits.flatMap((qubit) => frequencies[qubit] ?? []);
    const [first, second] = [placed(near), placed(near.flatMap((qubit) => neighbours[qubit]))];
    const suits = (own: number): boolean =>
      first
        .map((other) => Math.abs(own - other))
        .every((gap) => gap > 60e6 && gap < 240e6 && Math.abs(gap + ANHARMONICITY / 2) > 20e6) &&
      second.every((other) => Math.abs(own - other) > 20e6);
    let frequency = 0;
    for (let attempt = 0; attempt < PLAN_ATTEMPTS && !(frequency && suits(frequency)); attempt++) {
      frequency = Math.round(random.between(4.8e9, 5.2e9));
    }
    frequencies.push(frequency);
  }
  return frequencies;
}

export function generateTable(count: number, seed: number): ChipTable {
  if (!Number.isInteger(count) || count < 1 || count > MOST_QUBITS) {
    throw new InputError(`a virtual chip has from 1 to ${MOST_QUBITS} qubits, not ${count}`);
  }
  const neighbours = heavyHexagon(count);
  const random = new Random(seed, 'table');
  const spread = (middle: number, factor: number): number => middle * factor ** random.between(-1, 1);
  const qubits = planFrequencies(neighbours, random).map((frequency, index) => {
    const t1 = spread(120e-6, 1.8);
    return {
      name: `q${index}`,
      frequency,
      anharmonicity: ANHARMONICITY + random.between(-12e6, 12e6),
      resonatorFrequency: 7.05e9 + (index % 6) * 70e6 + random.between(-8e6, 8e6),
      t1,
      t2Echo: spread(0.8 * t1, 2),
      readoutError: spread(0.018, 2.5),
    };
  });
  const couplings = neighbours.flatMap((near, a) =>
    near.filter((b) => b > a).map((b) => ({ qubits: [`q${a}`, `q${b}`] as [string, string] })),
  );
  return { name: `virtual-${count}`, qubits, couplings };
}
