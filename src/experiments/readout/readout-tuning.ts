// Single shots of both states at several settings of the readout. The chosen setting is committed with its own clouds,
// so the discriminator always belongs to the readout in force.
import type { Entry } from '../../calibration/calibration-set.js';
import { DISCRIMINATOR } from '../../calibration/standard-variables.js';
import type { ChannelData } from '../../compiler/slice.js';
import type { Readings } from '../../datasets/readings.js';
import type { Plot, PlotAxis } from '../../plots/plot.js';
import type { TargetValues } from '../target-values.js';
import { cloudsOf, discriminatorEntries, fitClouds, separationOf } from '../toolkit/clouds.js';

/** Clouds this many σ apart overlap by under 0.1%, and more power only disturbs the qubit. */
export const AMPLE_SEPARATION = 6.2;
/** A discriminator from more shots would look better than the one of `iq-distribution`, which is meant to replace it. */
export const MOST_CLOUD_SHOTS = 1600;
export const AMPLITUDE_AXIS: PlotAxis = { label: 'Readout amplitude', unit: 'none' };

const TRIAL_SETTINGS = ['readout_frequencies', 'readout_pulse_durations', 'acquisition_duration'];
/** What a search for the amplitude writes, beside the settings that it tried. */
export const SEARCHED = ['readout_pulse_amplitudes', 'readout_transition_probabilities', ...DISCRIMINATOR];

export interface Tuning {
  readonly settings: readonly number[];
  readonly separations: readonly number[];
}

export function tuningOf(readings: Readings): Tuning & { readonly clouds: ReturnType<typeof cloudsOf> } {
  const clouds = cloudsOf(readings);
  return { settings: readings.axis('setting'), separations: clouds.map((both) => separationOf(...both)), clouds };
}

/** The first of the separations that is ample, or within 4% of the best. */
export function weakestAsGood(separations: readonly number[]): number {
  return separations.findIndex((own) => own >= Math.min(AMPLE_SEPARATION, 0.96 * Math.max(...separations)));
}

export function tuningPlot({ settings, separations }: Tuning, axis: PlotAxis, chosen?: number): Plot {
  return {
    title: axis.label,
    x: axis,
    y: { label: 'Separation of 0 and 1 (σ)', unit: 'none' },
    series: [{ name: 'separation', style: 'points', x: settings, y: separations }],
    marks: chosen === undefined ? [] : [{ label: 'chosen', x: chosen }],
  };
}

/** The chosen setting, the round's trial settings and the clouds measured under them; or why those clouds will not do. */
export function readoutOf(
  variable: string,
  setting: number,
  clouds: readonly [ChannelData, ChannelData],
  { overlay }: TargetValues,
): { readonly plot: Plot; readonly entries?: Record<string, Entry>; readonly reason?: string } {
  const [ground, excited] = clouds.map(({ i, q }) => ({
    i: i.slice(0, MOST_CLOUD_SHOTS),
    q: q.slice(0, MOST_CLOUD_SHOTS),
  }));
  const fit = fitClouds(ground, excited);
  if (fit.status === 'refused') return fit;
  const trials = TRIAL_SETTINGS.filter((name) => Object.hasOwn(overlay, name));
  const entries = {
    ...Object.fromEntries(trials.map((name) => [name, { value: overlay[name] }])),
    [variable]: { value: setting },
    ...discriminatorEntries(fit, ground.i.length),
  };
  return { plot: fit.plot, entries };
}
