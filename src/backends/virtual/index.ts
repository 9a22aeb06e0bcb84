import { setTimeout as sleep } from 'node:timers/promises';
import { Piscina } from 'piscina';
import { z } from 'zod';
import { InputError } from '../../common/errors.js';
import { packagePath } from '../../common/paths.js';
import { validate } from '../../common/validate.js';
import { instrumentSeconds } from '../../compiler/points.js';
import type { Backend, BackendDescription, BackendKind, Job, JobResult } from '../backend.js';
import { atNextJob, readClock, readLedger, readTruth, recordJob, truthReader } from './chip-folder.js';
import { layoutOf } from './design.js';
import runSimulation, { type SimulationAnswer, type SimulationTask } from './simulation-task.js';
import type { ChipTruth } from './truth.js';

export const virtualSettingsSchema = z.strictObject({
  inline: z.boolean().default(false).describe('Simulate on the calling thread, not in a worker thread'),
  realTime: z.boolean().default(false).describe('Each job takes as long as it would keep an instrument busy'),
});

class VirtualBackend implements Backend {
  private readonly truth: () => ChipTruth;
  private pool?: Piscina<SimulationTask, SimulationAnswer>;

  constructor(
    private readonly settings: z.output<typeof virtualSettingsSchema>,
    private readonly labFolder: string,
  ) {
    this.truth = truthReader(labFolder);
  }

  async describe(): Promise<BackendDescription> {
    const capabilities = { feedback: true, trace: true };
    return { capabilities, layout: layoutOf(this.truth()), advancedSeconds: readClock(this.labFolder) };
  }

  async execute({ program, place }: Job, signal: AbortSignal): Promise<JobResult> {
    signal.throwIfAborted();
    const start = performance.now();
    const seconds = instrumentSeconds(program);
    const answer = await this.simulate({ truth: atNextJob(this.labFolder, this.truth()), program, place }, signal);
    if ('unplayable' in answer) throw new InputError(answer.unplayable);
    recordJob(this.labFolder, { instrumentSeconds: seconds, ...place });
    if (this.settings.realTime) await sleep(Math.max(0, start + 1000 * seconds - performance.now()), null, { signal });
    return { data: answer.data, instrumentSeconds: seconds, jobs: 1, hostSeconds: { simulate: answer.seconds } };
  }

  async close(): Promise<void> {
    await this.pool?.destroy();
    this.pool = undefined;
  }

  private async simulate(task: SimulationTask, signal: AbortSignal): Promise<SimulationAnswer> {
    if (this.settings.inline) return runSimulation(task);
    this.pool ??= new Piscina({
      filename: packagePath('dist', 'src', 'backends', 'virtual', 'simulation-task.js'),
      minThreads: 1,
      maxThreads: 1,
    });
    return this.pool.run(task, { signal });
  }
}

export const kind: BackendKind = {
  kind: 'virtual',

  async open(settings, labFolder) {
    return new VirtualBackend(validate(virtualSettingsSchema, settings, 'the virtual backend'), labFolder);
  },

  async diagnose(_settings, labFolder) {
    const { name, qubits } = readTruth(labFolder);
    const detail = `${name}: ${qubits.length} qubits, ${readLedger(labFolder).jobs} jobs played`;
    return [{ check: 'virtual chip', status: 'ok', detail }];
  },
};
