// Other versions of a measured trace. Its label's values hold for all of them, but for those with no signal left.

import type { Trace } from '../../src/api/fitting.js';
import { mean, range } from '../../src/common/numbers.js';
import { Random } from '../../src/common/random.js';
import { roughness } from '../../src/common/statistics.js';
import type { Measured } from './measured.js';

const rows = ({ x, i, q }: Trace, order: readonly number[]): Trace => ({
  x: order.map((k) => x[k]),
  i: order.map((k) => i[k]),
  q: q && order.map((k) => q[k]),
});

function turned({ x, i, q }: Trace, scale: number, angle: number): Trace {
  if (!q) return { x, i: i.map((value) => scale * value) };
  const [cos, sin] = [scale * Math.cos(angle), scale * Math.sin(angle)];
  return { x, i: i.map((real, k) => real * cos - q[k] * sin), q: i.map((real, k) => real * sin + q[k] * cos) };
}

function shuffled(count: number, random: Random): number[] {
  const keys = range(count).map(() => random.uniform());
  return range(count).sort((a, b) => keys[a] - keys[b]);
}

/** The same information: the verdict and the values must not change. */
export function equivalents({ trace, file }: Measured): Record<string, Trace> {
  const count = trace.x.length;
  return {
    reversed: rows(trace, range(count).reverse()),
    shuffled: rows(trace, shuffled(count, new Random(file))),
    'tiny and turned': turned(trace, 1e-6, 2.1),
    'huge and turned': turned(trace, 1e6, -0.8),
    conjugated: { ...trace, q: trace.q?.map((value) => -value) },
  };
}

/** Less information: a refusal is fine, a value far from the label's is not. */
export function reductions({ trace }: Measured): Record<string, Trace> {
  const all = range(trace.x.length);
  const crops = [0.2, 0.35, 0.5, 0.65, 0.8].flatMap((share) => [
    [0, share],
    [share, 1],
    [share - 0.2, share + 0.2],
  ]);
  const strides = [2, 3, 4].flatMap((stride) => [
    [stride, 0],
    [stride, 1],
  ]);
  return Object.fromEntries([
    ...crops.map(([from, to]) => [
      `crop ${from.toFixed(2)}-${to.toFixed(2)}`,
      rows(trace, all.slice(from * all.length, to * all.length)),
    ]),
    ...strides.map(([stride, first]) => [
      `every ${stride} from ${first}`,
      rows(
        trace,
        all.filter((k) => k % stride === first),
      ),
    ]),
  ]);
}

/** No information: all must be refused. */
export function voids({ trace, file }: Measured, seed = 0): Record<string, Trace> {
  const random = new Random(file, seed);
  const noise = (values: readonly number[]) => {
    const [level, size] = [mean(values), roughness(values)];
    return values.map(() => level + size * random.normal());
  };
  return {
    noise: { x: trace.x, i: noise(trace.i), q: trace.q && noise(trace.q) },
    scrambled: { ...rows(trace, shuffled(trace.x.length, random)), x: trace.x },
    constant: { x: trace.x, i: trace.i.map(() => trace.i[0]), q: trace.q?.map(() => trace.i[1]) },
  };
}
