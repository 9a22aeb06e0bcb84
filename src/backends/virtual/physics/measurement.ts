// An acquisition projects the qubit on a level, which may then decay while the signal is integrated.
import type { Complex } from '../../../common/numbers.js';
import type { Weights } from '../../../operations/operation.js';
import type { Waveform } from '../../../operations/waveform.js';
import { argument, complex, magnitude } from './complex.js';
import { clip, endOf, firstIndex, type Play, phaseGained } from './play.js';
import type { ReadoutLine, Window } from './resonator.js';
import type { Acquisition, Timeline } from './timeline.js';

const { abs, cos, sin, exp, sqrt, max, min, round } = Math;

export const LEVELS = 3;
const DECAY_SLICES = 8;
const RESONATOR_MEMORY_NS = 3000;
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

function flatPieces(play: Play): Play[] {
  const { shape } = play;
  if (!shape) return [play];
  const pieces: Play[] = [];
  for (let first = 0, last = 1; first < play.duration; last++) {
    if (shape.i[last] === shape.i[first] && shape.q[last] === shape.q[first]) continue;
    const piece = clip(play, play.start + first, play.start + last);
    const sample = complex(shape.i[first], shape.q[first]);
    const amplitude = piece.amplitude * magnitude(sample);
    pieces.push({ ...piece, shape: undefined, amplitude, phase: piece.phase + argument(sample) });
    first = last;
  }
  return pieces;
}

/** The tones that sound during the acquisition, and those that lead up to them without a break. */
function windowOf(plays: readonly Play[], { start, duration, frequency, phase }: Acquisition, flight: number): Window {
  const opens = start - flight;
  const earliest = opens - RESONATOR_MEMORY_NS;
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

function readoutOf(line: ReadoutLine, window: Window, acquisition: Acquisition, heldFor: number): Readout {
  const { action, rotation, threshold } = acquisition;
  const { t1, thermalPopulation, readoutNoise } = line.qubit;
  const levels = [0, 1, 2];
  const traces =
    action.weights || action.protocol === 'trace' ? levels.map((level) => line.trace(window, level)) : undefined;
  const signals = levels.map((level) =>
    traces && action.weights ? weightedMean(traces[level], action.weights) : line.mean(window, level),
  );
  const noise = noiseOf(readoutNoise, acquisition);
  const [alongI, alongQ] = [cos(rotation), sin(rotation)];
  const width = magnitude(complex(noise.real * alongI, noise.imag * alongQ));
  const outcome = (chance: number, level: number, levelAfter: number, shareBefore: number): Outcome => {
    const i = shareBefore * signals[level].real + (1 - shareBefore) * signals[levelAfter].real;
    const q = shareBefore * signals[level].imag + (1 - shareBefore) * signals[levelAfter].imag;
    const isThresholded = action.protocol === 'thresholded';
    const readsOne = isThresholded ? normalTail((threshold - i * alongI - q * alongQ) / (width || 1e-300)) : 0;
    return { chance, levelAfter, i, q, readsOne };
  };
  const outcomes = levels.map((level) => {
    const decays = (level * (1 - thermalPopulation) * heldFor) / (t1 * 1e9);
    const survivesSlice = exp(-decays / DECAY_SLICES);
    const list = [outcome(exp(-decays), level, level, 1)];
    for (let slice = 0, alive = 1; decays > 0 && slice < DECAY_SLICES; slice++, alive *= survivesSlice) {
      list.push(outcome(alive * (1 - survivesSlice), level, level - 1, (slice + 0.5) / DECAY_SLICES));
    }
    return list;
  });
  return { outcomes, noise, traces };
}

interface Remembered {
  readonly window: Window;
  readonly acquisition: Acquisition;
  readonly heldFor: number;
}

function isSameReadout(a: Remembered, b: Remembered): boolean {
  const [first, second] = [a.acquisition, b.acquisition];
  return (
    a.heldFor === b.heldFor &&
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
  const recent: (Remembered & { readonly readout: Readout })[] = [];
  let end = 0;
  return acquisitions.map((acquisition) => {
    const window = windowOf(plays, acquisition, flight);
    const opens = acquisition.start - flight;
    const sounding = window.tones.filter((tone) => endOf(tone) > 0);
    const [first] = sounding;
    const start = max(end, first ? opens + max(0, first.start) : acquisition.start);
    end = max(start, first ? opens + endOf(sounding[sounding.length - 1]) : start);
    const wanted = { window, acquisition, heldFor: end - start };
    let readout = recent.find((known) => isSameReadout(known, wanted))?.readout;
    if (!readout) {
      readout = readoutOf(line, window, acquisition, wanted.heldFor);
      recent.unshift({ ...wanted, readout });
      recent.length = min(recent.length, RECENT_READOUTS);
    }
    return { start, end, acquisition, readout };
  });
}
