// The 11,520 two-qubit Cliffords, as layers of single-qubit ones with the fewest ZX90s between: 1.5 on average.
import { range } from '../../../common/numbers.js';
import { CLIFFORDS } from '../../toolkit/cliffords.js';

/** Where a gate takes XI, ZI, IX, IZ and every other Pauli. A Pauli is 4 · control + target, over I, X, Y, Z. */
type Images = readonly number[];

/** Each layer is an index into `CLIFFORDS` for the control and for the target. */
export type Layers = readonly (readonly [number, number])[];

export interface PairClifford {
  readonly images: Images;
  readonly layers: Layers;
}

const UNMOVED: Images = range(16);
const GENERATORS = [4, 12, 1, 3];

const followedBy = (first: Images, second: Images): Images =>
  first.map((pauli) => Math.sign(pauli) * second[Math.abs(pauli)]);
const keyOf = (images: Images): number => GENERATORS.reduce((key, pauli) => 32 * key + 16 + images[pauli], 0);

/** The power of i in the product of two single-qubit Paulis. */
const quartersOf = (a: number, b: number): number => (a === 0 || b === 0 || a === b ? 0 : b === (a % 3) + 1 ? 1 : 3);

/** exp(−iπ/4 · P) takes a Pauli Q that anticommutes with P to −i·P·Q. */
function quarterTurn(axis: number): Images {
  return UNMOVED.map((pauli) => {
    const quarters = (quartersOf(axis >> 2, pauli >> 2) + quartersOf(axis & 3, pauli & 3)) % 4;
    return quarters % 2 === 0 ? pauli : (quarters === 1 ? 1 : -1) * (axis ^ pauli);
  });
}

const ZX90 = quarterTurn(4 * 3 + 1);

function localImages(clifford: number, weight: number): Images {
  const quarters = CLIFFORDS[clifford].flatMap(({ axis, quarters }) =>
    range((quarters + 4) % 4).map(() => weight * (axis + 1)),
  );
  return quarters.map(quarterTurn).reduce(followedBy, UNMOVED);
}

/** Breadth first through the 20 cosets of the single-qubit gates. */
function enumerate(): Map<number, PairClifford> {
  const [onControl, onTarget] = [4, 1].map((weight) => CLIFFORDS.map((_, clifford) => localImages(clifford, weight)));
  const locals = onControl.flatMap((first, a) =>
    onTarget.map((second, b) => ({ images: followedBy(first, second), layer: [a, b] as const })),
  );
  const group = new Map<number, PairClifford>();
  const addCoset = (start: Images, before: Layers): void => {
    if (group.has(keyOf(start))) return;
    for (const { images, layer } of locals) {
      const whole = followedBy(start, images);
      group.set(keyOf(whole), { images: whole, layers: [...before, layer] });
    }
  };
  addCoset(UNMOVED, []);
  for (const { images, layers } of group.values()) addCoset(followedBy(images, ZX90), layers);
  return group;
}

let known: { byKey: Map<number, PairClifford>; all: PairClifford[] } | undefined;

function group(): NonNullable<typeof known> {
  if (known) return known;
  const byKey = enumerate();
  known = { byKey, all: [...byKey.values()] };
  return known;
}

export const pairCliffords = (): readonly PairClifford[] => group().all;

/** The Clifford that undoes a sequence, which has a ZX90 after each of its own if it is interleaved. */
export function pairRecoveryOf(sequence: readonly PairClifford[], isInterleaved: boolean): PairClifford {
  const net = sequence.flatMap(({ images }) => (isInterleaved ? [images, ZX90] : [images])).reduce(followedBy, UNMOVED);
  const inverse = [...UNMOVED];
  for (const [pauli, image] of net.entries()) inverse[Math.abs(image)] = Math.sign(image) * pauli;
  return group().byKey.get(keyOf(inverse)) as PairClifford;
}
