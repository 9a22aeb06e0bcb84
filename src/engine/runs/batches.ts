// Packs a node's targets into as few programs as the chip and the instrument allow.
import type { CalibrationSet } from '../../calibration/calibration-set.js';
import { sum } from '../../common/numbers.js';
import type { Experiment } from '../../experiments/experiment.js';
import type { PlanNode, RunPlan } from './plan.js';

/** Crosstalk drives a nearby qubit strongly when a transition of it is this close to the pulse. */
const DEFAULT_COLLISION_HZ = 5e6;
/** It bounds the memory that one job's program and single shots take. */
const DEFAULT_MOST_TARGETS = 256;

type Wiring = Pick<RunPlan, 'layout' | 'resources' | 'batching' | 'pairs'>;
type Kind = Pick<Experiment, 'neighbours'> &
  Pick<PlanNode, 'drives'> & { readonly mostTargets?: number; readonly alone?: readonly string[] };

/** A limit on which of some qubits may be in one batch. */
interface Limit {
  readonly qubits: readonly string[];
  admits(qubits: readonly string[]): boolean;
}

function grouped<Item>(pairs: readonly (readonly [string, Item])[]): (key: string) => readonly Item[] {
  const groups = new Map<string, Item[]>();
  for (const [key, item] of pairs) groups.set(key, [...(groups.get(key) ?? []), item]);
  return (key) => groups.get(key) ?? [];
}

function numberOf(set: CalibrationSet, qubit: string, variable: string): number[] {
  const value = set.has(qubit, variable) ? set.get(qubit, variable) : undefined;
  return typeof value === 'number' ? [value] : [];
}

/** Design values are too far off to tell, so only measured frequencies collide. */
function collide(set: CalibrationSet, a: string, b: string, within: number): boolean {
  const [first, second] = [a, b].map((qubit) => set.entry(qubit, 'xy_pulse_frequencies'));
  if (first?.error === undefined || second?.error === undefined) return false;
  const detuning = Number(first.value) - Number(second.value);
  const anharmonicity = (qubit: string): number => Number(set.entry(qubit, 'anharmonicities')?.value);
  return [detuning, detuning - anharmonicity(b), detuning + anharmonicity(a)].some((gap) => Math.abs(gap) < within);
}

/**
 * A qubit that is read at another's resonator would take the other's response for its own. That is so for two that
 * have one resonator, and may be so for any that is to be `alone` on its feedline.
 */
function confusable(
  { qubits, feedlines }: Wiring['layout'],
  set: CalibrationSet,
  alone: readonly string[] = [],
): (qubit: string) => string[] {
  const wired = new Set(feedlines.flat());
  const lines = [...feedlines, qubits.filter((qubit) => !wired.has(qubit))];
  const lineOf = grouped(lines.flatMap((line) => line.map((qubit) => [qubit, line] as const)));
  const numberIn = (qubit: string, variable: string): number => Number(set.entry(qubit, variable)?.value);
  const resonances = new Map(qubits.map((qubit) => [qubit, numberIn(qubit, 'resonator_frequencies')]));
  const lone = new Set(alone);
  return (qubit) => {
    const [own, within] = [Number(resonances.get(qubit)), numberIn(qubit, 'resonator_linewidths') / 2];
    const isConfusable = (other: string): boolean =>
      lone.has(qubit) || lone.has(other) || Math.abs(Number(resonances.get(other)) - own) < within;
    return lineOf(qubit).flatMap((line) => line.filter(isConfusable));
  };
}

