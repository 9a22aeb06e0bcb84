// Curves for reading off a position, where the physics fixes no exact form.
import { mean, range } from '../../common/numbers.js';
import type { GuessingModel } from './model.js';
import { strongestTones } from './periodogram.js';

const { PI, atan2, hypot, round, sin } = Math;

export type ValleyParameter = 'position' | 'level' | 'curvature' | 'wavenumber' | 'skew';

/** A cosine written about one of its turning points, so that it becomes a parabola as `wavenumber` vanishes. */
export const valley: GuessingModel<ValleyParameter> = {
  parameters: ['position', 'level', 'curvature', 'wavenumber', 'skew'],
  extras: ['skew'],
  curve:
    ({ position, level, curvature, wavenumber, skew }) =>
    (x) =>
      level + 2 * curvature * (sin((wavenumber * (x - position)) / 2) / wavenumber) ** 2 * (1 + skew * (x - position)),
  starts: (signal) =>
    strongestTones(signal).map(({ cosine, sine, frequency, offset }) => {
      const wavenumber = 2 * PI * frequency;
      const crest = atan2(sine, cosine);
      const halfTurns = round((wavenumber * mean(signal.x) - crest) / PI);
      const height = hypot(cosine, sine) * (halfTurns % 2 === 0 ? 1 : -1);
      const position = (crest + halfTurns * PI) / wavenumber;
      return { position, level: offset + height, curvature: -height * wavenumber ** 2, wavenumber, skew: 0 };
    }),
};

export type Coefficient = `c${number}`;

/** c0 + c1·u + c2·u² + …, where u runs from −1 to 1 over a window. Terms beyond the straight line are extras. */
export function polynomial(degree: number, [low, high]: readonly [number, number]): GuessingModel<Coefficient> {
  const parameters = range(degree + 1).map((power): Coefficient => `c${power}`);
  const scaled = (x: number) => (2 * x - low - high) / (high - low);
  return {
    parameters,
    extras: parameters.slice(2),
    curve: (values) => {
      const coefficients = parameters.map((name) => values[name]);
      return (x) => coefficients.reduceRight((total, coefficient) => total * scaled(x) + coefficient);
    },
    gradient: () => (x) => parameters.map((_, power) => scaled(x) ** power),
    starts: () => [Object.fromEntries(parameters.map((name) => [name, 0]))],
  };
}
