// Runs on a thread of the pool: builds, compiles and fits, and asks the main thread for data.

import { Console } from 'node:console';
import type { MessagePort } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { messageOf } from '../src/common/errors.js';
import type { JobData } from '../src/compiler/slice.js';
import { experimentNamed, loadCatalog } from '../src/engine/lab/catalog.js';
import type { StepFindings } from '../src/engine/steps/commit.js';
import { findingsOf, jobRequest } from '../src/engine/steps/jobs.js';
import { runStep } from '../src/engine/steps/run-step.js';
import type { Measure, StepInput, StepResult } from '../src/engine/steps/step.js';

export interface StepTask {
  readonly experiment: string;
  readonly step: StepInput;
  /** It says "started" and then sends `JobRequest`s; each is answered with `{ index, data }`. */
  readonly port: MessagePort;
}

export type ThreadResult = StepFindings & Pick<StepResult, 'hostSeconds'>;
/** An error loses its class between threads. */
export type ThreadAnswer = ThreadResult | { readonly error: Pick<Error, 'name' | 'message' | 'stack'> };

// Standard output is kept for a command's result, whatever a lab's experiment prints.
globalThis.console = new Console(process.stderr);

const catalog = loadCatalog(Piscina.workerData);
catalog.catch(() => {});

function measureThrough(port: MessagePort): Measure {
  const waiting = new Map<number, (data: JobData) => void>();
  port.on('message', ({ index, data }: { index: number; data: JobData }) => {
    waiting.get(index)?.(data);
    waiting.delete(index);
  });
  return (...asked) =>
    new Promise((resolve) => {
      waiting.set(asked[0], resolve);
      port.postMessage(jobRequest(...asked));
    });
}

export default async function ({ experiment, step, port }: StepTask): Promise<ThreadAnswer> {
  try {
    const definition = experimentNamed(await catalog, experiment);
    port.postMessage('started');
    const result = await runStep(definition, step, measureThrough(port));
    return findingsOf(result);
  } catch (error) {
    const { name = 'Error', stack } = Object(error);
    return { error: { name, message: messageOf(error), stack } };
  } finally {
    port.close();
  }
}
