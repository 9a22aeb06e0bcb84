import { setMaxListeners } from 'node:events';
import type { Client } from '@temporalio/client';
import { NativeConnection, Runtime, Worker } from '@temporalio/worker';
import type { Logger } from 'pino';
import { createActivities } from '../activities/index.js';
import { Instrument } from '../activities/instrument.js';
import { LabCode } from '../activities/lab-code.js';
import { RunTimer } from '../activities/run-timer.js';
import { taskQueueOf } from '../activities/run-workflow.js';
import { StepPool } from '../activities/step-pool.js';
import { packagePath } from '../src/common/paths.js';
import { Lab } from '../src/engine/lab/lab.js';
import { loadLabModules } from '../src/engine/lab/lab-modules.js';
import type { ServerSettings } from './connection.js';
import { forTemporal, openLog } from './log.js';
import { Relay } from './relay.js';

export interface LabWorker {
  /** Settles when the worker has stopped, and rejects if it did so by itself. */
  readonly done: Promise<void>;
  /** Stops the job in flight. Its step goes on under the next worker. */
  stop(): Promise<void>;
}

export interface Server {
  readonly settings: ServerSettings;
  readonly client: Client;
}

let isRuntimeInstalled = false;

function installRuntime(log: Logger): void {
  if (isRuntimeInstalled) return;
  isRuntimeInstalled = true;
  const logging = { filter: { core: 'WARN', other: 'ERROR' }, forward: {} } as const;
  try {
    Runtime.install({ logger: forTemporal(log), shutdownSignals: [], telemetryOptions: { logging } });
  } catch (error) {
    // A program that embeds Tuneup may have set Temporal up in its own way.
    if ((error as Error).name !== 'IllegalStateError') throw error;
  }
}

/** Its threads load while `server` is still starting. `since` is when the command that needs it began. */
export async function startWorker(folder: string, server: Promise<Server>, since?: number): Promise<LabWorker> {
  const lab = Lab.open(folder);
  const [pool, instrument, closing] = [new StepPool(lab), new Instrument(lab), new AbortController()];
  setMaxListeners(0, closing.signal);
  let connection: NativeConnection | undefined;
  let relay: Relay | undefined;
  const cleanUp = async (): Promise<void> => {
    await Promise.allSettled([pool.close(), instrument.close(), connection?.close(), relay?.stop()]);
    lab.close();
  };
  try {
    const log = openLog(folder);
    installRuntime(log);
    const code = new LabCode(await loadLabModules(lab), { lab, pool, instrument });
    const timer = new RunTimer(lab.store, since);
    const services = { lab, code, log, instrument, pool, timer, closing: closing.signal };
    const activities = createActivities(services);
    const { settings, client } = await server;
    connection = await NativeConnection.connect(settings.connection);
    const worker = await Worker.create({
      connection,
      namespace: settings.namespace,
      taskQueue: taskQueueOf(lab.config.chip),
      workflowBundle: { codePath: packagePath('dist', 'workflow-bundle.js') },
      activities,
      // Short, so that the work of a killed worker is soon taken up by the next.
      maxHeartbeatThrottleInterval: '500ms',
      stickyQueueScheduleToStartTimeout: '1s',
      shutdownForceTime: '10s',
      maxCachedWorkflows: 20,
      maxConcurrentWorkflowTaskExecutions: 10,
    });
    relay = new Relay(lab, client);
    const done = worker.run().finally(cleanUp);
    const stop = async (): Promise<void> => {
      closing.abort();
      await relay?.showPause();
      if (worker.getState() === 'RUNNING') worker.shutdown();
      await done.catch(() => {});
    };
    return { done, stop };
  } catch (error) {
    await cleanUp();
    throw error;
  }
}
