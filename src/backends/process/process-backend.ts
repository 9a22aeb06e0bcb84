import { sum } from '../../common/numbers.js';
import { Random } from '../../common/random.js';
import { JOB_OVERHEAD_SECONDS } from '../../compiler/points.js';
import type { Backend, BackendDescription, Job, JobResult } from '../backend.js';
import { expand } from './expand.js';
import type { Hello } from './protocol.js';
import { problemWithData, ReadingCollector } from './readings.js';
import { Session } from './session.js';
import type { ProcessSettings } from './settings.js';
import { toSweeps } from './sweeps.js';

interface Connection {
  readonly session: Session;
  readonly hello: Promise<Hello>;
}

/** Runs jobs on a user's program, which is started on first use and again after any fault. */
export class ProcessBackend implements Backend {
  private connection: Connection | undefined;

  constructor(
    private readonly settings: ProcessSettings,
    private readonly labFolder: string,
  ) {}

  connect(): Connection {
    if (this.connection?.session.isUsable) return this.connection;
    const session = new Session(this.settings, this.labFolder);
    const hello = session.greet().catch(async (error) => {
      await session.close();
      throw error;
    });
    this.connection = { session, hello };
    return this.connection;
  }

  async describe(): Promise<BackendDescription> {
    const { capabilities, couplings, feedlines, resources } = await this.connect().hello;
    return {
      capabilities: { feedback: capabilities.feedback, trace: capabilities.trace },
      layout: { ...(couplings && { couplings }), ...(feedlines && { feedlines }) },
      resources: resources ?? [],
    };
  }

  async execute({ program, place }: Job, signal: AbortSignal): Promise<JobResult> {
    signal.throwIfAborted();
    const { session, hello } = this.connect();
    const giveUp = (): void => void session.abandon('was cancelled while it started');
    signal.addEventListener('abort', giveUp, { once: true });
    const { capabilities, maxPoints } = await hello.finally(() => {
      signal.removeEventListener('abort', giveUp);
      signal.throwIfAborted();
    });

    const { name, shots } = program;
    const collector = new ReadingCollector(shots);
    const spent: number[] = [];
    for (const { points, envelopes, sources } of expand(program, capabilities, maxPoints ?? undefined)) {
      const seed = new Random(place.run, place.job, spent.length).below(2 ** 31);
      const seconds = shots * sum(points.map(({ duration }) => duration));
      const body = capabilities.sweeps ? { sweeps: toSweeps(points) } : { points };
      const result = await session.play({ name, shots, seed, envelopes, ...body }, seconds, signal);
      const problem = problemWithData(result.data, points, shots);
      if (problem) throw await session.abandon(`sent a malformed "result" message: ${problem}`);
      collector.add(sources, result.data);
      spent.push(result.instrumentSeconds ?? seconds + JOB_OVERHEAD_SECONDS);
    }
    return { data: collector.toJobData(), instrumentSeconds: sum(spent), jobs: spent.length };
  }

  async close(): Promise<void> {
    await this.connection?.session.close();
  }
}
