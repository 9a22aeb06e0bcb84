import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '@temporalio/client';
import type { RunControl } from '../activities/run-control.js';
import { taskQueueOf, WORKFLOW_TASK_TIMEOUT } from '../activities/run-workflow.js';
import { InputError, messageOf } from '../src/common/errors.js';
import { validate } from '../src/common/validate.js';
import type { RunRequest } from '../src/engine/graphs/request.js';
import { chipNameSchema } from '../src/engine/lab/lab-config.js';
import type { Preview } from '../src/engine/runs/preview.js';
import type { RunReport } from '../src/engine/runs/run-report.js';
import type { TuneupClient, WatchOptions } from './client-types.js';
import { configuredCluster, connectClient, rootMessage } from './connection.js';

const WATCH_MILLISECONDS = 1500;
const ANSWER_SECONDS = 10;
/** Checking a graph for a large chip, or waiting for its instrument to stop, takes a while. */
const SLOW_ANSWER_SECONDS = 60;

function causesOf(error: unknown): { name?: string; type?: string }[] {
  return error ? [error, ...causesOf((error as Error).cause)] : [];
}

/** A client with no lab folder, whose requests reach the chip's worker through Temporal. */
export class RemoteClient implements TuneupClient {
  private constructor(
    private readonly client: Client,
    private readonly chip: string,
    private readonly notify: (text: string) => void,
  ) {}

  static async connect(chip: string, notify: (text: string) => void): Promise<RemoteClient> {
    validate(chipNameSchema, chip, '--chip');
    const cluster = configuredCluster();
    if (!cluster) throw new InputError("--chip needs the Temporal cluster of the chip's worker: set TEMPORAL_ADDRESS");
    return new RemoteClient(await connectClient(cluster), chip, notify);
  }

  plan = (request: RunRequest): Promise<Preview> => this.ask('plan', request, SLOW_ANSWER_SECONDS);
  start = (request: RunRequest): Promise<RunReport> => this.ask('start', request, SLOW_ANSWER_SECONDS);
  report = (run?: number): Promise<RunReport> => this.ask('report', run);
  pause = (run?: number): Promise<RunReport> => this.ask('pause', run);
  resume = (run?: number): Promise<RunReport> => this.ask('resume', run);
  cancel = (run?: number): Promise<RunReport> => this.ask('cancel', run, SLOW_ANSWER_SECONDS);

  async watch(run: number, { onProgress, signal }: WatchOptions = {}): Promise<RunReport> {
    let report = await this.report(run);
    let isMissing = false;
    onProgress?.(report);
    while (!report.endedAt && (await sleep(WATCH_MILLISECONDS, true, { signal }).catch(() => false))) {
      try {
        report = await this.report(run);
        isMissing = false;
      } catch (error) {
        if (!isMissing) this.notify(`Waiting: ${messageOf(error)}`);
        isMissing = true;
        continue;
      }
      onProgress?.(report);
    }
    return report;
  }

  close(): Promise<void> {
    return this.client.connection.close();
  }

  private async ask<Answer>(method: keyof RunControl, argument: unknown, seconds = ANSWER_SECONDS): Promise<Answer> {
    const { client, chip } = this;
    const taskQueue = taskQueueOf(chip);
    const missing = new Error(
      `no worker serves the chip "${chip}" in the namespace ${client.options.namespace}. Start "tuneup worker" in its lab.`,
    );
    try {
      const { namespace } = client.options;
      const { pollers } = await client.workflowService.describeTaskQueue({ namespace, taskQueue: { name: taskQueue } });
      if (pollers.length === 0) throw missing;
      // The server lists a worker for minutes after it has died, so a quick question comes before a slow one.
      if (seconds > ANSWER_SECONDS)
        await this.ask('report', undefined).catch((error) => error instanceof InputError || Promise.reject(error));
      return await client.workflow.execute('askWorker', {
        workflowId: `${chip}/${method}-${randomUUID()}`,
        taskQueue,
        args: [method, argument === undefined ? [] : [argument]],
        workflowExecutionTimeout: seconds * 1000,
        workflowTaskTimeout: WORKFLOW_TASK_TIMEOUT,
      });
    } catch (error) {
      const causes = causesOf(error);
      if (causes.some(({ type }) => type === 'InputError')) throw new InputError(rootMessage(error));
      throw causes.some(({ name }) => name === 'TimeoutFailure') ? missing : new Error(rootMessage(error));
    }
  }
}
