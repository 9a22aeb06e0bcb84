// One form covers a notch of any asymmetry, a transmission peak and a reflection:
//   S(x) = exp(i·delay·u)·(1 + slope·u)·(b + c / (1 + 2i·u/width)),  u = x − centre,
// with b the background and c the diameter of the resonance circle. `delay` is in radians per unit of x.
// A negative width is a receiver whose Q has the other sign.
import { linspace, mean } from '../../common/numbers.js';
import { dot, leastBy, spread } from '../../common/statistics.js';
import type { Points } from '../lines/points.js';
import { type Bump, strongestBump } from '../lines/scan.js';
import type { Model, Parameters } from '../solver/problem.js';
import type { GuessingModel } from './model.js';

const { abs, cos, max, sign, sin, sqrt } = Math;

export type ResonatorParameter = 'centre' | 'width' | 'bReal' | 'bImag' | 'cReal' | 'cImag' | 'delay' | 'slope';

/** The points' I values, then their Q values, as one curve for `complexLorentzian`. */
export function stacked({ x, i, q }: Points): { x: number[]; y: number[] } {
  return { x: x.concat(x), y: i.concat(q) };
}

/** For `count` stacked points. With `delay` and `slope` fixed at 0 it is a bare Lorentzian in the I/Q plane. */
export function complexLorentzian(count: number): Model<ResonatorParameter> {
  return {
    parameters: ['centre', 'width', 'bReal', 'bImag', 'cReal', 'cImag', 'delay', 'slope'],
    curve:
      ({ centre, width, bReal, bImag, cReal, cImag, delay, slope }) =>
      (x, index) => {
        const u = x - centre;
        const d = (2 * u) / width;
        const shape = 1 / (1 + d * d);
        const real = bReal + shape * (cReal + cImag * d);
        const imag = bImag + shape * (cImag - cReal * d);
        const turn = index < count ? delay * u : delay * u - Math.PI / 2;
        return (1 + slope * u) * (real * cos(turn) - imag * sin(turn));
      },
    gradient:
      ({ centre, width, bReal, bImag, cReal, cImag, delay, slope }) =>
      (x, index) => {
        const u = x - centre;
        const d = (2 * u) / width;
        const shape = 1 / (1 + d * d);
        const lineReal = shape * (cReal + cImag * d);
        const lineImag = shape * (cImag - cReal * d);
        const turn = index < count ? delay * u : delay * u - Math.PI / 2;
        const c = cos(turn);
        const s = sin(turn);
        const gain = 1 + slope * u;
        const bySlope = (bReal + lineReal) * c - (bImag + lineImag) * s;
        const byTurn = -gain * ((bReal + lineReal) * s + (bImag + lineImag) * c);
        const byD = gain * shape * ((lineImag - d * lineReal) * c + (lineReal + d * lineImag) * s);
        const byCentre = (-2 * byD) / width - delay * byTurn - slope * bySlope;
        const byCReal = gain * shape * (c + d * s);
        const byCImag = gain * shape * (d * c - s);
        return [byCentre, (-byD * d) / width, gain * c, -gain * s, byCReal, byCImag, byTurn * u, bySlope * u];
      },
  };
}

/** The exact b and c for a trial centre, width and delay, and the sum of squares that they explain. */
function circleAt({ x, i, q }: Points, centre: number, width: number, delay: number) {
  const n = x.length;
  let [zReal, zImag, tReal, tImag, oReal, oImag] = [0, 0, 0, 0, 0, 0];
  for (let k = 0; k < n; k++) {
    const u = x[k] - centre;
    const d = (2 * u) / width;
    const shape = 1 / (1 + d * d);
    const c = cos(delay * u);
    const s = sin(delay * u);
    const real = i[k] * c + q[k] * s;
    const imag = q[k] * c - i[k] * s;
    zReal += real;
    zImag += imag;
    tReal += shape;
    tImag -= shape * d;
    oReal += shape * (real - d * imag);
    oImag += shape * (imag + d * real);
  }
  const norm = tReal - (tReal ** 2 + tImag ** 2) / n;
  const cReal = (oReal - (tReal * zReal + tImag * zImag) / n) / norm;
  const cImag = (oImag - (tReal * zImag - tImag * zReal) / n) / norm;
  const bReal = (zReal - cReal * tReal + cImag * tImag) / n;
  const bImag = (zImag - cReal * tImag - cImag * tReal) / n;
  const explained = (zReal ** 2 + zImag ** 2) / n + (cReal ** 2 + cImag ** 2) * norm;
  return { values: { centre, width, bReal, bImag, cReal, cImag, delay, slope: 0 }, explained };
}

/** For points with most of their cable delay removed: the best remaining delay, for each sense of the circle. */
export function complexLorentzianStarts(
  points: Points,
  { centre, width }: Pick<Bump, 'centre' | 'width'> = strongestBump(points, 'dispersive'),
): Parameters<ResonatorParameter>[] {
  const delays = linspace(-6, 6, 13).map((turn) => turn / spread(points.x));
  // The filter sees no line wider than a fifth of the scan, so its widest bumps may be wider still.
  const widths = spread(points.x) < 9 * abs(width) ? [width, 2 * width, 4 * width] : [width];
  const bests = [1, -1].map((sense) => {
    const trials = widths.flatMap((own) => delays.map((delay) => circleAt(points, centre, sense * own, delay)));
    return leastBy(trials, ({ explained }) => -explained);
  });
  // The wrong sense takes long to get nowhere, so it is tried only if it is in doubt.
  const [first, second] = bests.map(({ explained }) => dot(points.i, points.i) + dot(points.q, points.q) - explained);
  return bests.filter((_, k) => !(k === 0 ? first > 3 * second : second > 3 * first)).map(({ values }) => values);
}

export type MagnitudeParameter = 'centre' | 'width' | 'b' | 'cReal' | 'cImag' | 'slope';

/** The magnitude of the same form, for a trace with no usable phase. */
export const resonatorMagnitude: GuessingModel<MagnitudeParameter> = {
  parameters: ['centre', 'width', 'b', 'cReal', 'cImag', 'slope'],
  extras: [],
  curve:
    ({ centre, width, b, cReal, cImag, slope }) =>
    (x) => {
      const d = (2 * (x - centre)) / width;
      return (1 + slope * (x - centre)) * sqrt(((b + cReal) ** 2 + (b * d + cImag) ** 2) / (1 + d * d));
    },
  gradient:
    ({ centre, width, b, cReal, cImag, slope }) =>
    (x) => {
      const u = x - centre;
      const d = (2 * u) / width;
      const [real, imag] = [b + cReal, b * d + cImag];
      const size = sqrt((real * real + imag * imag) / (1 + d * d));
      const scale = (1 + slope * u) / (size * (1 + d * d) || 1);
      const byD = scale * (imag * b - size * size * d);
      return [
        (-2 * byD) / width - slope * size,
        (-byD * d) / width,
        scale * (real + imag * d),
        scale * real,
        scale * imag,
        size * u,
      ];
    },
  starts: ({ x, y }) => magnitudeStarts(y, strongestBump({ x, i: y, q: y.map(() => 0) }, 'dispersive')),
};

export function magnitudeStarts(
  y: readonly number[],
  { centre, width, amplitude }: Bump,
): Parameters<MagnitudeParameter>[] {
  const b = mean(y);
  const start = {
    centre,
    width: abs(width),
    b,
    cReal: max(amplitude.real, -0.8 * b),
    cImag: sign(width) * amplitude.imag,
    slope: 0,
  };
  return [start, { ...start, width: 2 * start.width, cImag: 0.1 * start.cImag }];
}
