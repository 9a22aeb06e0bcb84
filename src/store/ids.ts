// Names count from the run's ordinal, so they are the same on a retry and in any lab made alike.
import { InputError } from '../common/errors.js';

export interface StepKey {
  readonly run: number;
  readonly step: number;
}

export const runId = (run: number): string => `run-${run}`;
export const stepId = ({ run, step }: StepKey): string => `${run}.${step}`;
export const jobId = (key: StepKey, job: number): string => `${stepId(key)}.${job}`;

/** Reads `run-3` or `3`. */
export function parseRunId(text: string): number {
  const match = /^(?:run-)?(\d{1,9})$/.exec(text);
  if (!match) throw new InputError(`${JSON.stringify(text)} is not a run; name one as run-3, or 3`);
  return Number(match[1]);
}

/** Reads the id of a step, or of one of its datasets or analyses. */
export function parseStepId(text: string): StepKey {
  const match = /^(?:run-)?(\d{1,9})\.(\d{1,9})(\.|$)/.exec(text);
  if (!match) throw new InputError(`${JSON.stringify(text)} is not a step; name one as RUN.STEP, such as 1.4`);
  return { run: Number(match[1]), step: Number(match[2]) };
}
