// What the backend's worker thread runs.
import { InputError, InstrumentError } from '../../common/errors.js';
import type { Program } from '../../compiler/program.js';
import type { JobData } from '../../compiler/slice.js';
import type { Job } from '../backend.js';
import type { ChipTruth } from '../virtual/truth.js';
import { secondsOf } from './describe.js';
import { collectData } from './emit/collect.js';
import { emitQblox } from './emit/index.js';
import type { QbloxProgram } from './emit/output.js';
import type { Hardware } from './hardware/hardware.js';
import { playOnChip } from './virtual/play-on-chip.js';

export interface Compiled {
  readonly compiled: QbloxProgram;
  readonly seconds: number;
}

interface Played {
  readonly data: JobData;
  /** The instrument time of each upload. */
  readonly uploads: readonly number[];
  readonly hostSeconds: { readonly compile: number; readonly simulate: number };
}

function compile({ program, hardware }: { program: Program; hardware: Hardware }): Compiled {
  const start = performance.now();
  return { compiled: emitQblox(program, hardware), seconds: (performance.now() - start) / 1000 };
}

function playVirtually({ program, place, hardware, truth }: Job & { hardware: Hardware; truth: ChipTruth }): Played {
  const { compiled, seconds } = compile({ program, hardware });
  const start = performance.now();
  const bins = compiled.jobs.map((job, index) =>
    playOnChip(job, hardware, truth, { ...place, job: `${place.job}/${index}` }),
  );
  const data = collectData(compiled, bins);
  const hostSeconds = { compile: seconds, simulate: (performance.now() - start) / 1000 };
  return { data, uploads: compiled.jobs.map(secondsOf), hostSeconds };
}

const TASKS = { compile, playVirtually };

export type Tasks = typeof TASKS;

/** An error loses its class between threads, so the expected ones are answers. */
export type Answer = { result: unknown } | { badInput: string } | { fault: string; retryable: boolean };

export default function runTask({ name, input }: { name: keyof Tasks; input: never }): Answer {
  try {
    return { result: TASKS[name](input) };
  } catch (error) {
    if (error instanceof InputError) return { badInput: error.message };
    if (error instanceof InstrumentError) return { fault: error.message, retryable: error.retryable };
    throw error;
  }
}
