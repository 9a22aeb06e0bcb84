// The π drive to about a third, from drives that rise by a constant factor over decades. Only the first rise is used,
// since what follows is undersampled and leaks.
import { mean } from '../../common/numbers.js';
import { extent } from '../../common/statistics.js';

const LEAST_SIGNIFICANCE = 4.5;
/** The rise is timed where the signal passes this share of its first maximum. */
const CROSSING = 0.45;
const TURN_AT_CROSSING = (2 / Math.PI) * Math.asin(Math.sqrt(CROSSING));

/**
 * `sizes` are the distances from the signal of state 0, and `noise` is their standard deviation. A ladder that stops
 * short of π gives too low a drive, and one that starts past it too high a one.
 */
export function firstRise(
  drives: readonly number[],
  sizes: readonly number[],
  noise: number,
): { readonly piDrive: number; readonly height: number } | undefined {
  // Noise alone is at a distance of √2 standard deviations.
  const clean = sizes.map((size) => Math.sqrt(Math.max(0, size ** 2 - 2 * noise ** 2)));
  const pairs = clean.map((size, k) => mean([size, clean[k + 1] ?? size]));
  const highest = extent(pairs.slice(0, -1))[1];
  if (!(highest > LEAST_SIGNIFICANCE * noise * Math.SQRT1_2)) return undefined;
  const crossing = (level: number): number =>
    clean.findIndex((size, k) => size > level && pairs[k] > Math.max(level, 2.5 * noise));
  const rough = crossing(CROSSING * highest);
  // Past its first rise a driven qubit is excited half the time, where noise would fall back.
  if (rough < 0 || mean(clean.slice(rough)) < 2 * noise) return undefined;
  const height = Math.max(...clean.filter((_, k) => k >= rough && drives[k] < 2.6 * drives[rough]));
  const found = crossing(CROSSING * height);
  const at = found < 0 ? rough : found;
  const share =
    at === 0 ? 1 : Math.min(1, Math.max(0, (CROSSING * height - clean[at - 1]) / (clean[at] - clean[at - 1])));
  const before = drives[Math.max(0, at - 1)];
  return { piDrive: (before + share * (drives[at] - before)) / TURN_AT_CROSSING, height };
}
