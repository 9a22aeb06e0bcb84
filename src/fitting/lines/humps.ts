// Where a pulsed spectrum departs from its baseline. It assumes no shape, since a line that is driven far past π is a
// broad band of fringes.
import { type Complex, range, sum } from '../../common/numbers.js';
import { dot, extent, median, robustDeviation, roughness } from '../../common/statistics.js';
import type { IqPoints } from '../../datasets/readings.js';
import { pick } from '../../datasets/rows.js';
import { principalAngle, project } from '../../datasets/signal.js';

/** It matches a line that is about four steps wide. */
const KERNEL = [0.4, 0.8, 1, 0.8, 0.4];
/** Noise reaches this once in some hundred scans. */
const LEAST_SIGNIFICANCE = 4.5;
/** A hump reaches as far as the signal stays above this much noise, and this share of its height. */
const EDGE = { noise: 1.5, share: 0.2 };
const FAINTEST = 0.1;
/** A scan of more points than this is mostly baseline. */
const LONG_SCAN = 50;

export interface Hump {
  /** Its centre of mass. */
  readonly frequency: number;
  /** Of the smoothed signal, in which a line keeps about four fifths of its height. */
  readonly height: number;
  readonly area: number;
  readonly significance: number;
}

export interface Humps {
  /** The largest in area first. */
  readonly humps: readonly Hump[];
  /** The direction in the I/Q plane along which they rise, and the noise of one point. */
  readonly angle: number;
  readonly noise: number;
}

function smoothed(values: readonly number[]): number[] {
  const reach = KERNEL.length >> 1;
  return values.map((_, at) => sum(KERNEL.map((weight, k) => weight * (values[at + k - reach] ?? 0))) / sum(KERNEL));
}

/** The signal with no drive, and the noise of one point. */
export interface Baseline {
  readonly level: Complex;
  readonly noise: number;
}

/** The points are sorted and evenly spaced. Unless the baseline is given, it must fill most of the scan. */
export function findHumps(trace: IqPoints & { readonly x: readonly number[] }, baseline?: Baseline): Humps {
  const { real, imag } = baseline?.level ?? { real: median(trace.i), imag: median(trace.q) };
  const [i, q] = [smoothed(trace.i.map((own) => own - real)), smoothed(trace.q.map((own) => own - imag))];
  const axis = principalAngle({ i, q });
  const [low, high] = extent(project({ i, q }, axis));
  const angle = high >= -low ? axis : axis + Math.PI;
  const along = project({ i, q }, angle);
  const smoothing = Math.sqrt(dot(KERNEL, KERNEL)) / sum(KERNEL);
  const noise =
    baseline?.noise ??
    Math.max(
      ...[angle, angle + Math.PI / 2].map((own) => roughness(project(trace, own))),
      // A thermal excitation lasts from one point to the next, which smoothing does not average away.
      along.length > LONG_SCAN ? robustDeviation(along) / smoothing : 0,
    );
  const smoothNoise = noise * smoothing;
  // Level 2 reads in another direction than level 1, so what is clearly across the axis counts too.
  const sizes = along.map((value, k) => Math.max(value, Math.hypot(i[k], q[k]) - smoothNoise));
  const least = Math.max(LEAST_SIGNIFICANCE * smoothNoise, FAINTEST * extent(sizes)[1]);
  const taken = new Set<number>();
  const humps: Hump[] = [];
  for (const top of range(sizes.length).sort((a, b) => sizes[b] - sizes[a])) {
    const height = sizes[top];
    if (!(height > least)) break;
    if (taken.has(top)) continue;
    const edge = Math.max(EDGE.noise * smoothNoise, EDGE.share * height);
    let [first, last] = [top, top];
    while (sizes[first - 1] > edge) first--;
    while (sizes[last + 1] > edge) last++;
    const rows = range(last - first + 1).map((k) => first + k);
    const isFlank = rows.some((row) => taken.has(row));
    for (const row of rows) taken.add(row);
    if (isFlank) continue;
    const weights = pick(sizes, rows);
    const area = sum(weights);
    humps.push({
      frequency: dot(weights, pick(trace.x, rows)) / area,
      height,
      area,
      significance: height / smoothNoise,
    });
  }
  return { humps: humps.sort((a, b) => b.area - a.area), angle, noise };
}
