// Labs give no coordinates, so the map is drawn from the couplings: each qubit as far from the others as it is hops away.
import type { ChipLayout } from '../calibration/layout.js';
import { mean, range, sum } from '../common/numbers.js';
import { Random } from '../common/random.js';

type Places = { readonly x: Float64Array; readonly y: Float64Array };

const { sqrt, min, abs, cos, sin, atan2 } = Math;

/** Every pair of qubits is visited, so larger chips are drawn in rows. */
const MOST_QUBITS_BY_COUPLING = 1500;
const SWEEPS = 16;
/** A chain that is longer than this is folded into rows. */
const LONGEST_ROW = 8;

function inRows(count: number): Places {
  const columns = count <= LONGEST_ROW ? count : Math.ceil(sqrt(1.8 * count));
  const y = Float64Array.from(range(count), (index) => Math.floor(index / columns));
  return { x: y.map((row, index) => (row % 2 ? columns - 1 - (index % columns) : index % columns)), y };
}

function hopsFrom(start: number, neighbours: readonly number[][]): Int32Array {
  const hops = new Int32Array(neighbours.length).fill(-1);
  const queue = [start];
  hops[start] = 0;
  for (const qubit of queue) {
    for (const next of neighbours[qubit]) {
      if (hops[next] >= 0) continue;
      hops[next] = hops[qubit] + 1;
      queue.push(next);
    }
  }
  return hops;
}

/** Parts of the chip that no coupling joins are put side by side. */
function neighboursIn(count: number, edges: readonly number[][]): number[][] {
  const neighbours = range(count).map((): number[] => []);
  const join = (a: number, b: number): void => {
    neighbours[a].push(b);
    neighbours[b].push(a);
  };
  for (const [a, b] of edges) join(a, b);
  for (let apart = hopsFrom(0, neighbours).indexOf(-1); apart > 0; apart = hopsFrom(0, neighbours).indexOf(-1)) {
    join(apart - 1, apart);
  }
  return neighbours;
}

/** Starts from the hops to two pairs of far corners, and relaxes pair after pair in shrinking steps. */
function relax(hops: readonly Int32Array[]): Places {
  const random = new Random('chip map');
  const farthest = (...from: number[]): number =>
    range(hops.length)
      .map((qubit) => [qubit, min(...from.map((corner) => hops[corner][qubit]))])
      .reduce((best, next) => (next[1] > best[1] ? next : best))[0];
  const a = farthest(0);
  const b = farthest(a);
  const c = farthest(a, b);
  const [x, y] = [
    [a, b],
    [c, farthest(a, b, c)],
  ].map(([p, q]) => Float64Array.from(hops, (row) => (row[p] - row[q]) / 2 + random.uniform()));
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const step = 10 * 0.001 ** (sweep / (SWEEPS - 1));
    for (let turn = 0; turn < Math.max(hops.length ** 2 / 2, 20_000); turn++) {
      const [i, j] = [random.below(hops.length), random.below(hops.length)];
      if (i === j) continue;
      const dx = x[i] - x[j];
      const dy = y[i] - y[j];
      const distance = sqrt(dx * dx + dy * dy) || 1e-9;
      const pull = (min(1, step / hops[i][j] ** 2) * (distance - hops[i][j])) / (2 * distance);
      x[i] -= pull * dx;
      y[i] -= pull * dy;
      x[j] += pull * dx;
      y[j] += pull * dy;
    }
  }
  return { x, y };
}

function longAxis(places: Places): number {
  const [x, y] = [places.x, places.y].map((along) => {
    const centre = mean(along);
    return along.map((place) => place - centre);
  });
  return atan2(2 * sum(x.map((dx, k) => dx * y[k])), sum(x.map((dx, k) => dx * dx - y[k] * y[k]))) / 2;
}

/** Turns the map so that a lattice runs along the axes, wide rather than tall, with the first qubit at the top left. */
function upright({ x, y }: Places, edges: readonly number[][]): Places {
  const angles = edges.map(([a, b]) => 4 * atan2(y[b] - y[a], x[b] - x[a]));
  const [sines, cosines] = [sum(angles.map(sin)), sum(angles.map(cos))];
  const isSquareLattice = Math.hypot(sines, cosines) > edges.length / 2;
  const turn = isSquareLattice ? atan2(sines, cosines) / 4 : longAxis({ x, y });
  const axes = [turn, turn + Math.PI / 2].map((angle) => {
    const along = x.map((_, qubit) => x[qubit] * cos(angle) + y[qubit] * sin(angle));
    const centre = mean(along);
    return along.map((place) => (along[0] > centre ? centre - place : place - centre));
  });
  const [wide, tall] = axes.sort((p, q) => sum(q.map(abs)) - sum(p.map(abs)));
  return { x: wide, y: tall };
}

export function placeQubits({ qubits, couplings }: ChipLayout): { name: string; x: number; y: number }[] {
  const index = new Map(qubits.map((name, position) => [name, position]));
  const edges = couplings.map((pair) => pair.map((name) => index.get(name) as number));
  let places = inRows(qubits.length);
  if (edges.some(([a, b]) => abs(a - b) > 1) && qubits.length <= MOST_QUBITS_BY_COUPLING) {
    const neighbours = neighboursIn(qubits.length, edges);
    places = upright(relax(qubits.map((_, qubit) => hopsFrom(qubit, neighbours))), edges);
  }
  const rounded = (place: number): number => Math.round(place * 100) / 100;
  return qubits.map((name, qubit) => ({ name, x: rounded(places.x[qubit]), y: rounded(places.y[qubit]) }));
}
