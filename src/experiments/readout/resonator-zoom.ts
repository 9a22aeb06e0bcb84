// A zoom at a power too low to move any resonator, and then a ladder of powers that shows where it starts to move.

import { clamp, type Estimate, geomspace, mean, range } from '../../common/numbers.js';
import type { Readings } from '../../datasets/readings.js';
import { centreOf } from '../../datasets/signal.js';
import { type PowerDependence, powerDependence } from '../../fitting/analyses/power-dependence.js';
import { fitResonator } from '../../fitting/analyses/resonator.js';
import type { Refusal } from '../../fitting/fit.js';
import { idle } from '../../operations/pulses.js';
import type { Plot } from '../../plots/plot.js';
import { over, type Section } from '../../schedule/schedule.js';
import type { TargetValues } from '../target-values.js';
import { onGrid } from '../toolkit/reset.js';
import { around, measureWith, readoutLasting } from '../toolkit/resonator.js';
import type { ResonatorOptions as Options } from './resonator-options.js';

const { PI, ceil, log2, max, min, sqrt } = Math;

const ZOOM = { linewidths: 7, points: 61 };
const LADDER = { linewidths: 3, points: 11 };
/** About ten steps of a 16-bit output. */
export const QUIETEST_AMPLITUDE = 3e-4;
/**
 * The zoom's photon number times the amplifier's efficiency. An efficiency is between 0.01 and 1, so this means four
 * photons at most, whatever the attenuation.
 */
const QUIET_BRIGHTNESS = 0.04;
/** The ladder's top, over the zoom's amplitude: some thousand photons. */
const LADDER_REACH = 100;
/** In units of 1/κ. Ring-up then widens the line by 4%. */
const PROBE_LENGTH = 50;
const LONGEST_PROBE = 60e-6;
/** A faint resonance is probed for up to this long, since that is cheaper than more shots. */
const FAINT_PROBE = 20e-6;
/** The circle's diameter over the noise of one point. */
const POINT_SIGNAL = 14;
const SHOTS = [80, 3000] as const;
/** The ladder may leave the qubit excited. With T1 unknown, this is five of the longest that bring-up allows for. */
const BLIND_WAIT = 2.5e-3;
const RING_DOWN = 3e-6;
const DARK = { points: 8, share: 0.005 };

type Candidates = NonNullable<Options['candidates']>;

/** How a scan was taken. `noise` is that of one shot, in I or Q. */
interface Scan {
  readonly amplitude: number;
  readonly duration: number;
  readonly noise: number;
}

export const probeAt = (qubit: string, amplitude: number | string): Section['body'] => [
  idle(RING_DOWN),
  ...measureWith(qubit, { amplitude }),
];

/** Points with next to no probe, the first after `wait`. They give the offset of the readings. */
export function darkSection(qubit: string, amplitude: number, wait = RING_DOWN): Section {
  return {
    name: 'dark',
    sweep: over({ point: range(DARK.points), wait: range(DARK.points).map((point) => (point ? RING_DOWN : wait)) }),
    body: [idle('wait'), ...measureWith(qubit, { amplitude: DARK.share * amplitude })],
  };
}

/** A section's trace, less any offset that stands out of the noise. A cable's delay would turn that against the signal. */
export function traceOf(readings: Readings, section: string | number = 0): ReturnType<Readings['trace']> {
  const trace = readings.trace('readout_frequencies', { section });
  if (!readings.sectionNames.includes('dark')) return trace;
  const dark = readings.averaged({ section: 'dark' });
  const { real, imag } = centreOf(dark);
  const variance = mean(dark.i.map((part, k) => (part - real) ** 2 + (dark.q[k] - imag) ** 2));
  if (real ** 2 + imag ** 2 < variance) return trace;
  return { x: trace.x, i: trace.i.map((part) => part - real), q: trace.q.map((part) => part - imag) };
}

/** The photon number times the efficiency, within a factor of a few: the squared signal over the noise is η n κ T. */
function brightnessOf({ linewidth, height = 0 }: Candidates[number], { amplitude, duration, noise }: Scan): number {
  return ((height * amplitude) / noise) ** 2 / (2 * PI * linewidth * duration);
}

