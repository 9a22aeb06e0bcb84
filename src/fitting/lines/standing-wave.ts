// Reflections in the cables, or a filter, ripple a feedline's response. A crest looks much like a broad resonance,
// and hides one. It is told apart by going on through the whole scan.
import { mean } from '../../common/numbers.js';
import { dot, extent, median, roughness } from '../../common/statistics.js';
import { magnitude, phase, type Signal } from '../../datasets/signal.js';
import { strongestTones } from '../models/periodogram.js';
import { leastSquares } from '../solver/least-squares.js';
import type { Model } from '../solver/problem.js';
import { refit } from '../solver/robust.js';
import { divided, type Points, thinned } from './points.js';

const { PI, abs, cos, exp, hypot, log, sin } = Math;

const MOST_POINTS = 256;
const FEWEST_POINTS = 48;
const FEWEST_PERIODS = 2.5;
/** As a share of the background: a smaller ripple hides nothing, and a larger one is a comb of resonances. */
const SIZES = [0.01, 0.25];
/** In linewidths. Under a slower ripple, a line sees only a slope. */
const LONGEST_PERIOD = 40;
/** The share of the variance that the wave may leave, of what a smooth background leaves. Chance rarely makes many periods. */
const leftOver = (periods: number): number => (abs(periods) < 6 ? 0.5 : 0.8);

/** Taking out a true ripple leaves the magnitude less uneven, or on a steep slope about as uneven as it was. */
const MOST_UNEVEN = 1.5;

type WaveParameter = 'level' | 'slope' | 'curvature' | 'cosine' | 'sine' | 'periods';

/** A parabola and a sinusoid, on an axis that runs from −½ to ½. */
const wave: Model<WaveParameter> = {
  parameters: ['level', 'slope', 'curvature', 'cosine', 'sine', 'periods'],
  curve:
    ({ level, slope, curvature, cosine, sine, periods }) =>
    (u) =>
      level + u * (slope + curvature * u) + cosine * cos(2 * PI * periods * u) + sine * sin(2 * PI * periods * u),
  gradient:
    ({ cosine, sine, periods }) =>
    (u) => {
      const [c, s] = [cos(2 * PI * periods * u), sin(2 * PI * periods * u)];
      return [1, u, u * u, c, s, 2 * PI * u * (sine * c - cosine * s)];
    },
};

const FLAT = { level: 0, slope: 0, curvature: 0, cosine: 0, sine: 0, periods: 0 };

function fitWave(signal: Signal) {
  const starts = [{ ...FLAT, level: mean(signal.y) }];
  const smooth = leastSquares({ ...signal, model: wave, starts, fixed: ['cosine', 'sine', 'periods'] });
  const [tone] = strongestTones({ x: signal.x, y: smooth.residuals });
  if (!tone) return undefined;
  const { cosine, sine, frequency: periods } = tone;
  const solution = refit(smooth, { starts: [{ ...smooth.values, cosine, sine, periods }], fixed: [] });
  return solution.chiSquared < leftOver(periods) * smooth.chiSquared ? solution : undefined;
}

function unevenness(points: Points): number {
  const sizes = magnitude(thinned(points, MOST_POINTS).points).y;
  const level = median(sizes);
  return median(sizes.map((size) => abs(size - level)));
}

/** The points divided by the ripple of their `background`, which is what they are without their lines; nothing if it has none that matters to a line of this width. */
export function removeStandingWave(points: Points, background: Points, width: number): Points | undefined {
  const coarse = thinned(background, MOST_POINTS).points;
  const sizes = magnitude(coarse).y;
  // Between the peaks of a transmission there is no background to ripple.
  if (sizes.length < FEWEST_POINTS || !(median(sizes) > 5 * roughness(sizes))) return undefined;
  const [low, high] = extent(coarse.x);
  const scaled = (at: number) => (at - low) / (high - low) - 0.5;
  const inGain = fitWave({ x: coarse.x.map(scaled), y: sizes.map(log) });
  if (!inGain) return undefined;
  const { cosine, sine, periods } = inGain.values;
  const size = hypot(cosine, sine);
  if (!(abs(periods) >= FEWEST_PERIODS && size > SIZES[0] && size < SIZES[1])) return undefined;
  if (high - low > LONGEST_PERIOD * width * abs(periods)) return undefined;
  const inPhase = refit(inGain, { y: phase(coarse).y, starts: [{ ...FLAT, periods }], fixed: ['periods'] });
  const [gains, turns] = [inGain, inPhase].map(({ values }) => {
    const curve = wave.curve({ ...values, level: 0, slope: 0, curvature: 0 });
    return points.x.map((at) => curve(scaled(at), 0));
  });
  // A reflection ripples the phase as much as the gain, so much more is something else.
  if (dot(turns, turns) > 4 * dot(gains, gains)) turns.fill(0);
  const flat = divided(points, turns, gains.map(exp));
  // The subtraction of lines that were fitted badly can leave a wave that the points themselves never had.
  return unevenness(flat) < MOST_UNEVEN * unevenness(points) ? flat : undefined;
}
