import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '@temporalio/client';
import { tellWarnings } from '../activities/run-control.js';
import { InputError, messageOf } from '../src/common/errors.js';
import { validate } from '../src/common/validate.js';
import type { RunRequest } from '../src/engine/graphs/request.js';
import { chipNameSchema } from '../src/engine/lab/lab-config.js';
import type { Preview } from '../src/engine/runs/preview.js';
import type { NodeProgress, RunReport } from '../src/engine/runs/run-report.js';
import type { RunProgress } from '../workflows/messages.js';
import type { TuneupClient, WatchOptions } from './client-types.js';
import { configuredCluster, connectClient } from './connection.js';
import { RemoteChip, type Sighting } from './remote-chip.js';

const WATCH_MILLISECONDS = 1500;
/** Checking a graph for a large chip, or waiting for its instrument to stop, takes a while. */
const SLOW_ANSWER_SECONDS = 60;

/** An earlier report, brought up to date with what the run's workflow knows. */
function withProgress(report: RunReport, { status, running, counts }: RunProgress): RunReport {
  const nodes = report.nodes.map((node): NodeProgress => {
    const counted = { ...node, ...counts?.nodes.find(({ name }) => name === node.name) };
    return running.includes(node.name) ? { ...counted, status: 'running' } : counted;
  });
  // A report counts the jobs of the steps in flight too, so it can be the newer.
  return { ...report, ...(counts && counts.wallSeconds >= report.wallSeconds && counts), status, nodes };
}

/** A client with no lab folder, whose requests reach the chip's worker through Temporal. */
export class RemoteClient implements TuneupClient {
  private constructor(
    private readonly client: Client,
    private readonly chip: RemoteChip,
    private readonly notify: (text: string) => void,
  ) {}

  static async connect(chip: string, notify: (text: string) => void): Promise<RemoteClient> {
    validate(chipNameSchema, chip, '--chip');
    const cluster = configuredCluster();
    if (!cluster) throw new InputError("--chip needs the Temporal cluster of the chip's worker: set TEMPORAL_ADDRESS");
    const client = await connectClient(cluster);
    return new RemoteClient(client, new RemoteChip(client, chip), notify);
  }

  plan = (request: RunRequest): Promise<Preview> => this.submit('plan', request);
  start = (request: RunRequest): Promise<RunReport> => this.submit('start', request);
  report = (run?: number): Promise<RunReport> => this.chip.ask('report', run);
  pause = (run?: number): Promise<RunReport> => this.chip.ask('pause', run);
  resume = (run?: number): Promise<RunReport> => this.chip.ask('resume', run);
  cancel = (run?: number): Promise<RunReport> => this.chip.ask('cancel', run, SLOW_ANSWER_SECONDS);

  /** It asks for a whole report only when the query cannot tell: at the ends, after a fault, and in a new history. */
  async watch(
    run: number,
    { onProgress, signal = new AbortController().signal }: WatchOptions = {},
  ): Promise<RunReport> {
    let report = await this.report(run);
    let last: Sighting | undefined;
    let said: string | undefined;
    const update = async (): Promise<void> => {
      const seen = await this.chip.look(report.workflowId);
      const isTold = seen && seen.faults === (last?.faults ?? '') && seen.history === (last ?? seen).history;
      report = isTold ? withProgress(report, seen.progress) : await this.report(run);
      last = seen;
    };
    onProgress?.(report);
    while (!report.endedAt && (await sleep(WATCH_MILLISECONDS, true, { signal }).catch(() => false))) {
      const obstacle = await this.client.withAbortSignal(signal, update).then(() => undefined, messageOf);
      if (obstacle === undefined) onProgress?.(report);
      else if (obstacle !== said && !signal.aborted) this.notify(`Waiting: ${obstacle}`);
      said = obstacle;
    }
    return report;
  }

  close(): Promise<void> {
    return this.client.connection.close();
  }

  private async submit<Answer extends Preview | RunReport>(
    method: 'plan' | 'start',
    request: RunRequest,
  ): Promise<Answer> {
    const answer = await this.chip.ask<Answer>(method, request, SLOW_ANSWER_SECONDS);
    tellWarnings(answer, this.notify);
    return answer;
  }
}
