import { type Estimate, range } from '../../common/numbers.js';
import type { Readings } from '../../datasets/readings.js';
import { fitResonator } from '../../fitting/analyses/resonator.js';
import type { Plot } from '../../plots/plot.js';

interface Resonance {
  readonly frequency: Estimate;
  readonly linewidth: Estimate;
  /** Whether a loud tone shifts it, as it does a resonator with a qubit; undefined if the loud scan did not fit. */
  readonly moves?: boolean;
}

export interface Zoom {
  readonly resonances: readonly Resonance[];
  /** Why there is none, if so. */
  readonly problem: string;
  readonly plots: Plot[];
}

function fitZoom(readings: Readings): Zoom {
  const fitOf = (section: number, near?: number): ReturnType<typeof fitResonator> =>
    fitResonator(readings.trace('readout_frequencies', { section }), { near });
  const fits = range(readings.sections.length / 2).map((candidate) => fitOf(2 * candidate));
  const found = fits.flatMap((fit, candidate): Resonance[] => {
    if (fit.status === 'refused' || !fit.values.linewidth) return [];
    const { frequency, linewidth } = fit.values;
    const loud = fitOf(2 * candidate + 1, frequency.value);
    if (loud.status === 'refused') return [{ frequency, linewidth }];
    const shift = Math.abs(loud.values.frequency.value - frequency.value);
    return [{ frequency, linewidth, moves: shift > Math.max(0.15 * linewidth.value, 6 * frequency.error) }];
  });
  // The window of a broad mode may hold a sharp one, which then shows twice.
  const resonances = found
    .sort((a, b) => a.frequency.error - b.frequency.error)
    .filter(({ frequency }, index) =>
      found
        .slice(0, index)
        .every((better) => Math.abs(better.frequency.value - frequency.value) > better.linewidth.value),
    );
  const problem = fits[0].status === 'refused' ? fits[0].reason : 'the linewidth is not determined';
  return { resonances, problem, plots: fits.map((fit) => fit.plot) };
}

const zooms = new WeakMap<Readings, Zoom>();

/** Reads a quiet and a loud scan of each candidate in turn. Every qubit of a feedline asks, so it is fitted once. */
export function readZoom(readings: Readings): Zoom {
  const zoom = zooms.get(readings) ?? fitZoom(readings);
  zooms.set(readings, zoom);
  return zoom;
}