/** How to zoom on what a scan has shown. It is never louder than that scan. */
export function zoomSettings(
  candidates: Candidates,
  scan: Scan,
  values: TargetValues,
): Required<Pick<Options, 'candidates' | 'amplitude' | 'duration' | 'shots'>> {
  const brightest = max(...candidates.map((candidate) => brightnessOf(candidate, scan)));
  const amplitude = min(scan.amplitude, max(scan.amplitude * sqrt(QUIET_BRIGHTNESS / brightest), QUIETEST_AMPLITUDE));
  const heights = candidates.map(({ height = 0 }) => height);
  // One that is far fainter than another is seldom the resonator, and gets no more time.
  const faintest = max(min(...heights), max(...heights) / 2);
  const signalAfter = (duration: number): number =>
    ((faintest * amplitude) / scan.noise) * sqrt(duration / scan.duration);
  const resolving = PROBE_LENGTH / (2 * PI * min(...candidates.map(({ linewidth }) => linewidth)));
  const audible = min(scan.duration / signalAfter(scan.duration) ** 2, FAINT_PROBE);
  const duration = onGrid(max(min(max(resolving, audible), LONGEST_PROBE), values.number('acquisition_duration')));
  return { candidates, amplitude, duration, shots: ceil(clamp((POINT_SIGNAL / signalAfter(duration)) ** 2, ...SHOTS)) };
}

export function zoomSections(values: TargetValues, options: Options, quiet: number, loudest: number): Section[] {
  const { candidates = [], duration = values.number('acquisition_duration') } = options;
  const overlay = readoutLasting(values, duration);
  const present = min(Math.abs(values.number('readout_pulse_amplitudes')), values.number('max_readout_amplitudes'));
  const top = max(min(loudest, max(LADDER_REACH * quiet, 2 * present)), present, quiet);
  const amplitudes = geomspace(quiet, top, max(2, 1 + ceil(2 * log2(top / quiet))));
  const sweep = ({ frequency, linewidth }: Candidates[number], { linewidths, points }: typeof ZOOM) => ({
    readout_frequencies: around(frequency, linewidths * linewidth, points),
  });
  const wait = values.isMeasured('t1') ? onGrid(min(8 * values.number('t1'), 2 * BLIND_WAIT)) : BLIND_WAIT;
  return [
    ...candidates.map((candidate, index) => ({
      name: `zoom ${index}`,
      sweep: over(sweep(candidate, ZOOM)),
      overlay,
      body: probeAt(values.target, quiet),
    })),
    ...candidates.map((candidate, index) => ({
      name: `power ${index}`,
      sweep: over({ amplitude: amplitudes }, sweep(candidate, LADDER)),
      overlay,
      body: probeAt(values.target, 'amplitude'),
    })),
    { ...darkSection(values.target, quiet, wait), overlay },
  ];
}

export interface Resonance {
  readonly frequency: Estimate;
  /** Its error is infinite if the zoom does not determine it. */
  readonly linewidth: Estimate;
  /** The circle's diameter, and the noise of one shot. */
  readonly diameter: number;
  readonly noise: number;
  /** Which of the round's candidates it is. */
  readonly candidate: number;
  /** Data of release 0.1.0 has no ladder. */
  readonly power?: PowerDependence;
}

export interface Zoom {
  readonly resonances: readonly Resonance[];
  /** Why the first candidate gave none, if so. */
  readonly refusal?: Refusal;
  readonly plots: Plot[];
}

function fitZoom(readings: Readings): Zoom {
  const hasLadder = readings.sectionNames.includes('power 0');
  const fits = range(Math.floor(readings.sections.length / 2)).map((candidate) => {
    const trace = traceOf(readings, hasLadder ? candidate : 2 * candidate);
    return fitResonator(trace, { near: trace.x[trace.x.length >> 1], interleaved: true });
  });
  const found = fits.flatMap((fit, candidate): Resonance[] => {
    if (fit.status === 'refused') return [];
    const { contrast: diameter, noise, width } = fit.figures;
    const { frequency, linewidth = { value: width, error: Infinity } } = fit.values;
    const resonance = { frequency, linewidth, diameter, noise: noise * sqrt(readings.shots), candidate };
    if (!hasLadder) return [resonance];
    const section = `power ${candidate}`;
    const ladder = { ...traceOf(readings, section), amplitudes: readings.axis('amplitude', { section }) };
    return [{ ...resonance, power: powerDependence(ladder, diameter, noise) }];
  });
  // The window of a broad mode may hold a sharp one, which then shows twice.
  const resonances = found
    .sort((a, b) => a.frequency.error - b.frequency.error)
    .filter(({ frequency }, index) =>
      found
        .slice(0, index)
        .every((better) => Math.abs(better.frequency.value - frequency.value) > better.linewidth.value),
    )
    .sort((a, b) => a.candidate - b.candidate);
  const plots = [...fits.map((fit) => fit.plot), ...resonances.flatMap(({ power }) => power?.plot ?? [])];
  return { resonances, refusal: fits[0].status === 'refused' ? fits[0] : undefined, plots };
}

const zooms = new WeakMap<Readings, Zoom>();

/** Every qubit of a feedline asks, so a zoom is fitted once. */
export function readZoom(readings: Readings): Zoom {
  const zoom = zooms.get(readings) ?? fitZoom(readings);
  zooms.set(readings, zoom);
  return zoom;
}
