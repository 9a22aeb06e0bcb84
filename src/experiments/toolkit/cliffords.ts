// The 24 single-qubit Cliffords, as π and π/2 rotations about X and Y: 1.875 pulse slots each on average.
import { range } from '../../common/numbers.js';

/** Quarter turns about X (axis 0) or Y (axis 1). The identity is one slot of no turn. */
export interface Turn {
  readonly axis: 0 | 1;
  readonly quarters: -1 | 0 | 1 | 2;
}

/** Where a rotation takes the Bloch vectors X, Y and Z, each as a signed axis number from ±1 to ±3. */
type Images = readonly number[];

const QUARTER_TURN: readonly Images[] = [
  [1, 3, -2],
  [-3, 2, 1],
];
const UNMOVED: Images = [1, 2, 3];

function followedBy(first: Images, second: Images): Images {
  return first.map((axis) => Math.sign(axis) * second[Math.abs(axis) - 1]);
}

function imagesOf({ axis, quarters }: Turn): Images {
  return range((quarters + 4) % 4).reduce((images) => followedBy(images, QUARTER_TURN[axis]), UNMOVED);
}

/** Breadth first, so that each Clifford has a shortest sequence. */
function enumerate(): { images: Images; turns: readonly Turn[] }[] {
  const generators = ([0, 1] as const).flatMap((axis) => ([1, -1, 2] as const).map((quarters) => ({ axis, quarters })));
  const found: { images: Images; turns: readonly Turn[] }[] = [{ images: UNMOVED, turns: [] }];
  for (const { images, turns } of found) {
    for (const turn of generators) {
      const next = followedBy(images, imagesOf(turn));
      if (!found.some((known) => known.images.join() === next.join()))
        found.push({ images: next, turns: [...turns, turn] });
    }
  }
  return found;
}

const GROUP = enumerate();
const indexOf = (images: Images): number => GROUP.findIndex((known) => known.images.join() === images.join());
const PRODUCTS = GROUP.map((first) => GROUP.map((second) => indexOf(followedBy(first.images, second.images))));

/** Index 0 is the identity. */
export const CLIFFORDS: readonly (readonly Turn[])[] = GROUP.map(({ turns }) =>
  turns.length ? turns : [{ axis: 0, quarters: 0 }],
);

/** The Clifford that undoes a sequence. */
export function recoveryOf(sequence: readonly number[]): number {
  return PRODUCTS[sequence.reduce((net, next) => PRODUCTS[net][next], 0)].indexOf(0);
}
