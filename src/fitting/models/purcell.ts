// A readout resonator behind a Purcell filter of its own, which alone is coupled to the line:
//   S(x) = exp(i·delay·x)·(1 + slope·x)·(b + c / (1 + 2i(x − filter)/filterWidth + 4·coupling² / (filterWidth·r))),
// with r = loss + 2i(x − resonator). Negative widths are a receiver whose Q has the other sign.
import { Matrix, solve } from 'ml-matrix';
import {
  add,
  argument,
  complex,
  divide,
  magnitude,
  multiply,
  ONE,
  polar,
  scale,
  subtract,
} from '../../common/complex.js';
import { type Complex, linspace, range } from '../../common/numbers.js';
import { dot, leastBy } from '../../common/statistics.js';
import { withoutDelay } from '../lines/cable-delay.js';
import type { Points } from '../lines/points.js';
import type { Model, Parameters } from '../solver/problem.js';

const { abs, sqrt } = Math;

const PARAMETERS = [
  'filter',
  'filterWidth',
  'resonator',
  'loss',
  'coupling',
  'bReal',
  'bImag',
  'cReal',
  'cImag',
  'delay',
  'slope',
] as const;
export type PurcellParameter = (typeof PARAMETERS)[number];
type Values = Parameters<PurcellParameter>;

export function purcellResponse(values: Values, x: number): Complex {
  const { filter, filterWidth, resonator, loss, coupling, bReal, bImag, cReal, cImag, delay, slope } = values;
  const behind = divide(complex((4 * coupling ** 2) / filterWidth, 0), complex(loss, 2 * (x - resonator)));
  const line = divide(complex(cReal, cImag), add(complex(1, (2 * (x - filter)) / filterWidth), behind));
  return multiply(polar(1 + slope * x, delay * x), add(complex(bReal, bImag), line));
}

/** For `count` stacked points. */
export const purcellPair = (count: number): Model<PurcellParameter> => ({
  parameters: PARAMETERS,
  curve: (values) => (x, index) => purcellResponse(values, x)[index < count ? 'real' : 'imag'],
});

/** The two normal modes, the lower first. Each is its centre, plus i times half its width. */
export function modesOf({ filter, filterWidth, resonator, loss, coupling }: Values): Complex[] {
  const [first, second] = [complex(filter, filterWidth / 2), complex(resonator, loss / 2)];
  const half = scale(subtract(first, second), 0.5);
  const square = add(multiply(half, half), complex(coupling ** 2, 0));
  const root = polar(sqrt(magnitude(square)), argument(square) / 2);
  return [-1, 1].map((side) => add(scale(add(first, second), 0.5), scale(root, side)));
}

/** The ratio of two quadratics, (n0 + n1·x + n2·x²)/(d0 + d1·x + x²), by linear fits that are weighted by the one before. */
function rationalFit({ x, i, q }: Points) {
  let [n0, n1, n2, d0, d1] = [ONE, ONE, ONE, ONE, complex(0, 0)];
  const below = (at: number) => add(add(d0, scale(d1, at)), complex(at * at, 0));
  let miss = Infinity;
  for (let round = 0; round < 3; round++) {
    const weights = x.map((at) => 1 / magnitude(below(at)));
    const [once, squared] = [1, 2].map((power) => weights.map((weight, k) => weight * x[k] ** power));
    const none = x.map(() => 0);
    const times = (by: readonly number[], sign: number) =>
      [i, q].map((part) => part.map((value, k) => sign * by[k] * value));
    // A complex unknown has a column for its real part, and that column turned by i for the other.
    const columns = [[weights, none], [once, none], [squared, none], times(weights, -1), times(once, -1)].flatMap(
      ([real, imag]) => [real.concat(imag), imag.map((value) => -value).concat(real)],
    );
    const wanted = times(squared, 1).flat();
    const overlaps = columns.map((column) => dot(column, wanted));
    const normal = new Matrix(
      columns.map((a, row) => columns.map((b, at) => dot(a, b) * (row === at ? 1 + 1e-12 : 1))),
    );
    if (!normal.to1DArray().every(Number.isFinite) || normal.diag().includes(0)) break;
    const found = solve(normal, Matrix.columnVector(overlaps)).to1DArray();
    [n0, n1, n2, d0, d1] = range(5).map((k) => complex(found[2 * k], found[2 * k + 1]));
    miss = dot(wanted, wanted) - dot(found, overlaps);
  }
  return { n0, n1, n2, d0, d1, miss };
}

/** For points on an axis from −1 to 1, with most of their cable delay removed. */
export function purcellStart(points: Points): Values {
  const at = (delay: number) => ({ delay, ...rationalFit(withoutDelay(points, delay)) });
  let best = leastBy(linspace(-3, 3, 7).map(at), ({ miss }) => miss);
  for (const step of [0.5, 0.25, 0.12])
    best = leastBy([best, at(best.delay - step), at(best.delay + step)], ({ miss }) => miss);
  // S − b vanishes where the resonator alone would ring.
  const { n0, n1, n2, d0, d1, delay } = best;
  const residue = subtract(n1, multiply(n2, d1));
  const resonator = divide(subtract(multiply(n2, d0), n0), residue);
  const filter = scale(add(d1, resonator), -1);
  const origin = polar(1, -delay * points.x[0]);
  const [b, c] = [n2, multiply(residue, complex(0, 1 / filter.imag))].map((value) => multiply(value, origin));
  return {
    filter: filter.real,
    filterWidth: 2 * filter.imag,
    resonator: resonator.real,
    loss: 2 * resonator.imag,
    coupling: sqrt(abs(subtract(multiply(resonator, filter), d0).real)),
    bReal: b.real,
    bImag: b.imag,
    cReal: c.real,
    cImag: c.imag,
    delay,
    slope: 0,
  };
}
