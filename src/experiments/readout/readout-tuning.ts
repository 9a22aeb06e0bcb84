// Single shots of both states at several settings of the readout. The chosen setting is committed with its own clouds,
// so the discriminator always belongs to the readout in force.
import { distance, mean } from '../../common/numbers.js';
import type { ChannelData } from '../../compiler/slice.js';
import type { Readings } from '../../datasets/readings.js';
import { angleBetween, centreOf, project } from '../../datasets/signal.js';
import type { Plot, PlotAxis } from '../../plots/plot.js';
import { over, type Schedule } from '../../schedule/schedule.js';
import { accept, type Context, type Round, type Verdict } from '../experiment.js';
import { type ShotOptions, tryHarder } from '../toolkit/adapt.js';
import {
  BOTH_STATES,
  cloudsOf,
  discriminatorEntries,
  fitClouds,
  inEachState,
  WAIT_BETWEEN_STATES,
} from '../toolkit/clouds.js';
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
  const [zero, one] = [centreOf(ground), centreOf(excited)];
  const variance = (cloud: ChannelData): number => {
    const across = project(cloud, angleBetween(zero, one) + Math.PI / 2);
    const centre = mean(across);
    return mean(across.map((part) => (part - centre) ** 2));
  };
  return distance(zero, one) / Math.sqrt((variance(ground) + variance(excited)) / 2) || 0;
}

export interface Tuning {
  readonly settings: readonly number[];
  readonly separations: readonly number[];
  readonly clouds: ReturnType<typeof cloudsOf>;
}

export function tuningOf(readings: Readings): Tuning {
  const clouds = cloudsOf(readings);
  const separations = clouds.map((both) => Math.min(separationOf(...both), 1e6));
  return { settings: readings.axis('setting'), separations, clouds };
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
  const fit = fitClouds(...tuning.clouds[chosen]);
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
