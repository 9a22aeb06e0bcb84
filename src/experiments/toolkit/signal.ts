// From averaged I/Q to one number a point, with its noise.
import { type Complex, clamp, distance, mean } from '../../common/numbers.js';
import { dot, spread } from '../../common/statistics.js';
import type { IqPoints, Readings } from '../../datasets/readings.js';
import { populationsOf, principalAngle, project } from '../../datasets/signal.js';
import type { PairedScan } from '../../fitting/analyses/paired-endings.js';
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

export function cloudCentres(values: TargetValues): readonly Complex[] | undefined {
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
export function signalOf(points: IqPoints, shots: number, values: TargetValues): QubitSignal {
  const centred = (parts: number[], centre = mean(parts)): number[] => parts.map((part) => part - centre);
  const angle = principalAngle(points);
  const [along, across] = [angle, angle + Math.PI / 2].map((axis) => centred(project(points, axis)));

  const centres = cloudCentres(values);
  const scale = (centres ? distance(centres[0], centres[1]) : spread(along)) || 1;
  const scatter = Math.sqrt(dot(across, across) / Math.max(1, across.length - 2));
  const known = centres ? values.number('readout_noises') / Math.sqrt(shots) : undefined;
  // The calibrated noise is the better known, unless the data contradict it.
  const readoutNoise = (known !== undefined && scatter < 2 * known ? known : scatter) / scale;
  const noiseAt = (population: number): number =>
    Math.sqrt(readoutNoise ** 2 + (population * (1 - population)) / shots);
  const populations = centres ? populationsOf(points, centres[0], centres[1]) : along.map(() => 0.5);
  const gain = (centres && dot(along, populations) < 0 ? -1 : 1) / scale;
  const level = centres ? mean(populations) : 0;
  return {
    y: along.map((part) => level + gain * part),
    noises: populations.map((population) => noiseAt(clamp(population, 0.08, 0.92))),
    noise: noiseAt(0.5),
  };
}

/** Of a scan whose sections all sweep `parameter` and `ending`. */
export function pairedScanOf(readings: Readings, values: TargetValues, parameter: string): PairedScan {
  const joined = (read: (section: number) => number[]) => readings.sections.flatMap((_, section) => read(section));
  const [i, q] = (['i', 'q'] as const).map((part) => joined((section) => readings.averaged({ section })[part]));
  const [x, endings] = [parameter, 'ending'].map((name) => joined((section) => readings.swept(name, { section })));
  const { y, noises } = signalOf({ i, q }, readings.shots, values);
  return { x, y, endings, noises };
}
