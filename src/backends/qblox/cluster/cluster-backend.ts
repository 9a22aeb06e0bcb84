import { InputError, InstrumentError } from '../../../common/errors.js';
import { formatQuantity } from '../../../common/units.js';
import type { Program } from '../../../compiler/program.js';
import type { Backend, BackendDescription, Job, JobResult } from '../../backend.js';
import { describeHardware, secondsOf } from '../describe.js';
import { collectData } from '../emit/collect.js';
import type { JobBins, QbloxProgram } from '../emit/output.js';
import { fixedFrequencyOf } from '../hardware/chip-wiring.js';
import type { QbloxSetup } from '../settings.js';
import { TaskThread } from '../task-thread.js';
import type { Compiled } from '../tasks.js';
import { Bridge } from './bridge.js';
import { Connection } from './connection.js';
import { type Endpoints, endpointsOf } from './endpoints.js';

/** Runs jobs on real clusters, or on the vendor's dummy ones. It connects for the first job, and after any fault. */
export class ClusterBackend implements Backend {
  private readonly endpoints: Endpoints;
  private readonly thread = new TaskThread();
  private readonly compiled = new WeakMap<Program, Promise<Compiled>>();
  private connection: Connection | undefined;

  constructor(private readonly setup: QbloxSetup) {
    this.endpoints = endpointsOf(setup);
  }

  async describe(): Promise<BackendDescription> {
    return describeHardware(this.setup.hardware);
  }

  async prepare({ program }: Job): Promise<void> {
    await this.compile(program);
  }

  async execute({ program }: Job, signal: AbortSignal): Promise<JobResult> {
    signal.throwIfAborted();
    const { compiled, seconds } = await this.compile(program).finally(() => this.compiled.delete(program));
    this.checkOscillators(compiled);
    if (!this.connection?.bridge.isUsable) {
      this.connection = new Connection(await Bridge.start(this.setup), this.endpoints, this.setup.settings.timeout);
    }
    const { connection } = this;
    for (const note of compiled.notes) connection.bridge.log(`${compiled.name}: ${note}`);
    try {
      const bins: JobBins[] = [];
      for (const job of compiled.jobs) bins.push(await connection.play(job, signal));
      const instrumentSeconds = compiled.jobs.reduce((total, job) => total + secondsOf(job), 0);
      return {
        data: collectData(compiled, bins),
        instrumentSeconds,
        jobs: bins.length,
        hostSeconds: { compile: seconds },
      };
    } catch (error) {
      // Nothing that is known of the instrument's state may outlive a fault.
      if (error instanceof InstrumentError || error instanceof InputError) await connection.bridge.close();
      throw error;
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.connection?.bridge.close(), this.thread.close()]);
  }

  private compile(program: Program): Promise<Compiled> {
    const compiled =
      this.compiled.get(program) ?? this.thread.run('compile', { program, hardware: this.setup.hardware });
    this.compiled.set(program, compiled);
    return compiled;
  }

  /** An oscillator without a driver is taken to have been set by hand, to the frequency in the hardware file. */
  private checkOscillators({ jobs }: QbloxProgram): void {
    const { hardware, settings } = this.setup;
    for (const { name, frequency } of this.endpoints.isDummy ? [] : jobs.flatMap((job) => job.oscillators)) {
      if (Object.hasOwn(settings.oscillators, name) || fixedFrequencyOf(hardware, name) === frequency) continue;
      throw new InputError(
        `the job needs ${name} at ${formatQuantity(frequency, 'Hz', 12)}, and Tuneup cannot set it. Name its driver under ` +
          `backend.oscillators in tuneup.json; or set it by hand, and give that lo_freq in ${hardware.source}`,
      );
    }
  }
}
