// From averaged I/Q to one number a point, with its noise.
import { type Complex, clamp, distance, mean } from '../../common/numbers.js';
import type { IqPoints } from '../../datasets/readings.js';
import type { Trace } from '../../datasets/trace.js';
import type { TargetValues } from '../target-values.js';

/** One shot's readout noise, as a share of the distance from 0 to 1, where nothing is known of it yet. */
const USUAL_READOUT_NOISE = 0.45;
/** A worse readout gets no more shots at first: a rescan, whose length is bounded, makes up for it. */
const MOST_NOISE_PLANNED_FOR = 0.65;

export interface QubitSignal {
  /**
   * Along the data's own principal axis, in units of the distance from state 0 to 1. Its sign and zero are arbitrary
   * until the qubit has a discriminator, and then make it the population of 1.
   */
  readonly y: number[];
  /** The standard error of each point. */
  readonly noises: number[];
  /** The standard error of a point on the equator, which no point exceeds. */
  readonly noise: number;
}

function cloudCentres(values: TargetValues): readonly Complex[] | undefined {
  return values.isMeasured('ref_pts') && values.has('readout_noises')
    ? (values.get('ref_pts') as Complex[])
    : undefined;
}

/** For planning a first scan: the deviation of one shot on the equator, as a share of the distance from 0 to 1. */
export function shotNoise(values: TargetValues): number {
  const centres = cloudCentres(values);
  const readoutNoise = centres
    ? values.number('readout_noises') / distance(centres[0], centres[1])
    : USUAL_READOUT_NOISE;
  return Math.hypot(0.5, Math.min(readoutNoise, MOST_NOISE_PLANNED_FOR));
}

/** The shots that bring a point's noise down to `noise`. */
export function shotsForNoise(values: TargetValues, noise: number): number {
  return Math.ceil((shotNoise(values) / noise) ** 2);
}

/** The axis comes from the data, so a readout that has rotated since it was calibrated does no harm. */
export function signalOf({ i, q }: IqPoints, shots: number, values: TargetValues): QubitSignal {
  const centred = (parts: number[], centre = mean(parts)): number[] => parts.map((part) => part - centre);
  const [a, b] = [centred(i), centred(q)];
  const moment = (u: number[], v: number[]): number => mean(u.map((part, index) => part * v[index]));
  const angle = Math.atan2(2 * moment(a, b), moment(a, a) - moment(b, b)) / 2;
  const along = a.map((part, index) => part * Math.cos(angle) + b[index] * Math.sin(angle));
  const across = a.map((part, index) => b[index] * Math.cos(angle) - part * Math.sin(angle));

  const centres = cloudCentres(values);
  const seen = Math.max(...along) - Math.min(...along);
  const scale = (centres ? distance(centres[0], centres[1]) : seen) || 1;
  const scatter = Math.sqrt((moment(across, across) * i.length) / Math.max(1, i.length - 2));
  const known = centres ? values.number('readout_noises') / Math.sqrt(shots) : undefined;
  // The calibrated noise is the better known, unless the data contradict it.
  const readoutNoise = (known !== undefined && scatter < 2 * known ? known : scatter) / scale;
  const noiseAt = (population: number): number =>
    Math.sqrt(readoutNoise ** 2 + (population * (1 - population)) / shots);
  const populations = i.map((part, index) => {
    if (!centres) return 0.5;
    const [zero, one] = centres;
    return ((part - zero.real) * (one.real - zero.real) + (q[index] - zero.imag) * (one.imag - zero.imag)) / scale ** 2;
  });
  const gain = (centres && moment(along, populations) < 0 ? -1 : 1) / scale;
  const level = centres ? mean(populations) : 0;
  return {
    y: along.map((part) => level + gain * part),
    noises: populations.map((population) => noiseAt(clamp(population, 0.08, 0.92))),
    noise: noiseAt(0.5),
  };
}

/** The difference within each two points, taken as positive: it decays to 0 when they end in opposite states. */
export function pairDifferences({ y, noises }: QubitSignal, x: readonly number[]): { trace: Trace; noise: number[] } {
  const firsts = y.flatMap((_, index) => (index % 2 ? [] : [index]));
  const differences = firsts.map((index) => y[index] - y[index + 1]);
  const sign = mean(differences) < 0 ? -1 : 1;
  return {
    trace: { x: firsts.map((index) => x[index]), i: differences.map((difference) => sign * difference) },
    noise: firsts.map((index) => Math.hypot(noises[index], noises[index + 1])),
  };
}
