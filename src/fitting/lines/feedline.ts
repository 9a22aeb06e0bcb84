// The resonances of a feedline, whose background turns with the cable's delay and ripples with its reflections.
import { median } from '../../common/statistics.js';
import { magnitude, type TidyTrace } from '../../datasets/signal.js';
import { complexLorentzian, complexLorentzianStarts, stacked } from '../models/resonator.js';
import { leastSquares } from '../solver/least-squares.js';
import { removeCableDelay, withoutDelay } from './cable-delay.js';
import { type Background, extractLines, type Spectrum } from './extract.js';
import { REACH_WIDTHS } from './local-fit.js';
import { around, type Points, thinned } from './points.js';
import type { Bump } from './scan.js';
import { resonanceCircle, resonanceMagnitude } from './shapes.js';
import { removeStandingWave } from './standing-wave.js';

const { abs, max } = Math;

/** The strongest bump that a ripple makes, as a share of the background. */
const RIPPLE_STRENGTH = 0.3;
/** In radians for each linewidth. A background that turns faster makes bumps of its own. */
const FASTEST_TURN = 0.2;

const FEEDLINE: Background = {
  strongest: (points) => RIPPLE_STRENGTH * median(magnitude(points).y),
  flatten(points, rest, lines) {
    // Where there is little background, the resonances' own turns of phase pass for delay until they are fitted.
    const turn = median(lines.map(({ fit, linewidth }) => (fit.solution.values.delay ?? 0) * linewidth.value));
    if (lines.length > 1 && abs(turn) > FASTEST_TURN)
      return withoutDelay(points, median(lines.map(({ fit }) => fit.solution.values.delay)));
    const widest = lines.reduce((most, { linewidth }) => max(most, linewidth.value), 0);
    return removeStandingWave(points, rest, widest || Infinity);
  },
};

/** The cable delay that is left in points with one known resonance, whose own turn of phase can pass for delay. */
function delayBeside(points: Points, resonance: Pick<Bump, 'centre' | 'width'>): number {
  const near = thinned(around(points, resonance.centre, REACH_WIDTHS * resonance.width, 20), 300).points;
  const starts = complexLorentzianStarts(near, resonance);
  return leastSquares({ ...stacked(near), model: complexLorentzian(near.x.length), starts }).values.delay;
}

/** From I and Q, or from a magnitude. The trace comes from `tidySpectrum`. */
export function resonancesIn(trace: TidyTrace, known?: Pick<Bump, 'centre' | 'width'>): Spectrum {
  const { x, i, q, noise } = trace;
  if (!q) return extractLines(trace, resonanceMagnitude, FEEDLINE);
  const still = removeCableDelay({ x, i, q });
  return extractLines(
    { ...(known ? withoutDelay(still, delayBeside(still, known)) : still), noise },
    resonanceCircle,
    FEEDLINE,
  );
}
