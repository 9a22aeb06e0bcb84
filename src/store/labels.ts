// The labels of the datasets that one job completes, as the store holds them: compressed JSON.

import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { fromExactJson, toExactJson } from '../common/exact-json.js';
import { linspace } from '../common/numbers.js';
import type { Labels } from '../datasets/dataset.js';

export interface JobLabels {
  /** The jobs whose data the datasets hold: more than one for a sweep in software time. */
  readonly jobs: readonly number[];
  readonly labels: readonly Labels[];
}

interface EvenSweep {
  readonly start: number;
  readonly stop: number;
  readonly points: number;
}

function mapValues<From, To>(labels: Labels, change: (values: From) => To): Labels {
  const sections = labels.sections.map((section) => ({
    ...section,
    axes: section.axes.map(({ coordinates }) => ({
      coordinates: coordinates.map((own) => ({ ...own, values: change(own.values as From) as number[] })),
    })),
  }));
  return { ...labels, sections };
}

/** A long sweep is nearly always even, and would take half as much room as its data. */
function shortened(values: readonly number[]): readonly number[] | EvenSweep {
  const [start, stop, points] = [values[0], values[values.length - 1], values.length];
  const isEven = points > 3 && linspace(start, stop, points).every((value, step) => value === values[step]);
  return isEven ? { start, stop, points } : values;
}

const listed = (values: readonly number[] | EvenSweep): readonly number[] =>
  'points' in values ? linspace(values.start, values.stop, values.points) : values;

export function packLabels({ jobs, labels }: JobLabels): Uint8Array {
  const text = toExactJson({ jobs, labels: labels.map((own) => mapValues(own, shortened)) });
  // A copy, since zlib returns a view of a far larger buffer.
  return new Uint8Array(deflateRawSync(text, { level: 1 }));
}

export function unpackLabels(bytes: ArrayBuffer): JobLabels {
  const { jobs, labels } = fromExactJson<JobLabels>(inflateRawSync(new Uint8Array(bytes)).toString());
  return { jobs, labels: labels.map((own) => mapValues(own, listed)) };
}
