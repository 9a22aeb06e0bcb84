// What can be said to the workflow of a run, and asked of it.
import type { RunCounts } from '../activities/run-progress.js';

export const PAUSE_SIGNAL = 'pause';
export const RESUME_SIGNAL = 'resume';
export const PROGRESS_QUERY = 'progress';

/** Tuneup's commands write to the store, and then signal with this. A signal without it is written by the workflow. */
export const RECORDED = { isRecorded: true };

export interface RunProgress {
  readonly run: number;
  readonly status: 'waiting' | 'running' | 'paused';
  /** The nodes of the steps that have begun and not ended. */
  readonly running: readonly string[];
  /** Absent until something has happened in this history. */
  readonly counts?: RunCounts;
}

/** The memo can be read with no worker up. */
export const isShownPaused = (memo?: Record<string, unknown>): boolean => memo?.paused === true;
