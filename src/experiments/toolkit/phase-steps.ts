// The sweeps of robust phase estimation.
import { geomspace } from '../../common/numbers.js';

const { PI, ceil, log, max, round } = Math;

/** Under 2, so that no other rate fits all the steps exactly. */
const LARGEST_GROWTH = 1.8;

/** Ever longer steps, each a whole multiple of `grid`. */
export function growingSteps(first: number, last: number, grid: number): number[] {
  const count = max(4, ceil(log(last / first) / log(LARGEST_GROWTH)) + 1);
  return [...new Set(geomspace(first, last, count).map((step) => round(step / grid) * grid))];
}

/** The angles of a last pulse that reads a rotation about its own axis in four quadratures. */
export const QUARTER_TURNS: readonly number[] = [-PI / 2, 0, PI / 2, PI];
