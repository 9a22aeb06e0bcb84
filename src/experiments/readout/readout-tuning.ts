// Single shots of both states at several settings of the readout. The chosen setting is committed with its own clouds,
// so the discriminator always belongs to the readout in force.
import { mean, range } from '../../common/numbers.js';
import type { ChannelData } from '../../compiler/slice.js';
import type { Readings } from '../../datasets/readings.js';
import type { Plot, PlotAxis } from '../../plots/plot.js';
import { over, type Schedule } from '../../schedule/schedule.js';
import { accept, type Context, type Round, type Verdict } from '../experiment.js';
import { type ShotOptions, tryHarder } from '../toolkit/adapt.js';
import { BOTH_STATES, discriminatorEntries, fitClouds, inEachState, WAIT_BETWEEN_STATES } from '../toolkit/clouds.js';
import { type ResetRequest, resetsActively, withReset } from '../toolkit/reset.js';
import { measureWith } from '../toolkit/resonator.js';

export function tuningSchedule(
  knob: 'frequency' | 'amplitude',
  settings: readonly number[],
  request: ResetRequest & { readonly options: ShotOptions },
): Schedule {
  const qubit = request.values.target;
  return {
    name: `readout-${knob}`,
    shots: request.options.shots ?? (resetsActively(request) ? 600 : 250),
    sections: withReset(request, WAIT_BETWEEN_STATES, {
      sweep: over({ setting: settings }, BOTH_STATES),
      body: inEachState(request.values, measureWith(qubit, { [knob]: 'setting' }, { binMode: 'append' })),
    }),
  };
}

/** The distance between the means of two states, in standard deviations of the noise across that line. */
function separationOf(ground: ChannelData, excited: ChannelData): number {
  const [real, imag] = [mean(excited.i) - mean(ground.i), mean(excited.q) - mean(ground.q)];
  const distance = Math.hypot(real, imag);
  const variance = ({ i, q }: ChannelData): number => {
    const across = i.map((part, shot) => (q[shot] * real - part * imag) / distance);
    const centre = mean(across);
    return mean(across.map((part) => (part - centre) ** 2));
  };
  return distance / Math.sqrt((variance(ground) + variance(excited)) / 2) || 0;
}

export interface Tuning {
  readonly settings: readonly number[];
  readonly separations: readonly number[];
  readonly bins: readonly ChannelData[];
}

export function tuningOf(readings: Readings): Tuning {
  const bins = readings.bins();
  const indices = range(bins.length / 2);
  const swept = readings.swept('setting');
  const separations = indices.map((index) => Math.min(separationOf(bins[2 * index], bins[2 * index + 1]), 1e6));
  return { settings: indices.map((index) => swept[2 * index]), separations, bins };
}

export function tuningPlot({ settings, separations }: Tuning, axis: PlotAxis, chosen: number): Plot {
  return {
    title: axis.label,
    x: axis,
    y: { label: 'Separation of 0 and 1 (σ)', unit: 'none' },
    series: [{ name: 'separation', style: 'points', x: settings, y: separations }],
    marks: [{ label: 'chosen', x: settings[chosen] }],
  };
}

/** Commits the chosen setting, the round's trial values and the clouds measured under them. */
export function acceptSetting<Options extends ShotOptions>(
  choice: { readonly variable: string; readonly tuning: Tuning; readonly chosen: number; readonly plot: Plot },
  round: Round<Options>,
  context: Context<Options>,
): Verdict<Options> {
  const { variable, tuning, chosen, plot } = choice;
  const fit = fitClouds(tuning.bins[2 * chosen], tuning.bins[2 * chosen + 1]);
  const plots = [plot, fit.plot];
  if (fit.status === 'refused') return tryHarder(fit.reason, round, context, plots);
  const trial = Object.entries(round.values.overlay).map(([name, value]) => [name, { value }]);
  const entries = {
    ...Object.fromEntries(trial),
    [variable]: { value: tuning.settings[chosen] },
    ...discriminatorEntries(fit, round.readings.shots),
  };
  return accept(entries, { plots, metrics: { separation: tuning.separations[chosen] } });
}
