import { sum } from '../../../common/numbers.js';
import type { Backend, BackendDescription, Job, JobResult } from '../../backend.js';
import { atNextJob, readClock, recordJob, truthReader } from '../../virtual/chip-folder.js';
import { layoutOf } from '../../virtual/design.js';
import type { ChipTruth } from '../../virtual/truth.js';
import { describeHardware } from '../describe.js';
import type { QbloxSetup } from '../settings.js';
import { TaskThread } from '../task-thread.js';

/** The lab's virtual chip, driven by the programs and settings that a cluster would get. */
export class VirtualCluster implements Backend {
  private readonly truth: () => ChipTruth;
  private readonly thread = new TaskThread();

  constructor(private readonly setup: QbloxSetup) {
    this.truth = truthReader(setup.labFolder);
  }

  async describe(): Promise<BackendDescription> {
    const { hardware, labFolder } = this.setup;
    return { ...describeHardware(hardware), layout: layoutOf(this.truth()), advancedSeconds: readClock(labFolder) };
  }

  async execute({ program, place }: Job, signal: AbortSignal): Promise<JobResult> {
    signal.throwIfAborted();
    const { hardware, labFolder } = this.setup;
    const task = { program, place, hardware, truth: atNextJob(labFolder, this.truth()) };
    const { data, uploads, hostSeconds } = await this.thread.run('playVirtually', task, signal);
    for (const instrumentSeconds of uploads) recordJob(labFolder, { instrumentSeconds, ...place });
    return { data, instrumentSeconds: sum(uploads), jobs: uploads.length, hostSeconds };
  }

  close(): Promise<void> {
    return this.thread.close();
  }
}
