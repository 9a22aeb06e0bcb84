// A matched filter for lines of any width on any smooth background. The trace is halved again and again, and at
// each stage a line two steps wide is tried at every point, against a straight background through its neighbours.
import type { Complex } from '../../common/numbers.js';
import { leastBy, median, quantile, spread } from '../../common/statistics.js';
import { coarsened, type Points, placeOf, sliced } from './points.js';

const { floor, max, min, round, sqrt } = Math;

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

/** A local best of the filter. */
export interface Peak extends Bump {
  /** Its strength over that of the quieter places around it. The crests of a ripple have about 1. */
  readonly prominence: number;
  /** Whether the scan is too short to hold much more than this. */
  readonly isBroad: boolean;
}

/** In points of a stage, to each side: what a peak's prominence is measured against. */
const NEIGHBOURHOOD = 16;

/** Every local best of the filter that is over `least` for one point, the strongest first. The points are sorted and distinct. */
export function findBumps(points: Points, template: Template, least = 0): Peak[] {
  const found: Peak[] = [];
  let stage = points;
  for (let averaged = 1; averaged === 1 || stage.x.length >= FEWEST_POINTS; averaged *= 2) {
    const strengths = stage.x.map((_, at) => bumpAt(stage, at, template, averaged).strength);
    const isBroad = strengths.length < 2 * NEIGHBOURHOOD;
    strengths.forEach((strength, at) => {
      if (strengths[at - 1] > strength || strengths[at + 1] > strength || strength * sqrt(averaged) < least) return;
      const quiet = quantile(strengths.slice(max(0, at - NEIGHBOURHOOD), at + NEIGHBOURHOOD + 1), 0.25);
      found.push({ ...bumpAt(stage, at, template, averaged), prominence: strength / quiet, isBroad });
    });
    stage = coarsened(stage, 2);
  }
  return found.sort((a, b) => b.strength - a.strength);
}

/** The strength that a bump has now, in points that may have changed since it was found. */
export function strengthOf(points: Points, { centre, averaged }: Bump, template: Template): number {
  const at = floor(min(placeOf(points.x, centre), points.x.length - 1) / averaged);
  const first = max(0, at - 2 * REACH);
  const near = coarsened(sliced(points, first * averaged, (at + 2 * REACH + 1) * averaged), averaged);
  return bumpAt(near, at - first, template, averaged).strength;
}

/**
 * The standard deviation of the heights that the filter finds for one width: the noise as a line of that width
 * meets it, wandering and ripple included.
 */
export function clutterAt(points: Points, width: number, template: Template): number {
  const count = points.x.length;
  const size = max(1, min(round((width * count) / spread(points.x) / 2), floor(count / FEWEST_POINTS)));
  const stage = coarsened(points, size);
  const typical = median(stage.x.map((_, at) => bumpAt(stage, at, template, size).strength));
  const isReal = points.q.every((imag) => imag === 0);
  return typical / MEDIAN_STRENGTH[template][isReal ? 'real' : 'complex'];
}

export function strongestBump(points: Points, template: Template): Bump {
  return leastBy(findBumps(points, template), ({ strength, averaged }) => -strength * sqrt(averaged));
}
