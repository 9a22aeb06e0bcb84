// An acquisition projects the qubit on a level, which may then change while the signal is integrated.

import { complex, magnitude } from '../../../common/complex.js';
import type { Complex } from '../../../common/numbers.js';
import type { Weights } from '../../../operations/operation.js';
import type { Waveform } from '../../../operations/waveform.js';
import { type Course, coursesOf, type Hold } from './jumps.js';
import { memoryOf } from './photons.js';
import { clip, endOf, firstIndex, flatPieces, type Play, phaseGained } from './play.js';
import type { ReadoutLine, Window } from './resonator.js';
import type { Acquisition, Timeline } from './timeline.js';

const { abs, cos, sin, exp, sqrt, max, min, round } = Math;

const SHORTEST_MEMORY_NS = 3000;
const RECENT_READOUTS = 4;

/** The chance that a standard normal exceeds `z`, to 1e-7 (Abramowitz and Stegun, 26.2.17). */
export function normalTail(z: number): number {
  const t = 1 / (1 + 0.2316419 * abs(z));
  const series = t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  const tail = 0.3989422804 * exp((-z * z) / 2) * series;
  return z >= 0 ? tail : 1 - tail;
}

/** One way in which a measurement can go, and its noiseless signal. */
export interface Outcome {
  readonly chance: number;
  readonly levelAfter: number;
  readonly i: number;
  readonly q: number;
  /** The chance that a thresholded result is then 1. */
  readonly readsOne: number;
}

export interface Readout {
  /** By the level at the start. */
  readonly outcomes: readonly (readonly Outcome[])[];
  /** The noise of each quadrature of one result. */
  readonly noise: Complex;
  readonly traces?: readonly Waveform[];
}

/** The qubit is held in a level from `start` to `end`. */
export interface Measurement {
  readonly start: number;
  readonly end: number;
  readonly acquisition: Acquisition;
  readonly readout: Readout;
}

/** The tones that sound during the acquisition, and those that lead up to them without a break. */
function windowOf(
  plays: readonly Play[],
  { start, duration, frequency, phase }: Acquisition,
  flight: number,
  memory: number,
): Window {
  const opens = start - flight;
  const earliest = opens - memory;
  let index = firstIndex(plays, (play) => endOf(play) > opens);
  while (index > 0 && plays[index]?.start > earliest && plays[index].start === endOf(plays[index - 1])) index--;
  const tones: Play[] = [];
  for (; plays[index]?.start < opens + duration; index++) {
    for (const tone of flatPieces(clip(plays[index], earliest, opens + duration))) {
      const relativePhase = tone.phase - phase - phaseGained(frequency, tone.start - start);
      tones.push({ ...tone, start: tone.start - opens, phase: relativePhase });
    }
  }
  return { duration, frequency, tones };
}

function isSameTone(a: Play, b: Play): boolean {
  const isAlike = a.start === b.start && a.duration === b.duration && a.amplitude === b.amplitude;
  return isAlike && a.frequency === b.frequency && abs(sin((a.phase - b.phase) / 2)) < 1e-5;
}

function weightedMean({ i, q }: Waveform, weights: Weights): Complex {
  const mean = (samples: Float64Array, factors: readonly number[]): number =>
    samples.reduce((total, sample, t) => total + sample * (factors[t] ?? 0), 0) / samples.length;
  return complex(mean(i, weights.i), mean(q, weights.q));
}

function noiseOf(sampleNoise: number, { action: { protocol, weights }, duration }: Acquisition): Complex {
  if (protocol === 'trace') return complex(sampleNoise, sampleNoise);
  const power = (factors?: readonly number[]): number =>
    factors?.slice(0, duration).reduce((total, factor) => total + factor * factor, 0) ?? duration;
  return complex(
    (sampleNoise * sqrt(power(weights?.i))) / duration,
    (sampleNoise * sqrt(power(weights?.q))) / duration,
  );
}

function readoutOf(line: ReadoutLine, window: Window, acquisition: Acquisition, hold: Hold): Readout {
  const { action, rotation, threshold } = acquisition;
  const levels = [0, 1, 2];
  const traces =
    action.weights || action.protocol === 'trace' ? levels.map((level) => line.trace(window, level)) : undefined;
  const signals = levels.map((level) =>
    traces && action.weights ? weightedMean(traces[level], action.weights) : line.mean(window, level),
  );
  const noise = noiseOf(line.qubit.readoutNoise, acquisition);
  const [alongI, alongQ] = [cos(rotation), sin(rotation)];
  const width = magnitude(complex(noise.real * alongI, noise.imag * alongQ));
  const outcome = ({ chance, levelAfter, shares }: Course): Outcome => {
    const i = shares[0] * signals[0].real + shares[1] * signals[1].real + shares[2] * signals[2].real;
    const q = shares[0] * signals[0].imag + shares[1] * signals[1].imag + shares[2] * signals[2].imag;
    const isThresholded = action.protocol === 'thresholded';
    const readsOne = isThresholded ? normalTail((threshold - i * alongI - q * alongQ) / (width || 1e-300)) : 0;
    return { chance, levelAfter, i, q, readsOne };
  };
  const outcomes = coursesOf(line.qubit, window, hold).map((courses) => courses.map(outcome));
  return { outcomes, noise, traces };
}

interface Remembered extends Hold {
  readonly window: Window;
  readonly acquisition: Acquisition;
}

function isSameReadout(a: Remembered, b: Remembered): boolean {
  const [first, second] = [a.acquisition, b.acquisition];
  return (
    a.heldFor === b.heldFor &&
    a.overhang === b.overhang &&
    first.frequency === second.frequency &&
    first.duration === second.duration &&
    first.rotation === second.rotation &&
    first.threshold === second.threshold &&
    first.action.protocol === second.action.protocol &&
    first.action.weights === second.action.weights &&
    a.window.tones.length === b.window.tones.length &&
    a.window.tones.every((tone, index) => isSameTone(tone, b.window.tones[index]))
  );
}

export function measurementsOf(line: ReadoutLine, { readout: plays, acquisitions }: Timeline): Measurement[] {
  const flight = round(line.feedline.timeOfFlight * 1e9);
  const memory = max(SHORTEST_MEMORY_NS, memoryOf(line.qubit.resonator));
  const { photons } = line.qubit.resonator;
  const recent: (Remembered & { readonly readout: Readout })[] = [];
  let end = 0;
  return acquisitions.map((acquisition) => {
    const window = windowOf(plays, acquisition, flight, memory);
    const opens = acquisition.start - flight;
    const sounding = window.tones.filter((tone) => endOf(tone) > 0);
    const [first] = sounding;
    const start = max(end, first ? opens + max(0, first.start) : acquisition.start);
    end = max(start, first ? opens + endOf(sounding[sounding.length - 1]) : start);
    const cutShort = plays[firstIndex(plays, (play) => endOf(play) > end)];
    const overhang = photons && cutShort?.start < end && !cutShort.shape ? endOf(cutShort) - end : 0;
    const wanted = { window, acquisition, heldFor: end - start, overhang };
    let readout = recent.find((known) => isSameReadout(known, wanted))?.readout;
    if (!readout) {
      readout = readoutOf(line, window, acquisition, wanted);
      recent.unshift({ ...wanted, readout });
      recent.length = min(recent.length, RECENT_READOUTS);
    }
    return { start, end, acquisition, readout };
  });
}
