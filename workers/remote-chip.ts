// The two ways to hear from a chip's worker through Temporal, and whose silence it is when no answer comes.
import { randomUUID } from 'node:crypto';
import { type Client, isGrpcDeadlineError, isGrpcServiceError } from '@temporalio/client';
import type { RunControl } from '../activities/run-control.js';
import { ignoreIfNotFound, taskQueueOf, WORKFLOW_TASK_TIMEOUT } from '../activities/run-workflow.js';
import { InputError } from '../src/common/errors.js';
import { PROGRESS_QUERY, type RunProgress } from '../workflows/messages.js';
import { rootMessage } from './connection.js';

/** For what the server answers by itself. */
const SERVER_SECONDS = 5;
const ANSWER_SECONDS = 10;
const GRPC_UNAVAILABLE = 14;

function causesOf(error: unknown): { name?: string; type?: string }[] {
  return error ? [error, ...causesOf((error as Error).cause)] : [];
}

const isOutOfReach = (error: unknown): boolean =>
  isGrpcDeadlineError(error) ||
  causesOf(error).some((cause) => isGrpcServiceError(cause) && cause.code === GRPC_UNAVAILABLE);

export interface Sighting {
  readonly progress: RunProgress;
  /** It changes when the run continues as new. */
  readonly history: string;
  /** Of the steps that are being tried again. */
  readonly faults: string;
}

export class RemoteChip {
  constructor(
    private readonly client: Client,
    private readonly chip: string,
  ) {}

  /** Starts a workflow that carries one request. */
  async ask<Answer>(method: keyof RunControl, argument: unknown, seconds = ANSWER_SECONDS): Promise<Answer> {
    const { client, chip } = this;
    await this.checkListed();
    // The server lists a worker for minutes after it has died, so a quick question comes before a slow one.
    if (seconds > ANSWER_SECONDS)
      await this.ask('report', undefined).catch((error) => error instanceof InputError || Promise.reject(error));
    const workflowId = `${chip}/${method}-${randomUUID()}`;
    const execute = (): Promise<Answer> =>
      client.workflow.execute('askWorker', {
        workflowId,
        taskQueue: taskQueueOf(chip),
        args: [method, argument === undefined ? [] : [argument]],
        workflowExecutionTimeout: seconds * 1000,
        workflowTaskTimeout: WORKFLOW_TASK_TIMEOUT,
      });
    try {
      return await this.fromServer(execute, seconds + SERVER_SECONDS);
    } catch (error) {
      const causes = causesOf(error);
      if (causes.some(({ type }) => type === 'InputError')) throw new InputError(rootMessage(error));
      if (!causes.some(({ name }) => name === 'TimeoutFailure')) throw new Error(rootMessage(error));
      // A dead worker's connection closes. Over a stalled one the server still hands out the task.
      const { events } = await this.fromServer(() => client.workflow.getHandle(workflowId).fetchHistory());
      throw events?.some((event) => event.workflowTaskStartedEventAttributes) ? this.silent() : this.missing();
    }
  }

  /** Queries a run, which leaves no trace. It gives nothing if the workflow is not open, or its worker has no such query. */
  async look(workflowId: string): Promise<Sighting | undefined> {
    const handle = this.client.workflow.getHandle(workflowId);
    const description = await this.fromServer(() => handle.describe().catch(ignoreIfNotFound));
    if (description?.status.name !== 'RUNNING') return undefined;
    const faults = (description.raw.pendingActivities ?? []).flatMap(({ lastFailure }) =>
      lastFailure?.applicationFailureInfo ? String(lastFailure.message) : [],
    );
    try {
      const progress = await this.fromServer(() => handle.query<RunProgress>(PROGRESS_QUERY), ANSWER_SECONDS);
      return { progress, history: description.runId, faults: faults.sort().join('\n') };
    } catch (error) {
      if (Object(error).name === 'QueryNotRegisteredError') return undefined;
      // The query needed both. If the server answers by itself, the silence was the worker's.
      await this.checkListed();
      throw this.silent();
    }
  }

  private async checkListed(): Promise<void> {
    const { workflowService, options } = this.client;
    const queue = { namespace: options.namespace, taskQueue: { name: taskQueueOf(this.chip) } };
    const { pollers } = await this.fromServer(() => workflowService.describeTaskQueue(queue));
    if (pollers.length === 0) throw this.missing();
  }

  private async fromServer<Answer>(call: () => Promise<Answer>, seconds = SERVER_SECONDS): Promise<Answer> {
    try {
      return await this.client.withDeadline(Date.now() + seconds * 1000, call);
    } catch (error) {
      if (!isOutOfReach(error)) throw error;
      throw new Error('the Temporal server does not answer: the network has stalled, or the server is down.');
    }
  }

  private missing(): Error {
    return new Error(
      `no worker serves the chip "${this.chip}" in the namespace ${this.client.options.namespace}. ` +
        'Start "tuneup worker" in its lab. If one is running there, it cannot reach this server.',
    );
  }

  private silent(): Error {
    return new Error(
      `the worker of the chip "${this.chip}" does not answer: the network to it has stalled, or it is frozen or has just stopped.`,
    );
  }
}
