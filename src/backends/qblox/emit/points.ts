// Points are numbered through all the segments of a program.
import { type Program, pointCount } from '../../../compiler/program.js';

/** The points of one segment from `from` up to, but not including, `to`, counted within it. */
export interface Span {
  readonly segment: number;
  readonly from: number;
  readonly to: number;
}

export class PointIndex {
  /** The first point of each segment, and then the number of points. */
  readonly starts = [0];

  constructor(private readonly program: Program) {
    for (const segment of program.segments) this.starts.push(this.count + pointCount(segment));
  }

  get count(): number {
    return this.starts[this.starts.length - 1];
  }

  spans(from: number, to: number): Span[] {
    const spans: Span[] = [];
    for (let segment = 0; this.starts[segment] < to; segment++) {
      const [first, next] = [this.starts[segment], this.starts[segment + 1]];
      if (next > from) spans.push({ segment, from: Math.max(from, first) - first, to: Math.min(to, next) - first });
    }
    return spans;
  }

  /** Where a job that starts at `point` must end, because a sweep in software time takes a step. */
  softwareEnd(point: number): number {
    const { segments } = this.program;
    const segment = this.starts.findLastIndex((start) => start <= point);
    const { shape, softwareAxes } = segments[segment];
    if (softwareAxes > 0) {
      const stride = pointCount({ shape: shape.slice(softwareAxes) });
      return point + stride - ((point - this.starts[segment]) % stride);
    }
    const next = segments.findIndex((other, index) => index > segment && other.softwareAxes > 0);
    return next < 0 ? this.count : this.starts[next];
  }
}