/** For each qubit, those that may not be in another target of its batch. */
function exclusions({ layout, batching }: Wiring, kind: Kind, set: CalibrationSet): (qubit: string) => string[] {
  const neighbours = grouped(layout.couplings.flatMap(([a, b]) => [[a, b] as const, [b, a] as const]));
  const { drives = true } = kind;
  const within = batching.collisionHz ?? DEFAULT_COLLISION_HZ;
  const beyond = batching.collisionReach === 2 ? neighbours : () => [];
  const sharing = drives ? confusable(layout, set, kind.alone) : () => [];
  return (qubit) => {
    const near = drives ? neighbours(qubit).flatMap((next) => [next, ...beyond(next)]) : [];
    const colliding = near.filter((other) => collide(set, qubit, other, within));
    return [qubit, ...(kind.neighbours === 'apart' ? neighbours(qubit) : []), ...colliding, ...sharing(qubit)];
  };
}

function limitsOf({ layout, resources }: Wiring, set: CalibrationSet): Limit[] {
  const values = (qubits: readonly string[], variable: string): number[] =>
    qubits.flatMap((qubit) => numberOf(set, qubit, variable));
  const spread = (numbers: number[]): number => Math.max(...numbers) - Math.min(...numbers);
  return [
    ...resources.map(
      ({ qubits, capacity, band }): Limit => ({
        qubits,
        admits: (used) => used.length <= capacity && (!band || spread(values(used, band.variable)) <= band.width),
      }),
    ),
    ...layout.feedlines.map(
      (qubits): Limit => ({
        qubits,
        admits: (used) => sum(values(used, 'readout_pulse_amplitudes').map(Math.abs)) <= 1,
      }),
    ),
  ];
}

/**
 * Colours the conflicts by DSATUR, which needs only two batches on the usual lattices. A target that breaks a limit
 * by itself gets a batch of its own, where the backend says why it cannot be played.
 */
export function planBatches(targets: readonly string[], kind: Kind, wiring: Wiring, set: CalibrationSet): string[][] {
  const pairs = new Map(wiring.pairs.map(([name, ...qubits]) => [name, qubits]));
  const qubitsOf = targets.map((target) => pairs.get(target) ?? [target]);
  const targetsOn = grouped(qubitsOf.flatMap((qubits, index) => qubits.map((qubit) => [qubit, index] as const)));
  const excluded = exclusions(wiring, kind, set);
  const rivals = qubitsOf.map((qubits) => new Set(qubits.flatMap(excluded).flatMap(targetsOn)));
  const limitsOn = grouped(
    limitsOf(wiring, set).flatMap((limit) => limit.qubits.map((qubit) => [qubit, limit] as const)),
  );

  const mostTargets = Math.min(wiring.batching.mostTargets ?? DEFAULT_MOST_TARGETS, kind.mostTargets ?? Infinity);
  const batches: { members: number[]; qubits: Set<string> }[] = [];
  const barred = targets.map(() => new Set<number>());
  const fits = (index: number, { members, qubits }: (typeof batches)[number]): boolean =>
    members.length < mostTargets &&
    qubitsOf[index]
      .flatMap(limitsOn)
      .every((limit) =>
        limit.admits(limit.qubits.filter((qubit) => qubits.has(qubit) || qubitsOf[index].includes(qubit))),
      );

  // Feedline by feedline, so that a full batch parts as few of them as it can.
  const waiting = new Set([...wiring.layout.feedlines.flat().flatMap(targetsOn), ...targets.keys()]);
  while (waiting.size > 0) {
    let next = -1;
    for (const index of waiting) {
      const lead = next < 0 ? 1 : barred[index].size - barred[next].size || rivals[index].size - rivals[next].size;
      if (lead > 0) next = index;
    }
    waiting.delete(next);
    let chosen = batches.findIndex((batch, number) => !barred[next].has(number) && fits(next, batch));
    if (chosen < 0) chosen = batches.push({ members: [], qubits: new Set() }) - 1;
    batches[chosen].members.push(next);
    for (const qubit of qubitsOf[next]) batches[chosen].qubits.add(qubit);
    for (const rival of rivals[next]) barred[rival].add(chosen);
  }
  const ordered = batches.map(({ members }) => members.sort((a, b) => a - b)).sort((a, b) => a[0] - b[0]);
  return ordered.map((members) => members.map((index) => targets[index]));
}
