// A matched filter for lines of any width on any smooth background. The trace is halved again and again, and at
// each stage a line two steps wide is tried at every point, against a straight background through its neighbours.
import type { Complex } from '../../common/numbers.js';
import { groupMeans, leastBy, median, spread } from '../../common/statistics.js';
import type { Trace } from '../../datasets/trace.js';

const { floor, max, min, round, sqrt } = Math;

export type Points = Required<Trace>;

/** `absorptive` is 1/(1 + d²), along any one direction of the I/Q plane; `dispersive` is the circle 1/(1 + id). */
export type Template = 'absorptive' | 'dispersive';

export interface Bump {
  readonly centre: number;
  /** Negative for a circle that is run the other way. */
  readonly width: number;
  readonly amplitude: Complex;
  /** Close to its height, and not inflated where an edge leaves the amplitude ill determined. */
  readonly strength: number;
  /** How many of the trace's points were averaged into each of the filter's. */
  readonly averaged: number;
}

/** Of white noise with a standard deviation of 1. */
const MEDIAN_STRENGTH = { absorptive: { real: 0.67, complex: 1.18 }, dispersive: { real: 0.83, complex: 1.5 } };
const REACH = 7;
const FEWEST_POINTS = 10;

function bumpAt({ x, i, q }: Points, at: number, template: Template, averaged: number): Bump {
  const first = max(0, min(at - REACH, x.length - 2 * REACH - 1));
  const end = min(x.length, first + 2 * REACH + 1);
  const n = end - first;
  const [before, after] = [max(at - 2, 0), min(at + 2, x.length - 1)];
  const halfWidth = (x[after] - x[before]) / (after - before);
  let middle = 0;
  for (let k = first; k < end; k++) middle += x[k] - x[at];
  middle /= n * halfWidth;
  // Sums of products of u (the centred axis), e and o (the template's even and odd parts), i and q.
  let [uu, e1, o1, eu, ou, tt, i1, q1, iu, qu, ei, eq, oi, oq] = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
  const oddShare = template === 'dispersive' ? 1 : 0;
  for (let k = first; k < end; k++) {
    const d = (x[k] - x[at]) / halfWidth;
    const u = d - middle;
    const e = 1 / (1 + d * d);
    const o = -oddShare * d * e;
    uu += u * u;
    e1 += e;
    o1 += o;
    eu += e * u;
    ou += o * u;
    tt += e * e + o * o;
    i1 += i[k];
    q1 += q[k];
    iu += i[k] * u;
    qu += q[k] * u;
    ei += e * i[k];
    eq += e * q[k];
    oi += o * i[k];
    oq += o * q[k];
  }
  const norm = tt - (e1 * e1 + o1 * o1) / n - (eu * eu + ou * ou) / uu;
  ei -= (e1 * i1) / n + (eu * iu) / uu;
  eq -= (e1 * q1) / n + (eu * qu) / uu;
  oi -= (o1 * i1) / n + (ou * iu) / uu;
  oq -= (o1 * q1) / n + (ou * qu) / uu;
  const sense = ei * oq - eq * oi < 0 ? -1 : 1;
  const amplitude = { real: (ei + sense * oq) / norm, imag: (eq - sense * oi) / norm };
  const strength = sqrt((amplitude.real ** 2 + amplitude.imag ** 2) * norm);
  return { centre: x[at], width: 2 * sense * halfWidth, amplitude, strength, averaged };
}

/** Every local best of the filter, the strongest first. The points are sorted and distinct. */
export function findBumps(points: Points, template: Template): Bump[] {
  const found: Bump[] = [];
  let stage = points;
  for (let averaged = 1; averaged === 1 || stage.x.length >= FEWEST_POINTS; averaged *= 2) {
    const bumps = stage.x.map((_, at) => bumpAt(stage, at, template, averaged));
    bumps.forEach((bump, k) => {
      if (!(bumps[k - 1]?.strength > bump.strength || bumps[k + 1]?.strength > bump.strength)) found.push(bump);
    });
    stage = { x: groupMeans(stage.x, 2), i: groupMeans(stage.i, 2), q: groupMeans(stage.q, 2) };
  }
  return found.sort((a, b) => b.strength - a.strength);
}

/**
 * The standard deviation of the heights that the filter finds for one width: the noise as a line of that width
 * meets it, wandering and ripple included.
 */
export function clutterAt(points: Points, width: number, template: Template): number {
  const count = points.x.length;
  const size = max(1, min(round((width * count) / spread(points.x) / 2), floor(count / FEWEST_POINTS)));
  const stage = { x: groupMeans(points.x, size), i: groupMeans(points.i, size), q: groupMeans(points.q, size) };
  const typical = median(stage.x.map((_, at) => bumpAt(stage, at, template, size).strength));
  const isReal = points.q.every((imag) => imag === 0);
  return typical / MEDIAN_STRENGTH[template][isReal ? 'real' : 'complex'];
}

export function strongestBump(points: Points, template: Template): Bump {
  return leastBy(findBumps(points, template), ({ strength, averaged }) => -strength * sqrt(averaged));
}
