// Up to which amplitude a resonance stays as it is. A linear response, divided by the amplitude, is the same at every
// power. So each rung of a ladder is held against those below it, and no model of punch-out or transitions is needed.
import { clamp, range, sum } from '../../common/numbers.js';
import { dot } from '../../common/statistics.js';
import type { IqPoints } from '../../datasets/readings.js';
import type { Plot } from '../../plots/plot.js';

/** Changes are root mean squares over three linewidths, in diameters of the circle. This is a shift of a tenth of one. */
const ONSET = 0.07;
/** Only a resonator with a qubit changes this much. */
const CLEAR_CHANGE = 0.15;
const LEAST_SIGNIFICANCE = 4;
/** An output's steps and an amplifier's compression may change the gain by this much. */
const GAINS = [0.9, 1.1] as const;

export interface PowerDependence {
  /** The highest amplitude up to which nothing changes, and whether a higher one was tried. */
  readonly steadyUpTo: number;
  readonly hasOnset: boolean;
  readonly moves: boolean;
  readonly plot: Plot;
}

/**
 * The ladder has the same frequencies at each of its rising amplitudes. `diameter` is the circle's at the first of
 * them, and `noise` that of one point in I or Q.
 */
export function powerDependence(
  { amplitudes, i, q }: IqPoints & { readonly amplitudes: readonly number[] },
  diameter: number,
  noise: number,
): PowerDependence {
  const count = i.length / amplitudes.length;
  const unit = diameter / amplitudes[0];
  const rungs = amplitudes.map((amplitude, rung) =>
    [i, q].flatMap((part) => part.slice(rung * count, (rung + 1) * count)).map((value) => value / amplitude / unit),
  );
  const weights = amplitudes.map((amplitude) => (amplitude * unit) ** 2);
  let steady = 1;
  const changes = range(rungs.length).map((rung) => {
    if (rung === 0) return { size: 0, isClear: false };
    const weight = sum(weights.slice(0, steady));
    const reference = range(2 * count).map(
      (k) => sum(range(steady).map((own) => weights[own] * rungs[own][k])) / weight,
    );
    const gain = clamp(dot(rungs[rung], reference) / dot(reference, reference), ...GAINS);
    const squares = rungs[rung].map((value, k) => (value - gain * reference[k]) ** 2);
    // The worst point is left out, since it may lie on another resonator.
    const points = range(count).map((k) => squares[k] + squares[count + k]);
    const expected = 2 * noise ** 2 * (1 / weights[rung] + 1 / weight);
    const excess = (sum(points) - Math.max(...points)) / (count - 1) - expected;
    const isClear = excess > Math.max(ONSET ** 2, (LEAST_SIGNIFICANCE * expected) / Math.sqrt(count));
    if (!isClear && steady === rung) steady++;
    return { size: Math.sqrt(Math.max(0, excess)), isClear };
  });
  const plot: Plot = {
    title: 'Change of the resonance with power',
    x: { label: 'Readout amplitude', unit: 'none', log: true },
    y: { label: 'Change (share of the resonance)', unit: 'none' },
    series: [{ name: 'change', style: 'points', x: amplitudes, y: changes.map(({ size }) => size) }],
    marks: [{ label: 'steady up to', x: amplitudes[steady - 1] }],
  };
  const moves = changes.some(({ size, isClear }) => isClear && size > CLEAR_CHANGE);
  return { steadyUpTo: amplitudes[steady - 1], hasOnset: steady < amplitudes.length, moves, plot };
}
