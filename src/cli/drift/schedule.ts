// `drift start` and `drift stop`.
import type { Client } from '@temporalio/client';
import type { Command } from 'commander';
import { backgroundWorker, startBackgroundWorker, stopBackgroundWorker } from '../../../workers/background.js';
import { configuredCluster, connectClient } from '../../../workers/connection.js';
import { deleteSchedule, putSchedule, scheduleIdOf } from '../../../workers/drift-schedule.js';
import { describeBackend } from '../../../workers/local-client.js';
import { Session } from '../../../workers/session.js';
import { secondsOf } from '../../common/duration.js';
import { InputError } from '../../common/errors.js';
import { trackedQubits } from '../../engine/drift/request.js';
import { driftStatus, tickAt } from '../../engine/drift/status.js';
import type { Lab } from '../../engine/lab/lab.js';
import { DRIFT_RUN, DriftLog } from '../../store/drift-log.js';
import { isLocked } from '../../store/file-lock.js';
import { runId } from '../../store/ids.js';
import { note, respond } from '../output.js';
import { exitSoon } from '../runs/interrupt.js';
import { sameLab, withClient } from '../runs/with-client.js';
import { driftLines } from './status-text.js';

const DEFAULT_TIMEOUT = '1h';
const LONGEST_SECONDS = 365 * 86400;
/** How long `stop` lets a drift run that holds the chip go on. */
const FINISH_MILLISECONDS = 60_000;

function wholeSeconds(duration: number | string, name: string): number {
  const seconds = secondsOf(duration);
  if (Number.isInteger(seconds) && seconds >= 1 && seconds <= LONGEST_SECONDS) return seconds;
  throw new InputError(`${name} ${duration}: expected a whole number of seconds, from 1s to 365d`);
}

/** On a cluster no worker is needed for this, and none is started. */
async function withTemporal<Result>(folder: string, work: (client: Client) => Promise<Result>): Promise<Result> {
  const cluster = configuredCluster();
  const session = cluster ? undefined : new Session(folder, { worker: 'if-needed', notify: note });
  const connecting = session?.client ?? connectClient(cluster as NonNullable<typeof cluster>);
  try {
    return await work(await connecting);
  } finally {
    await (session?.close() ?? connecting.then(({ connection }) => connection.close()).catch(() => {}));
  }
}

export async function start(command: Command, lab: Lab, flags: { every: string; targets?: string[] }): Promise<void> {
  const { folder, config, store } = lab;
  const everySeconds = wholeSeconds(flags.every, '--every');
  const timeoutSeconds = wholeSeconds(config.drift?.timeout ?? DEFAULT_TIMEOUT, 'drift.timeout');
  trackedQubits(store, lab.layout((await describeBackend(lab)).layout).qubits, flags.targets);
  const isEmbedded = !configuredCluster();
  const pid = isEmbedded ? await startBackgroundWorker(folder) : undefined;
  await withTemporal(folder, (client) => putSchedule(client, config.chip, everySeconds, timeoutSeconds));
  const log = new DriftLog(store.database);
  store.transaction(() => {
    // Started again as it was, as after a reboot, it still reports the drift runs that it missed.
    const kept = log.schedule();
    const first = { startedAt: new Date().toISOString(), lastTick: tickAt(Date.now(), everySeconds), missed: 0 };
    log.setSchedule({ ...(kept?.everySeconds === everySeconds ? kept : first), everySeconds, targets: flags.targets });
  });

  const status = driftStatus(store);
  const isServed = isLocked(folder, 'worker');
  const serving = pid === undefined ? [] : [`Process ${pid} serves the lab in the background.`];
  respond({ status: 'scheduled', scheduleId: scheduleIdOf(config.chip), pid, drift: status }, () =>
    [
      ...driftLines(status, true, sameLab(command)),
      ...serving,
      `End it with: tuneup drift stop${sameLab(command)}`,
    ].join('\n'),
  );
  if (!isServed) note(`warning: no drift run starts until a worker serves the lab: tuneup worker${sameLab(command)}`);
}

/** A drift run that holds the chip gets time to finish, so that it leaves no qubit half recalibrated. */
async function endDriftRuns(command: Command, { store }: Lab): Promise<void> {
  const open = () => store.runs.open().filter(({ kind }) => kind === DRIFT_RUN);
  if (open().length === 0) return;
  await withClient(command, async (client) => {
    for (const { id, status } of open()) {
      if (status !== 'paused' && store.runs.open()[0]?.id === id) {
        note(`Waiting for ${runId(id)} to end…`);
        await client.watch(id, { signal: AbortSignal.timeout(FINISH_MILLISECONDS) });
      }
      if (!store.runs.get(id).endedAt) await client.cancel(id);
    }
  });
}

export async function stop(command: Command, lab: Lab): Promise<void> {
  const { folder, config, store } = lab;
  const log = new DriftLog(store.database);
  const isEmbedded = !configuredCluster();
  const wasScheduled = log.schedule() !== undefined;
  if (isEmbedded && !wasScheduled) {
    const worker = backgroundWorker(folder)
      ? ` End the background worker with: tuneup worker --stop${sameLab(command)}`
      : '';
    return respond({ stopped: false }, `Drift tracking was not scheduled.${worker}`);
  }
  const stopped = await withTemporal(folder, async (client) => {
    const existed = await deleteSchedule(client, config.chip);
    log.setSchedule(undefined);
    await endDriftRuns(command, lab);
    if (isEmbedded) await stopBackgroundWorker(folder);
    return existed || wasScheduled;
  }).finally(exitSoon);
  respond({ stopped }, stopped ? 'Drift tracking has stopped.' : 'Drift tracking was not scheduled.');
}
