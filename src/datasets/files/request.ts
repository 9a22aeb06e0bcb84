import type { Axis, TraceShape } from '../trace.js';
import type { Column } from './column.js';
import { isNamed } from './field.js';
import { axisRank, isBareSweep, readHeading } from './headings.js';
import { unitOfAxis } from './sweep-column.js';

/** For a file that leaves it open. Columns go by name, or by place from 1. */
export interface TraceFileOptions {
  readonly sweep?: string;
  /** One column, or two: I and Q, or magnitude and phase. Each may end in its unit, as in `3:deg`. Or `S12` for both. */
  readonly signal?: readonly string[];
  /** Of the sweep. */
  readonly unit?: string;
  /** Which of several traces, as in `q1`, `power=-30` or `q1,power=-30`. */
  readonly select?: string;
}

/** What is sought in a file. */
export interface Request extends TraceFileOptions {
  readonly shape: TraceShape;
}

export const axesOf = ({ axis, otherAxis }: TraceShape): Axis[] => (otherAxis ? [axis, otherAxis] : [axis]);

/** Whether a name alone marks the sweep that is sought. */
export function isSweepName({ name, unit }: Pick<Column, 'name' | 'unit'>, { shape, sweep }: Request): boolean {
  const heading = readHeading(name, unit);
  if (sweep !== undefined && isNamed({ name, heading }, sweep.replace(/:\d$/, ''))) return true;
  const fits = (axis: Axis) => axisRank(heading, axis) > 0 || (heading.unit && heading.unit.base === unitOfAxis(axis));
  return axesOf(shape).some(fits) || (shape.axis !== 'state' && isBareSweep(heading));
}
