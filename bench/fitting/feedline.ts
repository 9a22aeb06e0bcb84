// A feedline with a comb of resonators, as a wide scan sees it. The formulas are written apart from the fitted models.
import { add, multiply, ONE, polar, ZERO } from '../../src/common/complex.js';
import { type Complex, range } from '../../src/common/numbers.js';
import type { Random } from '../../src/common/random.js';
import type { Trace } from '../../src/datasets/trace.js';
import { logUniform } from './scenes.js';

const { PI, cos } = Math;

export const GEOMETRIES = ['notch', 'reflection', 'transmission'] as const;

export interface Resonator {
  readonly frequency: number;
  readonly linewidth: number;
  /** The share of the linewidth that is due to the feedline. */
  readonly coupling: number;
  /** The angle by which mismatched ports turn its circle. */
  readonly mismatch: number;
  /** If this is a Purcell filter: the lossless resonator behind it, and their coupling in hertz. */
  readonly behind?: { readonly frequency: number; readonly coupling: number };
}

export interface Feedline {
  readonly geometry: (typeof GEOMETRIES)[number];
  readonly resonators: readonly Resonator[];
  /** In seconds. */
  readonly delay: number;
  /** A standing wave: its size as a share of the signal, and its period in hertz. */
  readonly ripple: { readonly size: number; readonly period: number };
  /** Of I and of Q, as a share of full transmission. */
  readonly noise: number;
}

export const NO_RIPPLE = { size: 0, period: 1 };

function response({ geometry, resonators, delay, ripple }: Feedline, at: number): Complex {
  const circles = resonators.map(({ frequency, linewidth, coupling, mismatch, behind }) => {
    const pull = behind ? behind.coupling ** 2 / (at - behind.frequency) : 0;
    const detuning = (2 * (at - frequency - pull)) / linewidth;
    const diameter = { notch: -1, reflection: -2, transmission: 1 }[geometry] * coupling;
    return polar(diameter / cos(mismatch) / Math.hypot(1, detuning), mismatch - Math.atan(detuning));
  });
  const chip =
    geometry === 'transmission'
      ? circles.reduce(add, ZERO)
      : circles.map((circle) => add(ONE, circle)).reduce(multiply, ONE);
  const standingWave = add(ONE, polar(ripple.size, (-2 * PI * at) / ripple.period));
  return multiply(multiply(chip, standingWave), polar(1, -2 * PI * at * delay));
}

export function scanOf(random: Random, feedline: Feedline, x: readonly number[]): Required<Trace> {
  const points = x.map((at) => response(feedline, at));
  const noisy = (value: number) => value + feedline.noise * random.normal();
  return { x, i: points.map(({ real }) => noisy(real)), q: points.map(({ imag }) => noisy(imag)) };
}

/** `count` resonators about evenly spread from `low` to `high`, whose linewidths are within 30% of `linewidth`. */
export function combOf(random: Random, count: number, [low, high]: [number, number], linewidth: number): Resonator[] {
  return range(count).map((place) => ({
    frequency: low + ((place + random.between(0.35, 0.65)) * (high - low)) / count,
    linewidth: linewidth * logUniform(random, 0.77, 1.3),
    coupling: random.between(0.3, 0.99),
    mismatch: random.between(-0.4, 0.4),
  }));
}
