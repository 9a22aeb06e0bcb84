export const POINTS = ['before-job', 'after-job', 'after-dataset', 'before-commit', 'after-commit'] as const;
export const KILLS = ['kill-worker', 'kill-server', 'kill-all', 'kill-backend'] as const;

export type Point = (typeof POINTS)[number];
export type Kind = (typeof KILLS)[number] | 'freeze-worker' | 'hang-backend' | 'malformed-data' | 'full-disk';

/** The faults of a run strike in order: each at the first pass of its point after the one before, plus `skip`. */
export interface Fault {
  readonly kind: Kind;
  readonly point: Point;
  readonly skip: number;
  /** Puts a kill off by this long, so that it falls between the points. */
  readonly delayMilliseconds: number;
}

export const PLAN_FILE = 'faults.json';
/** One JSON `LogLine` a line. */
export const LOG_FILE = 'faults.log';

export interface LogLine {
  readonly event: 'fault' | 'start' | 'end' | 'overlap' | 'commit';
  readonly at: number;
  readonly pid: number;
  readonly detail?: string;
}
