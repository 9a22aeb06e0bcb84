// The sweeps of robust phase estimation.
import { geomspace } from '../../common/numbers.js';

const { PI, ceil, log, max, min, round } = Math;

/** Under 2, so that no other rate fits all the steps exactly. */
const LARGEST_GROWTH = 1.8;

const onGrid = (steps: readonly number[], grid: number): number[] => [
  ...new Set(steps.map((step) => round(step / grid) * grid)),
];

/** Ever longer steps, each a whole multiple of `grid`. */
export function growingSteps(first: number, last: number, grid: number): number[] {
  const count = max(4, ceil(log(last / first) / log(LARGEST_GROWTH)) + 1);
  return onGrid(geomspace(first, last, count), grid);
}

/** In seconds. Two tones 300 kHz apart beat once in three such gaps. */
const BEAT_GAP = 1.1e-6;
/** Longer delays grow by this share. Since no two gaps are alike, no other beat fits them all. */
const SLOW_GROWTH = 0.2;
/** Two tones have seven parameters, and each step gives two numbers. */
const FEWEST_FOR_BEAT = 12;

/** Delays that grow as `growingSteps` do at first, and then slowly enough to follow a beat between two tones. */
export function beatFollowingSteps(first: number, last: number, grid: number): number[] {
  const steps = [first];
  for (let step = first; step < last; steps.push(step)) {
    step = min(LARGEST_GROWTH * step, step + max(BEAT_GAP, SLOW_GROWTH * step));
  }
  if (steps.length < FEWEST_FOR_BEAT) return onGrid(geomspace(first, last, FEWEST_FOR_BEAT), grid);
  // Shrunk a little, so that they end at the last.
  const power = log(last / first) / log(steps[steps.length - 1] / first);
  return onGrid(
    steps.map((step) => first * (step / first) ** power),
    grid,
  );
}

/** The angles of a last pulse that reads a rotation about its own axis in four quadratures. */
export const QUARTER_TURNS: readonly number[] = [-PI / 2, 0, PI / 2, PI];
