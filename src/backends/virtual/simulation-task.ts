// What a worker thread runs.
import { InputError } from '../../common/errors.js';
import type { JobData } from '../../compiler/slice.js';
import type { Job } from '../backend.js';
import { simulate } from './simulate.js';
import type { ChipTruth } from './truth.js';

export interface SimulationTask extends Job {
  readonly truth: ChipTruth;
}

/** An error loses its class between threads, so a program that cannot be played is an answer like any other. */
export type SimulationAnswer = { readonly data: JobData; readonly seconds: number } | { readonly unplayable: string };

export default function runSimulation({ truth, program, place }: SimulationTask): SimulationAnswer {
  const start = performance.now();
  try {
    return { data: simulate(truth, program, place), seconds: (performance.now() - start) / 1000 };
  } catch (error) {
    if (error instanceof InputError) return { unplayable: error.message };
    throw error;
  }
}
